"""This module runs the pencil's kernel, in which one Chebyshev sequence serves every r."""

from decimal import Decimal, localcontext
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from graphdb.arrays import Floats
from graphdb.graphs.batch import Batch
from graphdb.kernels.binding import INSTRUCTION_SETS, lib, run_kernel
from graphdb.moran.fitness import Grid
from graphdb.moran.pencil import taylor
from graphdb.moran.pencil.attempts import Attempt
from graphdb.moran.precision import ABSOLUTE_ACCURACY, ROUNDOFF, instruction_set

MIN_ORDER, MAX_ORDER = 4, lib.PENCIL_MAX_ORDER  # half of the states must fill a block of the sweep
TOLERANCE = 0.99 * ABSOLUTE_ACCURACY  # the rest is for the rounding of Φ0 and of Δ


@lru_cache(maxsize=64)
def _grid_tables(grid: Grid, stretch: float, shift: float, steps: int) -> tuple[Floats, Floats, Floats]:
    """Return r, |r - 1|, and a[k, r] with 1/(r + 1/r + z) = Σ a_k T_k((stretch z - shift)/2), each rounded once."""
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


class Series(NamedTuple):
    """A Series is what one run of the pencil gives. A bound is large where the series did not converge."""

    phi: Floats  # [graph, point]
    bound: Floats
    enclosures: Floats  # [graph, piece, `enclosure`]


def sum_series(batch: Batch, start: Floats, grid: Grid, attempt: Attempt, enclose: bool) -> Series:
    """Return Φ on a grid without r = 1, for the starting chances `start`, and with `enclose` the enclosures of Δ."""
    left, right, sweeps, steps, residual = attempt
    assert MIN_ORDER <= batch.n <= MAX_ORDER and sweeps > 1 and start.shape == batch.masks.shape
    assert -1.99 < left < right, "the bounds need a positive stretch, and no branch point on [0, 1]"
    stretch, shift = 4 / (right - left), 2 * (right + left) / (right - left)
    edges = taylor.EDGES if enclose else taylor.EDGES[:1]
    phi, bound = np.empty((2, len(batch), len(grid)))
    series = Series(phi, bound, np.empty((len(batch), len(edges) - 1, taylor.TERMS + 1 + taylor.DERIVATIVES)))
    fitness, distance, coefficients = _grid_tables(grid, stretch, shift, steps)
    run_kernel(
        INSTRUCTION_SETS[instruction_set()].pencil,
        order=batch.n,
        max_steps=steps,
        sweeps=sweeps,
        graphs=len(batch),
        points=len(grid),
        pieces=len(edges) - 1,
        adjacency=batch.masks,
        start=start,
        fitness=fitness,
        distance=distance,
        coefficients=coefficients,
        edges=edges,
        models=taylor.taylor_models(batch.n, stretch, shift, steps) if enclose else None,
        stretch=stretch,
        shift=shift,
        tolerance=TOLERANCE,
        residual_tolerance=residual,
        **series._asdict(),
    )
    return series


def neutral_values(batch: Batch, start: Floats) -> tuple[Floats, Floats]:
    """Return Φ(1) and its error bound. A neutral mutant fixes in proportion to 1/degree."""
    phi = (start / batch.degrees).sum(axis=1) / (1 / batch.degrees).sum(axis=1)
    return phi, (3 * batch.n + 8) * ROUNDOFF * phi
