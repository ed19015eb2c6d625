"""The fast Birth-death solver: one Chebyshev sequence serves every r. See docs/kernels.md."""

import math
from decimal import Decimal, localcontext
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from graphdb.graphs.batch import Batch
from graphdb.moran import _kernels
from graphdb.moran.fitness import Grid
from graphdb.moran.floats.simd import instruction_set
from graphdb.moran.precision import ABSOLUTE_ACCURACY, ROUNDOFF

MAX_ORDER = 13
MAX_STEPS = 200

# Uneven temperatures widen the spectrum, so each range of their variance has its own foci: the left one's
# inset from the well-mixed edge, and the right one. They affect the speed alone, never the bound.
_VARIANCE_STEPS = (0.1, 0.16, 0.32, 0.44)
_FOCI = ((0.0, 2.2), (0.0, 2.4), (0.0, 2.8), (0.06, 3.0), (0.12, 3.6))

Floats = NDArray[np.float64]


@lru_cache(maxsize=64)
def _coefficients(grid: Grid, stretch: float, shift: float) -> Floats:
    """a[k, r] with 1 / (r + 1/r + z) = Σ a_k T_k((stretch z - shift) / 2), each rounded once."""
    table = np.empty((MAX_STEPS + 1, len(grid)))
    with localcontext(prec=50):
        for point, r in enumerate(grid):
            s = r + 1 / r
            centre = Decimal(stretch) * s.numerator / s.denominator + Decimal(shift)
            root = (centre * centre - 4).sqrt()
            term, ratio = 2 * Decimal(stretch) / root, -2 / (centre + root)
            for k in range(MAX_STEPS + 1):
                table[k, point] = term
                term *= ratio
    table[0] /= 2
    # Subnormal numbers are slow. What is dropped here is far below the slack of the bound.
    table[np.abs(table) < 1e-200] = 0
    return table


def _series(batch: Batch, start: Floats, grid: Grid, left: float, right: float) -> Floats:
    stretch, shift = 4 / (right - left), 2 * (right + left) / (right - left)
    phi_and_bound = np.empty((2, len(batch), len(grid)))
    _kernels.pencil(
        instruction_set(),
        batch.n,
        MAX_STEPS,
        batch.masks,
        start,
        np.array([float(r) for r in grid]),
        np.array([float(abs(r - 1)) for r in grid]),
        _coefficients(grid, stretch, shift),
        stretch,
        shift,
        0.9 * ABSOLUTE_ACCURACY,
        phi_and_bound[0],
        phi_and_bound[1],
    )
    return phi_and_bound


def solve_pencil(batch: Batch, start: Floats, grid: Grid) -> tuple[Floats, Floats]:
    """Φ and its error bound, as [graph, point]. The bound is large where the series did not converge."""
    phi, bound = np.empty((2, len(batch), len(grid)))
    # A neutral mutant fixes in proportion to 1/degree.
    phi[:] = ((start / batch.degrees).sum(axis=1) / (1 / batch.degrees).sum(axis=1))[:, None]
    bound[:] = (3 * batch.n + 8) * ROUNDOFF * phi
    points = [point for point, r in enumerate(grid) if r != 1]
    if not points:
        return phi, bound

    # The least eigenvalue of M + 1/M in a well-mixed population.
    well_mixed_edge = -2 * math.cos(2 * math.pi / batch.n)
    variance = batch.temperatures.var(axis=1)
    # Graphs that share a vector all wait for the slowest, so like is put with like.
    by_difficulty = np.argsort(variance)
    groups = np.split(by_difficulty, np.searchsorted(variance[by_difficulty], _VARIANCE_STEPS))
    for graphs, (inset, right) in zip(groups, _FOCI, strict=True):
        if len(graphs):
            cells = np.ix_(graphs, np.array(points))
            phi[cells], bound[cells] = _series(
                batch.select(graphs), start[graphs], tuple(grid[p] for p in points), well_mixed_edge + inset, right
            )
    return phi, bound
