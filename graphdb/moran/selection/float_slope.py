"""This module computes Φ(1) and Δ'(1) in doubles, with a bound on every rounding. See docs/derivations/weak.md."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from graphdb.arrays import Floats
from graphdb.graphs.batch import Batch
from graphdb.moran.precision import ROUNDOFF
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Rule
from graphdb.moran.selection.coalescence import Solver, by_eigenvectors, by_elimination, by_schur_form
from graphdb.moran.selection.drift import Drift

MAX_ORDER = 2000
# A graph with a wider bound is solved again, with more care.
GOOD_BOUND = 1e-9

_MAX_REFINEMENTS = 6
_CACHED_DOUBLES = 2**17

Method = Callable[[Floats, Floats], Solver]


class Slopes(NamedTuple):
    """These are Φ(1) and Δ'(1) of each graph. `bound` covers both, and where it is infinite they mean nothing."""

    phi: Floats
    slope: Floats
    bound: Floats


class _Pairs:
    """_Pairs holds the equations A η = b for the time in which two vertices differ. A has a nonnegative inverse."""

    def __init__(self, drift: Drift) -> None:
        self.drift, self.apart = drift, 1 - np.eye(drift.n)
        self.source = (drift.start[:, :, None] + drift.start[:, None, :]) * self.apart
        # Adding a zero rounds nothing, in whatever order a sum is taken.
        self.rounding = 1.01 * ROUNDOFF * (np.count_nonzero(drift.moves, axis=1)[:, :, None] + drift.roundings + 4)

    def admissible(self, times: Floats) -> Floats:
        """Return the times made exactly symmetric, nonnegative and zero on the diagonal, as `residual` needs."""
        return np.abs(times + times.mT) * (self.apart / 2)

    def residual(self, times: Floats, source: Floats) -> tuple[Floats, Floats]:
        """Return source - A times, and a bound on the rounding of that."""
        leaving, arriving = self.drift.inflow[:, :, None] * times, self.drift.moves.mT @ times
        half, error = leaving - arriving, self.rounding * (leaving + arriving)
        own_error = 1.01 * (self.drift.n + self.drift.roundings + 4) * ROUNDOFF * source
        return (source - (half + half.mT)) * self.apart, (error + error.mT + own_error) * self.apart

    def largest_share(self, part: Floats, whole: Floats) -> Floats:
        return 1.01 * (part / (whole + np.eye(self.drift.n))).max(axis=(1, 2))

    def solve(self, solver: Solver, source: Floats, refinements: int, enough: float = 0) -> tuple[Floats, Floats]:
        """Return times with A times ≈ source, and a bound on the residual. Refining stops at `enough` * source."""
        times = self.admissible(solver(source))
        residual, error = self.residual(times, source)
        before = np.inf
        for _ in range(refinements):
            left = (np.abs(residual) - error - enough * source).max()
            if not 0 < left < before / 2:
                break
            before = left
            times = self.admissible(times + solver(residual))
            residual, error = self.residual(times, source)
        return times, np.abs(residual) + error

    def slope_and_size(self, fixation: Floats, times: Floats) -> tuple[Floats, Floats]:
        """Return Φ'(1), and the same sum with every coefficient made positive, which grows with each of the times."""
        rule = self.drift.model.law
        added, removed = np.zeros((2, len(times)))
        for step, rates in self.drift.by_step.items():
            half, rivalry = float(rule.parts[step]) / 2, times @ rates if step.parents_compete else times
            if rule.is_mixed and not step.parents_compete:  # under Birth-death alone these two terms cancel
                mean = times.mean(axis=2)
                rivalry = rivalry + mean[:, :, None]
                removed += half * (rates.sum(axis=1) * mean * fixation).sum(axis=1)
            added += half * ((rates * rivalry).sum(axis=1) * fixation).sum(axis=1)
        return added - removed, added + removed


def _inflation(share: Floats) -> Floats:
    """Return 1/(1 - share), by which a residual of this share of the source can scale a solution; infinity from 0.9."""
    return np.where(share < 0.9, 1 / (1 - share), np.inf)


def _solve_and_bound(batch: Batch, model: Model, method: Method, careful: bool) -> Slopes:
    drift, n = Drift(batch, model), batch.n
    fixation, fixation_error = drift.fixation()
    pairs, solver = _Pairs(drift), method(drift.laplacian(), fixation)
    times, slack = pairs.solve(solver, pairs.source, _MAX_REFINEMENTS if careful else 0)
    (gain, size), share = pairs.slope_and_size(fixation, times), pairs.largest_share(slack, pairs.source)
    error = size * share * _inflation(share)
    if careful and not (error <= GOOD_BOUND).all():
        # The residual is often largest in pairs that hardly matter. A⁻¹ slack weighs each by what it does.
        excess, rest = pairs.solve(solver, slack, _MAX_REFINEMENTS, enough=0.1)
        error = np.fmin(error, pairs.slope_and_size(fixation, excess)[1] * _inflation(pairs.largest_share(rest, slack)))
    phi, well_mixed = (drift.start * fixation).sum(axis=1), float(model.law.well_mixed_slope(n))
    relative = fixation_error + (3 * n + 3 * drift.roundings) * ROUNDOFF
    bound = 1.01 * (error + relative * np.maximum(size, phi)) + 2 * ROUNDOFF * (size + well_mixed)
    return Slopes(phi, gain - well_mixed, np.where(np.isfinite(bound), bound, np.inf))


def _suitable_solvers(batch: Batch, rule: Rule) -> Iterator[Method]:
    """Yield the solvers that suit these graphs, the fastest first."""
    is_reversible = not rule.is_mixed or rule.is_symmetric(batch.directed)
    if batch.is_simple and is_reversible and 10 < batch.n <= 100:
        yield by_eigenvectors
    elif batch.n > 30:
        yield by_schur_form
    if batch.n <= 100:
        yield by_elimination


def _graphs_at_once(batch: Batch, method: Method) -> int:
    """Return how many graphs to solve together. A weighted one goes alone, as it could spoil the others."""
    if batch.weighted or method is by_schur_form:
        return 1
    return max(1, _CACHED_DOUBLES // (batch.n**3 // 2 if method is by_eigenvectors else batch.n**4 // 4))


def weak_slopes(batch: Batch, model: Model) -> Slopes:
    """Return Φ(1) and Δ'(1) of each graph with a bound, trying slower solvers where the bound is still wide."""
    found = Slopes(np.zeros(len(batch)), np.zeros(len(batch)), np.full(len(batch), np.inf))

    def attempt(graphs: np.ndarray, method: Method, careful: bool) -> None:
        with np.errstate(all="ignore"), suppress(FloatingPointError, np.linalg.LinAlgError):
            new = _solve_and_bound(batch.select(graphs), model, method, careful)
            better = new.bound < found.bound[graphs]
            for column, values in zip(found, new, strict=True):
                column[graphs[better]] = values[better]

    methods = list(_suitable_solvers(batch, model.law))
    if (size := _graphs_at_once(batch, methods[0])) > 1:
        for first in range(0, len(batch), size):
            attempt(np.arange(first, min(first + size, len(batch))), methods[0], careful=False)
    for method in methods:
        for graph in np.argwhere(found.bound > GOOD_BOUND):
            attempt(graph, method, careful=True)
    return found
