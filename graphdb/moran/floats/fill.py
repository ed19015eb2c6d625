"""Fills in the values of a batch with each float solver."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from graphdb.graphs.batch import Batch
from graphdb.moran.fitness import Grid
from graphdb.moran.floats import iterative
from graphdb.moran.model import Model
from graphdb.moran.precision import RELATIVE_ACCURACY, ROUNDOFF
from graphdb.moran.values import Values

# Outside this range the smallest probabilities of order 20 come near underflow.
FLOAT_RANGE = (Fraction(1, 10**6), Fraction(10**6))


def start_chances(batch: Batch, model: Model) -> NDArray[np.float64]:
    """[graph, vertex]"""
    return (np.ones(batch.degrees.shape) if model.starts_uniformly else batch.temperatures) / batch.n


def in_float_range(grid: Grid) -> NDArray[np.bool_]:
    return np.array([FLOAT_RANGE[0] <= r <= FLOAT_RANGE[1] for r in grid])


def fill_iteratively(values: Values, wanted: NDArray[np.bool_]) -> iterative.VertexValues:
    """The result has a task for each wanted cell in the float range, row by row."""
    graphs, points = cells = np.nonzero(wanted & in_float_range(values.grid))
    found = iterative.solve_vertices(
        values.batch, values.grid, graphs, points, values.model.law, values.times is not None
    )
    start = start_chances(values.batch, values.model)[graphs]

    def mean(by_vertex: NDArray[np.float64]) -> NDArray[np.float64]:
        return (start * by_vertex).sum(axis=1)

    values.phi[cells] = phi = mean(found.phi)
    values.bound[cells] = 1.01 * mean(found.bound) + (2 * values.batch.n + 4) * ROUNDOFF * np.abs(phi)
    if values.times is not None:
        values.times[cells] = np.column_stack(
            [mean(found.absorption_time), mean(found.weighted_time) / phi, mean(found.weighted_time / found.phi)]
        )
    accurate = found.bound <= RELATIVE_ACCURACY * found.phi
    values.unconverged[cells] = ~(accurate & np.isfinite(found.absorption_time + found.weighted_time)).all(axis=1)
    values.apply_theorems()
    return found
