"""Fills in values with the float solvers that take one r at a time."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from graphdb.graphs.batch import Batch
from graphdb.moran.fitness import Grid
from graphdb.moran.floats import iterative
from graphdb.moran.floats.running import ONE_THREAD, Runner
from graphdb.moran.floats.vertices import Floats, VertexValues, read_solves, weaker_fitness
from graphdb.moran.model import Model
from graphdb.moran.neutral import neutral_rates
from graphdb.moran.orbits import Indices
from graphdb.moran.precision import ROUNDOFF, USABLE_ACCURACY
from graphdb.moran.values import Table, Values

# Outside this range the smallest probabilities of order 20 come near underflow.
FLOAT_RANGE = (Fraction(1, 10**6), Fraction(10**6))


def start_chances(batch: Batch, model: Model) -> Floats:
    """[graph, vertex]"""
    if model.starts_uniformly:
        return np.ones(batch.degrees.shape) / batch.n
    return (neutral_rates(batch, model.law).sum(axis=1) if batch.weighted else batch.temperatures) / batch.n


def in_float_range(grid: Grid) -> NDArray[np.bool_]:
    return np.array([FLOAT_RANGE[0] <= r <= FLOAT_RANGE[1] for r in grid])


@np.errstate(all="ignore")
def record(table: Table, cells: tuple[Indices, Indices], found: VertexValues, start: Floats, columns: Indices) -> None:
    """`found` and `start` have a row for each cell. `columns` says which of their columns each vertex has."""

    def mean(by_vertex: Floats) -> Floats:
        return (start * by_vertex).sum(axis=1)

    table.phi[cells] = phi = mean(found.phi)
    table.bound[cells] = 1.01 * mean(found.bound) + (2 * start.shape[1] + 4) * ROUNDOFF * np.abs(phi)
    table.unconverged[cells] = ~found.accurate.all(axis=1)
    if table.times is not None:
        fixation = found.fixation_time
        times = np.column_stack([mean(found.absorption_time), mean(fixation * found.phi) / phi, mean(fixation)])
        table.times[cells] = times
        table.unconverged[cells] |= ~np.isfinite(times).all(axis=1)
    if table.by_vertex is not None:
        usable = np.where(found.bound < USABLE_ACCURACY, found.phi, np.nan)
        table.by_vertex[cells] = np.stack([usable, found.absorption_time, found.fixation_time], axis=1)[..., columns]
    table.apply_theorems()


def fill_iteratively(values: Values, wanted: NDArray[np.bool_], runner: Runner = ONE_THREAD) -> None:
    """Cells that are out of the range of floats stay as they are."""
    if not wanted.any():
        return
    rule, rates = values.model.law, neutral_rates(values.batch, values.model.law)
    in_range = np.isfinite(rates.sum(axis=(1, 2)))
    graphs, points = np.nonzero(wanted & in_range[:, None] & in_float_range(values.grid))
    weaker, weaker_index = weaker_fitness(values.grid)
    # Tasks that share a vector all wait for the slowest, so those of one fitness are put together.
    tasks, task_index = np.unique(weaker_index[points] * len(rates) + graphs, return_inverse=True)
    fitness, times = weaker[tasks // len(rates)], values.times is not None
    outputs = iterative.solve_tasks(rates, tasks % len(rates), fitness, rule, times, runner)
    found = read_solves(outputs, task_index, values.above_one[points])
    record(values, (graphs, points), found, start_chances(values.batch, values.model)[graphs], np.arange(values.order))
