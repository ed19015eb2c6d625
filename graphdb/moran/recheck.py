"""Holds a graph's stored results against exact arithmetic."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from graphdb.graphs.graph import Graph
from graphdb.moran.chain import build_chain
from graphdb.moran.exact.direct import exact_phi, solve_directly
from graphdb.moran.fitness import Grid
from graphdb.moran.model import Model
from graphdb.moran.precision import ABSOLUTE_ACCURACY, RELATIVE_ACCURACY, SMALLEST_DOUBLE
from graphdb.moran.rational import sign
from graphdb.moran.values import well_mixed_values


def value_problems(
    graph: Graph, model: Model, grid: Grid, phi: Sequence[float], bound: float, times: Sequence[float]
) -> Iterator[str]:
    """`times` has three for each point, or none. Raises TooLargeError."""
    chain, phi0 = build_chain(graph, model), well_mixed_values(model.law, graph.n, grid)
    for r, value, value0, exact in zip(grid, phi, phi0, exact_phi(chain, grid), strict=True):
        allowed = min(bound, ABSOLUTE_ACCURACY, RELATIVE_ACCURACY * exact + 2 * SMALLEST_DOUBLE)
        if not math.isfinite(value) or abs(Fraction(value) - exact) > allowed:
            yield f"Φ({r}) is {value!r}, not {float(exact)!r}"
        elif sign(value - value0) != sign(exact - model.law.well_mixed(graph.n, r)):
            yield f"Δ({r}) has the wrong sign"
    for point, r in enumerate(grid if times else ()):
        exact_times = solve_directly(chain, r, times=True).times
        if not np.allclose(times[3 * point : 3 * point + 3], np.array(exact_times, float), RELATIVE_ACCURACY, 0):
            yield f"the times at r = {r} are wrong"
