"""This is the float solver on the lumped chain. It certifies as the kernel does; see docs/derivations/large.md."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from graphdb.arrays import Bools, Floats
from graphdb.moran.orbits import Orbits
from graphdb.moran.pointwise.lumped.levels import JumpChain, Levels
from graphdb.moran.pointwise.lumped.rough_solvers import Elimination, Iteration
from graphdb.moran.pointwise.threads import Control, Runner
from graphdb.moran.pointwise.vertex_values import LEAST_CHANCE, Goal, Output, goal_of, record, weaker_fitness
from graphdb.moran.precision import check_float_mode
from graphdb.moran.values import ValueTable, in_float_range

Solver = Elimination | Iteration

_MAX_ROUNDS = 12
_BYTES_PER_MOVE = 80
# Residuals are judged on no scale below this, which also covers every underflow.
_FLOOR = 1e-290
# Nor below this share of the value, which two doubles can still resolve.
_RESOLUTION = 2.0**-48
# Up to this many operations for each move, elimination is the quicker.
_QUICK_ELIMINATION = 100_000
# About a minute for each r. It takes any graph of order 15.
_MAX_ELIMINATION = 10**12


class _Refined(NamedTuple):
    high: Floats
    low: Floats
    defect: Floats
    variation: Floats
    allowed: Floats

    @property
    def converged(self) -> bool:
        return bool((np.abs(self.defect) <= self.allowed).all())


def _refine(chain: JumpChain, solver: Solver, source: Floats, allow: Callable[[Floats, Floats], Floats]) -> _Refined:
    """Solve x = source + P x as high + low, refining until the defect is within `allow(x, variation)` or giving up."""
    high, low = solver.guess(source), np.zeros(len(source))
    for _ in range(_MAX_ROUNDS):
        drift, variation = chain.drift(high, low)
        drift[1:-1] += source[1:-1]
        found = _Refined(high, low, drift, variation, allow(high, variation))
        if found.converged or not np.isfinite(drift).all():
            break
        small = low + solver.correct(found.defect, found.allowed)
        total = high + small
        taken = total - high
        high, low = total, (high - (total - taken)) + (small - taken)
    return found


def _error_bound(chain: JumpChain, solver: Solver, fixation: _Refined) -> Floats:
    """Return a bound on the error of each state's chance to fix, or infinities if none can be certified."""
    rounding = chain.levels.rounding
    b = np.abs(fixation.defect) + rounding * fixation.variation + fixation.allowed / 8
    source = np.concatenate([[0], b[1:-1], [0]])
    e = _refine(chain, solver, source, lambda *_: b / 8)
    drift, variation = chain.drift(e.high, e.low)
    gain = (-drift - rounding * variation)[1:-1]
    if not ((4 * gain > b[1:-1]).all() and e.high[0] == e.high[-1] == 0):  # false for a NaN too
        return np.full(len(b), np.inf)
    return 1.01 * (b[1:-1] / gain).max() * e.high


def _bound_jumps(chain: JumpChain, solver: Solver, chances: Floats) -> float:
    """Return a bound on the mean number of jumps in the runs that fix, from any state, or infinity if none holds."""
    rounding, size = chain.levels.rounding, chances + LEAST_CHANCE
    visits = _refine(chain, solver, np.concatenate([[0], size[1:-1], [0]]), lambda *_: size / 100).high
    (drift, variation), (fall, spread) = (chain.drift(x, 0 * x) for x in (chances, visits))
    size, gain = size[1:-1], (-fall - rounding * spread)[1:-1]
    jumps = 1.001 * (size / gain).max() * (visits[1:-1] / size).max()
    error = jumps * ((np.abs(drift) + rounding * variation)[1:-1] / size).max()
    holds = (size > 0).all() and (4 * gain > size).all() and visits[0] == visits[-1] == 0 and error < 0.5
    return jumps * (1 + error) / (1 - error) if holds else np.inf


def _solve_and_bound(chain: JumpChain, solver: Solver, goal: Goal, output: Floats) -> None:
    def within(tolerance: float) -> Callable[[Floats, Floats], Floats]:
        return lambda x, variation: tolerance * (variation + _RESOLUTION * np.abs(x) + _FLOOR)

    levels = chain.levels
    fixation = _refine(chain, solver, (levels.level == levels.order) * 1.0, within(levels.rounding / 2))
    output[Output.HIGH], output[Output.LOW] = fixation.high[levels.starts], fixation.low[levels.starts]
    output[Output.BOUND] = _error_bound(chain, solver, fixation)[levels.starts]
    output[[Output.WEAKER_TIME, Output.STRONGER_TIME]] = 0
    if goal == Goal.JUMPS:
        output[Output.WEAKER_TIME] = _bound_jumps(chain, solver, fixation.high)
    if goal == Goal.TIMES:
        stronger_fixes = 1 - fixation.high - fixation.low
        for row, fixes in ((Output.WEAKER_TIME, fixation.high), (Output.STRONGER_TIME, stronger_fixes)):
            time = _refine(chain, solver, chain.stay * fixes, within(1e-12))
            output[row] = time.high[levels.starts] if time.converged else np.nan


def solve_levels(levels: Levels, fitness: Floats, method: type[Solver], goal: Goal, runner: Runner) -> Floats:
    """Solve at each fitness, and return [fitness, output, side, class of twins], with NaN for a breakdown."""
    outputs = np.full((len(fitness), len(Output), *levels.starts.shape), np.nan)

    def solve_task(task: int, control: Control) -> None:
        check_float_mode()
        chain = JumpChain(levels, fitness[task])
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            _solve_and_bound(chain, method(chain, control), goal, outputs[task])

    if levels.in_range:
        tasks = [partial(solve_task, task) for task in range(len(fitness))]
        runner.run(f"{len(levels):,} orbits", tasks, method.memory(levels) + _BYTES_PER_MOVE * len(levels.source))
    return outputs


def rough_solvers_for(levels: Levels, may_iterate: bool) -> list[type[Solver]]:
    """Return the solver classes to try on this chain, in order. Without `may_iterate` that is Elimination or none."""
    operations = Elimination.operations(levels)
    if operations <= min(_QUICK_ELIMINATION * len(levels.source), _MAX_ELIMINATION):
        return [Elimination]
    iteration: list[type[Solver]] = [Iteration] if may_iterate else []
    return [*iteration, Elimination] if operations <= _MAX_ELIMINATION else iteration


def fill_by_orbits(
    table: ValueTable, graph: int, wanted: Bools, orbits: Orbits, runner: Runner, may_iterate: bool = True
) -> None:
    """Solve row `graph` of the table on its orbits, at each r that `wanted` marks and that is from 1e-6 to 1e6."""
    levels, columns = Levels(orbits, table.model.law), np.array(orbits.classes.of_vertices())
    start = np.array([table.model.start_chances(orbits.classes)], float)
    points = np.flatnonzero(wanted & in_float_range(table.grid))
    for method in rough_solvers_for(levels, may_iterate):
        weaker, weaker_index = weaker_fitness(tuple(table.grid[point] for point in points))
        outputs = solve_levels(levels, weaker, method, goal_of(table), runner)
        record(table, (np.full(len(points), graph), points), outputs, weaker_index, start, columns)
        points = points[table.inaccurate()[graph, points]]
