"""A few ceilings on Φ prove suppression under death-Birth quickly. See docs/derivations/ceilings.md."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np

from graphdb.arrays import Bools, Floats
from graphdb.graphs.batch import Batch
from graphdb.moran.pointwise.all_states import MIN_ORDER, SPREAD_ORDER
from graphdb.moran.pointwise.continuation import along_points
from graphdb.moran.pointwise.vertex_values import Goal, Output
from graphdb.moran.process.floats import neutral_rates, start_chances
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import DEATH_BIRTH
from graphdb.moran.values import well_mixed_values

# The figures in this file's plans were fitted at order 10. They decide whether a proof is found, not whether it holds.
_TRUST = (1.0, 0.7, 0.35, 0.1)  # the share of its predicted gap that each attempt at a graph relies on
_CLASS_WIDTH = 0.15  # graphs whose predictions differ by less than this share have one plan
_FIRST_STEP_ROUNDS, _LAST_S = 6, 6
_SLACK_SHARE = 0.05  # the share of the gap that is given up to the residual of a solve


def first_step_reach(rates: Floats, chances: Floats) -> Floats:
    """Return an ε for each graph such that Δ < 0 for all r > 1/ε under death-Birth. It may be 0.

    A mutant that dies before it has filled any place cannot fix, and that alone gives a ceiling on Φ.
    """
    order, reach = rates.shape[-1], np.zeros(len(rates))
    has_loop, ones = rates.diagonal(axis1=1, axis2=2) > 0, np.ones(order)
    own, others = np.where(rates > 0, rates, 1), np.maximum(1 - 1e-12 - rates, 0)
    for _ in range(_FIRST_STEP_ROUNDS):
        spreads = (rates / (own + reach[:, None, None] * others)) @ ones
        ceiling = (chances * np.where(has_loop, 1, spreads / (spreads + 1))) @ ones
        reach = np.maximum(reach, 1 - (1 + 1e-11) * ceiling * order / (order - 1))
    return reach


def has_ceilings(batch: Batch, model: Model) -> bool:
    """Return whether ceilings apply: to small simple graphs, under death-Birth with a uniform start."""
    is_small = batch.is_simple and MIN_ORDER <= batch.n < SPREAD_ORDER
    return is_small and model.law == DEATH_BIRTH and model.starts_uniformly


def _furthest(holds: Callable[[float], bool]) -> float:
    """Return about the greatest number from 0 to 1 for which a condition holds, by bisection; 0 if it never does."""
    low, high = 0.0, 1.0
    for _ in range(20):
        low, high = (middle, high) if holds(middle := (low + high) / 2) else (low, middle)
    return low


@lru_cache(maxsize=4096)
def _plan_ceilings(order: int, near: float, far: float) -> Floats:
    """Return rows of r, radius and slack, by increasing r, up to where the first step should settle the rest.

    The plan expects the gap ln(Φ0/Φ) to have the slope `near` at s = ln r = 0, and the limit `far`.
    """

    def gap(s: float) -> float:
        return near * -math.expm1(-s) * math.exp(-1.5 * s) + far * (-math.expm1(-s)) ** 1.8

    def jumps(s: float) -> float:
        return (order / math.tanh(order * s / 2) - 1 / math.tanh(s / 2)) / math.tanh(s / 2)

    def next_radius(edge: float) -> float:
        return _furthest(lambda radius: (0.15 + 0.17 * radius) * jumps(edge + radius) * radius**2 < gap(edge + radius))

    edge, rows = 0.0, []
    while edge < _LAST_S:
        s = edge + (radius := next_radius(edge))
        rows.append((math.exp(s), radius, _SLACK_SHARE * gap(s) / jumps(s)))
        edge = s + radius
    return np.array(rows)


def _ceilings_below_well_mixed(order: int, rates: Floats, points: Floats) -> Bools:
    """Return whether each graph's ceilings at all these points are below Φ0."""
    limits = np.array(well_mixed_values(DEATH_BIRTH, order, tuple(map(Fraction, points[:, 0]))))
    solves = along_points(DEATH_BIRTH, Goal.CEILINGS, 1 << np.arange(order), rates, points)
    found = (
        np.concatenate([outputs[:, :, [Output.HIGH, Output.BOUND], 0] for outputs in solves]) @ np.ones(order) / order
    )
    return np.asarray(((found[:, :, 1] <= 0) & (found[:, :, 0] < (1 - 1e-12) * limits)).all(axis=1))


def find_suppressors(batch: Batch, model: Model) -> Bools:
    """Return whether ceilings on Φ prove Δ < 0 for all r > 1, for each graph. False means only that they do not."""
    order, degrees, proved = batch.n, batch.degrees, np.zeros(len(batch), bool)
    rates = neutral_rates(batch, model.law)[:, 0]
    reach = first_step_reach(rates, start_chances(batch, model))
    spread, limit = degrees.var(axis=1) / degrees.mean(axis=1) ** 2, (degrees / (degrees + 1)).mean(axis=1)
    predicted = np.column_stack([order / 2 * spread / (1 + spread), np.log((1 - 1 / order) / limit)])
    promising = (predicted > 1e-3).all(axis=1) & (reach > math.exp(1 - _LAST_S))
    for trust in _TRUST:
        left = np.flatnonzero(promising & ~proved)
        classes = np.floor(np.log(trust * predicted[left]) / _CLASS_WIDTH) @ [1, 1j]
        for kind in np.unique(classes).tolist():
            graphs = left[classes == kind]
            points = _plan_ceilings(order, math.exp(kind.real * _CLASS_WIDTH), math.exp(kind.imag * _CLASS_WIDTH))
            needed = 1 + np.searchsorted(points[:, 0], (1 + 1e-9) / reach[graphs])
            for count in np.unique(needed[needed <= len(points)]).tolist():
                # The solves are easiest at large r, and each starts from those before it.
                chosen = graphs[needed == count]
                proved[chosen] = _ceilings_below_well_mixed(order, rates[chosen], points[count - 1 :: -1])
    return proved
