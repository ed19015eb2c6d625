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
TOLERANCE = 0.99 * ABSOLUTE_ACCURACY  # the rest is for the rounding of Φ0 and of Δ
# Half of the states must fill a block of the sweep.
_MIN_ORDER = 4


class Plan(NamedTuple):
    """An attempt for any order. The figures below were fitted at order 10."""

    mode: float  # the left focus is -2 cos(2π mode / N); at mode 1, where a well-mixed spectrum begins
    right: float
    sweeps: float
    length: float = 1  # in MAX_STEPS


# Uneven degrees widen the spectrum. Each plan takes the graphs whose log-degrees have a deviation up to its key.
_FIRST_PLANS = {
    0.25: Plan(1.85, 2.1, 31),
    0.30: Plan(1.85, 2.1, 34),
    0.35: Plan(1.85, 2.1, 37),
    0.39: Plan(1.85, 2.1, 40),
    0.44: Plan(1.65, 2.7, 44),
    0.52: Plan(1.65, 2.7, 49),
    0.58: Plan(1.45, 3.4, 59),
    math.inf: Plan(1.45, 3.4, 68),
}
_SECOND_PLAN = Plan(1.3, 4.2, 80, 1.3)
_LATER_PLANS = (Plan(1.2, 8, math.inf, 2), Plan(1.38, 12, math.inf, 2), Plan(1, 4.5, math.inf, 2))

Floats = NDArray[np.float64]


@lru_cache(maxsize=64)
def _grid_tables(grid: Grid, stretch: float, shift: float, steps: int) -> tuple[Floats, Floats, Floats]:
    """r, |r - 1|, and a[k, r] with 1 / (r + 1/r + z) = Σ a_k T_k((stretch z - shift) / 2), each rounded once."""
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
    return np.array([float(r) for r in grid]), np.array([float(abs(r - 1)) for r in grid]), table


class Attempt(NamedTuple):
    """The foci, and how far the series is taken. They decide whether a bound is small, not whether it holds."""

    left: float
    right: float
    sweeps: int  # the steps that pass over the states, before the tail
    steps: int
    residual: float  # what the enclosure asks of the truncation near r = 1


class Series(NamedTuple):
    """A bound is large where the series did not converge."""

    phi: Floats  # [graph, point]
    bound: Floats
    enclosures: Floats  # [graph, piece, `enclosure`]


def sum_series(batch: Batch, start: Floats, grid: Grid, attempt: Attempt, enclose: bool) -> Series:
    """The grid must not hold r = 1, and may be empty."""
    left, right, sweeps, steps, residual = attempt
    assert -1.99 < left < right, "the bounds need a positive stretch, and no branch point on [0, 1]"
    stretch, shift = 4 / (right - left), 2 * (right + left) / (right - left)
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
        sweeps,
        batch.masks,
        start,
        *_grid_tables(grid, stretch, shift, steps),
        edges,
        taylor.taylor_models(batch.n, stretch, shift, steps) if enclose else np.empty(0),
        stretch,
        shift,
        TOLERANCE,
        residual,
        *series,
    )
    return series


def _attempt(order: int, plan: Plan, residual: float) -> Attempt:
    size = max(order, 9)  # smaller graphs would gain little by foci of their own
    slower = size / 10  # larger graphs mix more slowly
    steps = math.ceil(min(2, plan.length * max(1, slower) ** 2) * MAX_STEPS)
    sweeps = round(min(plan.sweeps * slower**0.75, steps))
    return Attempt(-2 * math.cos(2 * math.pi * plan.mode / size), plan.right, sweeps, steps, residual)


def first_attempts(batch: Batch) -> Iterator[tuple[NDArray[np.intp], Attempt]]:
    """Splits the graphs into groups, each with the attempt that suits it."""
    unevenness = np.log(batch.degrees).std(axis=1)
    # Graphs that share a vector all wait for the slowest, so like is put with like.
    by_difficulty = np.argsort(unevenness)
    ends = np.searchsorted(unevenness[by_difficulty], list(_FIRST_PLANS))
    for graphs, plan in zip(np.split(by_difficulty, ends[:-1]), _FIRST_PLANS.values(), strict=True):
        if len(graphs):
            yield graphs, _attempt(batch.n, plan, residual=1e-10)


def second_attempt(order: int) -> Attempt:
    """For the graphs on which the first fell short."""
    return _attempt(order, _SECOND_PLAN, residual=1e-15)


def later_attempts(order: int) -> list[Attempt]:
    """For the few enclosures that are still too wide to decide."""
    return [_attempt(order, plan, residual=1e-15) for plan in _LATER_PLANS]


def neutral_values(batch: Batch, start: Floats) -> tuple[Floats, Floats]:
    """Φ(1) and its error bound. A neutral mutant fixes in proportion to 1/degree."""
    phi = (start / batch.degrees).sum(axis=1) / (1 / batch.degrees).sum(axis=1)
    return phi, (3 * batch.n + 8) * ROUNDOFF * phi
