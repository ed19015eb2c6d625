"""Fills in a batch by the cheapest solver that certifies each value and sign."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from graphdb.graphs.batch import Batch
from graphdb.moran import iterative, pencil
from graphdb.moran.chain import build_chain
from graphdb.moran.exact import exact_phi, solve_directly
from graphdb.moran.fitness import Grid
from graphdb.moran.model import Model
from graphdb.moran.simd import RELATIVE_ACCURACY, ROUNDOFF
from graphdb.moran.values import Values

# Outside this range the smallest probabilities of order 20 come near underflow.
FLOAT_RANGE = (Fraction(1, 10**6), Fraction(10**6))


def start_chances(batch: Batch, model: Model) -> NDArray[np.float64]:
    """[graph, vertex]"""
    return (np.ones(batch.degrees.shape) if model.starts_uniformly else batch.temperatures) / batch.n


def in_float_range(grid: Grid) -> NDArray[np.bool_]:
    return np.array([FLOAT_RANGE[0] <= r <= FLOAT_RANGE[1] for r in grid])


def fill_by_pencil(values: Values) -> None:
    points = np.flatnonzero(in_float_range(values.grid))
    grid = tuple(values.grid[point] for point in points)
    start = start_chances(values.batch, values.model)
    values.phi[:, points], values.bound[:, points] = pencil.solve_pencil(values.batch, start, grid)
    values.apply_theorems()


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


def fill_exactly(values: Values, wanted: NDArray[np.bool_]) -> None:
    for graph in np.flatnonzero(wanted.any(axis=1)).tolist():
        chain = build_chain(values.batch.graph(graph), values.model)
        points = np.flatnonzero(wanted[graph]).tolist()
        if values.times is None:
            found = exact_phi(chain, [values.grid[point] for point in points])
        else:
            solved = [solve_directly(chain, values.grid[point], times=True) for point in points]
            values.times[graph, points] = [value.times for value in solved]
            found = [value.phi for value in solved]
        for point, phi in zip(points, found, strict=True):
            values.set_exact(graph, point, phi)


def fill_by_floats(values: Values) -> NDArray[np.bool_]:
    """Does all that floating point can do, and returns the cells that are left for the exact solver."""
    order, everything = values.batch.n, np.ones(values.phi.shape, bool)
    if not iterative.MIN_ORDER <= order <= iterative.MAX_ORDER:
        return everything
    if values.times is not None:
        fill_iteratively(values, everything)
        return values.doubtful() | values.inside_graph_bound() | values.unconverged | ~in_float_range(values.grid)
    if values.model.law.is_linear and order <= pencil.MAX_ORDER:
        fill_by_pencil(values)
        fill_iteratively(values, values.doubtful())
        # The iterative solver's bounds are about a hundred times tighter.
        retry = values.inside_graph_bound().any(axis=1, keepdims=True)
    else:
        retry = everything
    fill_iteratively(values, retry & ~values.by_theorem)
    return values.doubtful() | values.inside_graph_bound()
