"""This module solves along a whole grid, starting each solve from those before it. See docs/derivations/large.md."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from graphdb.arrays import Floats, Indices
from graphdb.moran.fitness import Grid
from graphdb.moran.pointwise.all_states import MIN_ORDER, SPREAD_ORDER, call_kernel, starting_sets
from graphdb.moran.pointwise.threads import new_control
from graphdb.moran.pointwise.vertex_values import Goal, Output, goal_of, record, weaker_fitness
from graphdb.moran.process.floats import neutral_rates, start_chances
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Rule
from graphdb.moran.values import Values

# A continuation pays from this many values of the weaker fitness on. Below that fitness, a solve is quick anyway.
_MIN_POINTS, _MIN_FITNESS = 8, Fraction(1, 100)
# The largest residual, beside the curvature. Since x ln(1/x) <= 1/e, it keeps the bound below 1e-12.
TOLERANCE = 2e-12
# Ctrl-C is noticed only between calls of the kernel.
_STATES_PER_CALL = 1 << 17
_CELLS_PER_CALL = 20_000  # so that a long grid takes little memory


def _continued_points(grid: Grid, model: Model, has_details: bool) -> Indices:
    """Return the grid's indices with r from 1/100 to 100; r = 1 only for details or a start that is not uniform."""
    needs_one = has_details or not model.starts_uniformly
    return np.flatnonzero([_MIN_FITNESS <= r <= 1 / _MIN_FITNESS and (r != 1 or needs_one) for r in grid])


def can_continue(order: int, grid: Grid, weighted: bool) -> bool:
    """Return whether solving along the grid pays: on a small unweighted graph, with enough values of r."""
    weaker, _ = weaker_fitness(grid)
    return not weighted and MIN_ORDER <= order < SPREAD_ORDER and (weaker >= float(_MIN_FITNESS)).sum() >= _MIN_POINTS


def along_points(rule: Rule, goal: Goal, starts: Indices, rates: Floats, points: Floats) -> Iterator[Floats]:
    """Solve each graph at each row of `points`, and yield [graph, point, output, side, start] for a few at a time."""
    step = max(8, min(_STATES_PER_CALL >> rates.shape[-1], _CELLS_PER_CALL // len(points)))
    for first in range(0, len(rates), step):
        part = rates[first : first + step]
        outputs = np.zeros((len(part), len(points), len(Output), 2, len(starts)))
        call_kernel(rule, goal, starts, part, points, outputs, new_control())
        if goal != Goal.CEILINGS:
            chance, share = outputs[:, :, Output.HIGH], outputs[:, :, Output.BOUND]
            with np.errstate(all="ignore"):
                outputs[:, :, Output.BOUND] = np.where(share < 1e-5, -1.01 * share * chance * np.log(chance), np.inf)
        yield outputs


def fill_by_continuation(values: Values) -> None:
    """Fill in the values at r from 1/100 to 100, faster than `fill_iteratively` but with wider error bounds."""
    batch, model = values.batch, values.model
    points = _continued_points(values.grid, model, values.has_details)
    weaker, weaker_index = weaker_fitness(tuple(values.grid[point] for point in points))
    # Graphs that share a vector all wait for the slowest, so like is put with like.
    graphs = np.argsort(np.log(batch.degrees).std(axis=1))
    rates, starts = neutral_rates(batch, model.law)[graphs], starting_sets(batch.n, model) @ (1 << np.arange(batch.n))
    chances, plan = start_chances(batch, model), np.array([(fitness, TOLERANCE, 0) for fitness in weaker])
    for outputs in along_points(model.law, goal_of(values), starts, rates, plan):
        part, graphs = np.split(graphs, [len(outputs)])
        cells = np.repeat(part, len(points)), np.tile(points, len(part))
        solves = (np.arange(len(part))[:, None] * len(weaker) + weaker_index).ravel()
        record(values, cells, outputs.reshape(-1, *outputs.shape[2:]), solves, chances[cells[0]], np.arange(batch.n))
