"""The fast Birth-death solver: one Chebyshev sequence serves every r. See docs/kernels.md."""

import math
from collections.abc import Iterator
from decimal import Decimal, localcontext
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphdb.graphs.batch import Batch
from graphdb.moran import _kernels
from graphdb.moran.fitness import Grid
from graphdb.moran.floats import taylor
from graphdb.moran.floats.simd import instruction_set
from graphdb.moran.precision import ABSOLUTE_ACCURACY, ROUNDOFF

MAX_ORDER = 13
MAX_STEPS = 300
# Half of the states must fill a block of the sweep.
_MIN_ORDER = 4

# Uneven degrees widen the spectrum, so each range of the standard deviation of their logarithms has its own foci:
# the left one's inset from the well-mixed edge, the right one, and the share of MAX_STEPS that its tables cover.
_UNEVENNESS_STEPS = (0.3, 0.4, 0.49, 0.58)
_FOCI = ((0.0, 2.2, 0.45), (0.0, 2.75, 0.55), (0.04, 3.2, 0.7), (0.04, 4.0, 1), (0.15, 4.5, 1))
_LATER_FOCI = ((0.0, 3.2, 0.6), (0.0, 4.5, 2), (0.15, 8.0, 2), (0.32, 12.0, 2))

Floats = NDArray[np.float64]


@lru_cache(maxsize=64)
def _coefficients(grid: Grid, stretch: float, shift: float, steps: int) -> Floats:
    """a[k, r] with 1 / (r + 1/r + z) = Σ a_k T_k((stretch z - shift) / 2), each rounded once."""
    table = np.empty((steps + 1, len(grid)))
    with localcontext(prec=50):
        for point, r in enumerate(grid):
            s = r + 1 / r
            centre = Decimal(stretch) * s.numerator / s.denominator + Decimal(shift)
            root = (centre * centre - 4).sqrt()
            term, ratio = 2 * Decimal(stretch) / root, -2 / (centre + root)
            for k in range(steps + 1):
                table[k, point] = term
                term *= ratio
    table[0] /= 2
    # Subnormal numbers are slow. What is dropped here is far below the slack of the bound.
    table[np.abs(table) < 1e-200] = 0
    return table


class Attempt(NamedTuple):
    """The foci, and how far the series is taken. They decide whether a bound is small, not whether it holds."""

    left: float
    right: float
    steps: int
    residual: float  # what the enclosure asks of the truncation near r = 1


class Series(NamedTuple):
    """A bound is large where the series did not converge."""

    phi: Floats  # [graph, point]
    bound: Floats
    enclosures: Floats  # [graph, piece, `enclosure`]


def sum_series(batch: Batch, start: Floats, grid: Grid, attempt: Attempt, enclose: bool) -> Series:
    """The grid must not hold r = 1, and may be empty."""
    left, right, steps, residual = attempt
    assert -1.99 < left < right, "the bounds need a positive stretch, and no branch point on [0, 1]"
    stretch, shift = np.array([4 / (right - left), 2 * (right + left) / (right - left)], np.float32).tolist()
    edges = taylor.EDGES if enclose else taylor.EDGES[:1]
    phi, bound = np.empty((2, len(batch), len(grid)))
    series = Series(phi, bound, np.empty((len(batch), len(edges) - 1, taylor.TERMS + 1 + taylor.DERIVATIVES)))
    if batch.n < _MIN_ORDER:
        series.phi[:], series.bound[:], series.enclosures[:] = 0, np.inf, np.nan
        return series
    _kernels.pencil(
        instruction_set(),
        batch.n,
        steps,
        batch.masks,
        start,
        np.array([float(r) for r in grid]),
        np.array([float(abs(r - 1)) for r in grid]),
        _coefficients(grid, stretch, shift, steps),
        edges,
        taylor.taylor_models(batch.n, stretch, shift, steps) if enclose else np.empty(0),
        stretch,
        shift,
        0.99 * ABSOLUTE_ACCURACY,
        residual,
        *series,
    )
    return series


def _attempt(order: int, foci: tuple[float, float, float], residual: float) -> Attempt:
    inset, right, share = foci
    well_mixed_edge = -2 * math.cos(2 * math.pi / order)  # the least eigenvalue of M + 1/M in such a population
    longer = max(1, order / 10) ** 2  # larger graphs mix more slowly
    return Attempt(well_mixed_edge + inset, right, math.ceil(min(2, share * longer) * MAX_STEPS), residual)


def first_attempts(batch: Batch) -> Iterator[tuple[NDArray[np.intp], Attempt]]:
    """Splits the graphs into groups, each with the foci that suit it."""
    unevenness = np.log(batch.degrees).std(axis=1)
    # Graphs that share a vector all wait for the slowest, so like is put with like.
    by_difficulty = np.argsort(unevenness)
    groups = np.split(by_difficulty, np.searchsorted(unevenness[by_difficulty], _UNEVENNESS_STEPS))
    for graphs, foci in zip(groups, _FOCI, strict=True):
        yield graphs, _attempt(batch.n, foci, residual=1e-10)


def later_attempts(order: int) -> list[Attempt]:
    """For the few enclosures that were too wide to decide."""
    return [_attempt(order, foci, residual=1e-15) for foci in _LATER_FOCI]


def neutral_values(batch: Batch, start: Floats) -> tuple[Floats, Floats]:
    """Φ(1) and its error bound. A neutral mutant fixes in proportion to 1/degree."""
    phi = (start / batch.degrees).sum(axis=1) / (1 / batch.degrees).sum(axis=1)
    return phi, (3 * batch.n + 8) * ROUNDOFF * phi
