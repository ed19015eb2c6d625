"""This float solver works on all 2^N states, under any rule and up to order 24. See docs/derivations/large.md."""

from functools import partial

import numpy as np

from graphdb.arrays import Bools, Floats, Indices
from graphdb.kernels.binding import INSTRUCTION_SETS, lib, run_kernel
from graphdb.moran.pointwise.threads import ONE_THREAD, Control, Runner, new_control
from graphdb.moran.pointwise.vertex_values import Goal, Output, goal_of, record, weaker_fitness
from graphdb.moran.precision import instruction_set
from graphdb.moran.process.floats import neutral_rates, start_chances
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Rule
from graphdb.moran.values import Values, in_float_range

MIN_ORDER, MAX_ORDER = lib.KERNEL_MIN_ORDER, lib.ITERATIVE_MAX_ORDER
# From here on one task fills the lanes, and no chances are stored.
SPREAD_ORDER = 14
_BYTES_PER_STATE = 14 * 8  # the kernel's 13 vectors, and its tables
# Below that order, Ctrl-C is noticed only between calls of the kernel.
_STATES_PER_CALL = 1 << 19


def call_kernel(
    rule: Rule, goal: Goal, starts: Indices, rates: Floats, points: Floats, outputs: Floats, control: Control
) -> None:
    """Run the iterative kernel into `outputs`. `points` has a fitness per graph, or with margins a grid for all."""
    order, continues = rates.shape[-1], points.shape[1] > 1
    assert MIN_ORDER <= order <= (lib.CONTINUATION_MAX_ORDER if continues else MAX_ORDER)
    assert outputs.size == len(rates) * (len(points) if continues else 1) * len(Output) * 2 * len(starts)
    run_kernel(
        INSTRUCTION_SETS[instruction_set()].iterative,
        order=order,
        goal=goal,
        spread=order >= SPREAD_ORDER,
        tasks=len(rates),
        starts=len(starts),
        points=len(points) if continues else 0,
        law=(float(rule.death_first), float(1 - rule.death_first)),
        influence=np.ascontiguousarray(rates),
        fitness=np.ascontiguousarray(points[:, 0]),
        margins=np.ascontiguousarray(points[:, 1:]),
        start=starts,
        output=outputs,
        control=control,
    )


def starting_sets(order: int, model: Model) -> Bools:
    """Return [start, vertex], which says whether the vertex is a mutant in each starting state."""
    return np.isin(np.arange(order), model.mutants)[None] if model.mutants else np.eye(order, dtype=bool)


def solve_tasks(rates: Floats, graphs: Indices, fitness: Floats, model: Model, goal: Goal, runner: Runner) -> Floats:
    """Solve each graph `rates[graphs[k]]` at `fitness[k]` on all states, and return [k, output, side, start]."""
    order, rule = rates.shape[-1], model.law
    starts = starting_sets(order, model)
    outputs, bits = np.zeros((len(graphs), len(Output), 2, len(starts))), 1 << np.arange(order)

    def solve_spread(task: int, control: Control) -> None:
        # A sweep does least for the last vertices, so those are the ones that change least often.
        matrix = np.tensordot(np.array(list(rule.parts.values()), float), rates[graphs[task]], 1)
        vertices = np.argsort(matrix.diagonal() - matrix.sum(axis=0), kind="stable")
        renumbered = rates[graphs[task]][None, :, vertices[:, None], vertices]
        masks = starts[:, vertices] @ bits
        call_kernel(rule, goal, masks, renumbered, fitness[task : task + 1, None], outputs[task], control)

    if order >= SPREAD_ORDER:
        tasks = [partial(solve_spread, task) for task in range(len(graphs))]
        runner.run(f"{2**order:,} states", tasks, _BYTES_PER_STATE << order)
        return outputs
    for first in range(0, len(graphs), step := _STATES_PER_CALL >> order):
        part = slice(first, first + step)
        call_kernel(rule, goal, starts @ bits, rates[graphs[part]], fitness[part, None], outputs[part], new_control())
    return outputs


def fill_iteratively(values: Values, wanted: Bools, runner: Runner = ONE_THREAD) -> None:
    """Solve the `wanted` cells into `values`, on all 2^N states. Skip any r or graph that floats cannot take."""
    if not wanted.any():
        return
    chosen = np.flatnonzero(wanted.any(axis=1))
    batch = values.batch.select(chosen)
    rates = neutral_rates(batch, values.model.law)
    in_range = np.isfinite(rates.sum(axis=(1, 2, 3)))
    graphs, points = np.nonzero(wanted[chosen] & in_range[:, None] & in_float_range(values.grid))
    weaker, weaker_index = weaker_fitness(values.grid)
    # Tasks that share a vector all wait for the slowest, so those of one fitness are put together.
    tasks, task_index = np.unique(weaker_index[points] * len(rates) + graphs, return_inverse=True)
    outputs = solve_tasks(rates, tasks % len(rates), weaker[tasks // len(rates)], values.model, goal_of(values), runner)
    start = start_chances(batch, values.model)[graphs]
    record(values, (chosen[graphs], points), outputs, task_index, start, np.arange(values.order))
