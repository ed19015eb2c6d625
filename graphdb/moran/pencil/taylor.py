"""This module makes Taylor models in 1/r of Φ0 and the pencil's c_k, for step 4 of docs/derivations/enclosure.md."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import pairwise

import numpy as np
from flint import acb, arb, arb_poly, arb_series, ctx

from graphdb.arrays import Floats
from graphdb.kernels.binding import lib
from graphdb.moran.precision import ROUNDOFF

TERMS, DERIVATIVES = lib.TAYLOR_TERMS, lib.DERIVATIVES
# The pieces are short where a singularity is near, and where a zero is divided out. They must be dyadic.
EDGES = np.array([0, 1, 4, 9, 15, 21, 26, 30, 32]) / 32

# Each majorant is tried at these shares of the radius of convergence.
_SHARES = np.array([0.15, 0.3, 0.45, 0.6, 0.75, 0.85])
# Subnormal numbers are slow, so smaller coefficients are dropped, and every bound is raised to cover them.
_NEGLIGIBLE = 1e-220
# [i, j] bounds derivative j of t^i on [-1, 1].
_POWERS = np.array([[math.perm(i, j) for j in range(DERIVATIVES)] for i in range(TERMS)], float)
_context_lock = threading.Lock()


@contextmanager
def _ball_arithmetic() -> Iterator[None]:
    """Hold a lock for a block, and meanwhile set FLINT's global precision to 128 bits and series length to TERMS."""
    with _context_lock:
        saved, (ctx.prec, ctx.cap) = (ctx.prec, ctx.cap), (128, TERMS)
        try:
            yield
        finally:
            ctx.prec, ctx.cap = saved


def _midpoints_and_radii(series: list[arb_series]) -> tuple[Floats, Floats]:
    """Return the coefficients' midpoints [function, power], and in the same shape a bound on each function's radii."""
    middles, radii = np.zeros((2, len(series), TERMS))
    one = arb(1)
    for row, function in enumerate(series):
        balls = function.coeffs()
        # The radius of their sum is at least that of each.
        middles[row, : len(balls)], radii[row] = list(map(float, balls)), float(arb_poly(balls)(one).rad())
    return middles, radii


def _models_of_series(
    series: list[arb_series], distances: list[float], majorants: Callable[[float], Floats], roundings: Floats
) -> Floats:
    """Return a `taylor_model` for each series. `majorants(x)` bounds Σ |p_i| x^i over its coefficients p_i."""
    taylor, radii = _midpoints_and_radii(series)
    taylor[np.abs(taylor) < _NEGLIGIBLE] = 0
    # From 1.2 on, i³ / x^i falls with i past the last term.
    tails = [majorants(x) / x**TERMS for x in _SHARES * min(distances) if x >= 1.2]
    tail = np.min(tails, axis=0)[:, None] * float(TERMS) ** np.arange(DERIVATIVES)
    remainder = tail + ((radii + _NEGLIGIBLE)[:, :, None] * _POWERS).sum(axis=1)
    size = (np.abs(taylor)[:, :, None] * _POWERS).sum(axis=1) + remainder
    return np.hstack([taylor, size, remainder + roundings[:, None] * ROUNDOFF * size])


def _product_majorant(x: float, distances: list[float], power: float) -> float:
    """Return a bound on Σ |p_i| x^i for the product of (1 - t/root)^-power, over roots at these distances."""
    return math.prod(1 - x / distance for distance in distances) ** -power


def _c_k_taylor_models(order: int, alpha: arb, mu: arb, steps: int, centre: float, half_width: float) -> Floats:
    epsilon = arb_series([centre, half_width])
    beta = alpha * (1 + epsilon * epsilon) + mu * epsilon
    root = (beta * beta - 4 * epsilon * epsilon).sqrt()
    ratio, series = -2 * epsilon / (beta + root), [2 * alpha / root]
    for _ in range(steps):
        series.append(series[-1] * ratio)
    leading = float(series[0][0])
    series[0] /= 2

    # The zeros of beta - 2ε and of beta + 2ε.
    branches = [(side * acb(b**2 - 4 * alpha**2).sqrt() - b) / 2 / alpha for b in (mu - 2, mu + 2) for side in (-1, 1)]
    distances = [float(abs(branch - centre)) / half_width for branch in branches]
    ratio_terms = np.abs(_midpoints_and_radii([ratio])).sum(axis=0)[0]

    def majorants(x: float) -> Floats:
        share = x / min(distances)  # |ratio| <= 1 out to the nearest branch point, which bounds its later terms
        of_ratio = (ratio_terms * x ** np.arange(TERMS)).sum() + share**TERMS / (1 - share)
        return leading * _product_majorant(x, distances, 0.5) * of_ratio ** np.arange(steps + 1)

    return _models_of_series(series, distances, majorants, np.arange(steps + 1, dtype=np.float64) + 2 * order + 16)


def _phi0_taylor_model(order: int, centre: float, half_width: float) -> Floats:
    epsilon = arb_series([centre, half_width])
    phi0: arb_series = 1 / sum(epsilon**power for power in range(order))
    distances = [float(abs((acb(2 * k) / order).exp_pi_i() - centre)) / half_width for k in range(1, order)]
    leading = np.array([float(phi0[0])])
    return _models_of_series([phi0], distances, lambda x: leading * _product_majorant(x, distances, 1), np.array([5.0]))


@lru_cache(maxsize=32)
def taylor_models(order: int, stretch: float, shift: float, steps: int) -> Floats:
    """Return the kernel's `taylor_model` of c_0 to c_steps and then of Φ0, as [piece, function, number]."""
    pieces = [((low + high) / 2, (high - low) / 2) for low, high in pairwise(EDGES.tolist())]
    with _ball_arithmetic(), np.errstate(under="ignore"):
        alpha, mu = arb(stretch), arb(shift)
        models = [(_c_k_taylor_models(order, alpha, mu, steps, *p), _phi0_taylor_model(order, *p)) for p in pieces]
    return np.array([np.vstack(parts) for parts in models])
