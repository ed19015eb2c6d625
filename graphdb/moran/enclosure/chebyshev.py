"""Values at Chebyshev points enclose a function on [-1, 1]. This is step 5 of docs/derivations/interpolation.md."""

from functools import cache

import numpy as np
from flint import fmpq_poly, fmpz_poly

from graphdb.arrays import Floats
from graphdb.moran.enclosure.walk import COEFFICIENTS, DERIVATIVES
from graphdb.moran.precision import ROUNDOFF

MAX_NODES = 32
_LEBESGUE = 3.3  # with up to MAX_NODES, an interpolant never exceeds its greatest value by more than this factor


def nodes(count: int) -> Floats:
    """Return the zeros of the Chebyshev polynomial of this degree, in decreasing order."""
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


@cache
def _transforms(count: int, right_half: bool) -> tuple[Floats, Floats]:
    """Return the matrices from values to Chebyshev coefficients, and from the leading ones to those of powers."""
    turns = np.outer(np.arange(count), 2 * np.arange(count) + 1) % (4 * count)
    to_series = 2 / count * np.cos(np.pi * turns / (2 * count))
    to_series[0] /= 2
    variable = fmpq_poly([1, 1], 2) if right_half else fmpq_poly([0, 1])
    basis = [fmpq_poly(fmpz_poly.chebyshev_t(k))(variable) for k in range(min(count, COEFFICIENTS))]
    return to_series, np.array([[float(term[power]) for term in basis] for power in range(COEFFICIENTS)])


def truncation_error(size: Floats, ellipse: Floats, count: int) -> Floats:
    """Return a bound on the error of interpolating at `count` nodes, if |f| <= `size` on this Bernstein ellipse."""
    return 4 * size * ellipse ** (1.0 - count) / (ellipse - 1)


def enclose(values: Floats, errors: Floats, size: Floats, ellipse: Floats, shift: float, right_half: bool) -> Floats:
    """Return an enclosure [function, 1, number] for the walk, from values [function, node] and their error bounds.

    Each value may be that of a point up to `shift` from its node. With `right_half`, the enclosure's variable runs
    over [0, 1] only.
    """
    count = values.shape[1]
    to_series, to_powers = _transforms(count, right_half)
    # Sums, unlike products in BLAS, give a function the same digits in every batch.
    series = (values[:, None] * to_series).sum(axis=2)
    kept, dropped = series[:, :COEFFICIENTS], series[:, COEFFICIENTS:]
    noise = errors.max(axis=1) + 4 * shift * size * ellipse / (ellipse - 1) ** 2
    rounding = 2 * count * (count + 32) * np.abs(values).max(axis=1)
    rounding += (COEFFICIENTS + 2) * (np.abs(kept) * np.abs(to_powers).sum(axis=0)).sum(axis=1)
    error = truncation_error(size, ellipse, count) + _LEBESGUE * noise + np.abs(dropped).sum(axis=1)
    found = np.full((len(values), 1, COEFFICIENTS + DERIVATIVES), np.inf)
    found[:, 0, :COEFFICIENTS] = (kept[:, None] * to_powers).sum(axis=2)
    found[:, 0, COEFFICIENTS] = error = 1.01 * (error + ROUNDOFF * rounding)
    found[:, 0, COEFFICIENTS + 1] = (count + (ellipse + 1) / (ellipse - 1)) ** 2 * error
    return found
