"""This module chooses the foci and the number of sweeps with which the pencil tries each graph."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphdb.arrays import Floats, Indices
from graphdb.graphs.batch import Batch

MAX_STEPS = 300


class Attempt(NamedTuple):
    """An Attempt sets the foci and the length of the series. They affect the size of a bound, but not its truth."""

    left: float
    right: float
    sweeps: int  # the steps that pass over the states, before the tail
    steps: int
    residual: float  # what the enclosure asks of the truncation near r = 1


class _Plan(NamedTuple):
    """A _Plan is an Attempt that is not yet scaled to an order. The figures below were fitted at order 10."""

    mode: float  # the left focus is -2 cos(2π mode / N); at mode 1, where a well-mixed spectrum begins
    right: float
    sweeps: float
    length: float = 1  # in MAX_STEPS


# Each plan takes the graphs whose `_difficulty` is up to its key.
_FIRST_PLANS = {
    0.01: _Plan(1.85, 2.1, 30),
    0.07: _Plan(1.85, 2.1, 32),
    0.12: _Plan(1.85, 2.1, 34),
    0.16: _Plan(1.85, 2.1, 36),
    0.20: _Plan(1.85, 2.1, 38),
    0.25: _Plan(1.85, 2.1, 42),
    0.35: _Plan(1.65, 2.4, 47),
    math.inf: _Plan(1.65, 2.4, 54),
}
_SECOND_PLAN = _Plan(1.3, 4.2, 80, 1.3)
_LATER_PLANS = (_Plan(1.2, 8, math.inf, 2), _Plan(1.38, 12, math.inf, 2), _Plan(1, 4.5, math.inf, 2))


def _scaled_to_order(order: int, plan: _Plan, residual: float) -> Attempt:
    size = max(order, 9)  # smaller graphs would gain little by foci of their own
    slower = size / 10  # larger graphs mix more slowly
    steps = math.ceil(min(2, plan.length * max(1, slower) ** 2) * MAX_STEPS)
    sweeps = round(min(plan.sweeps * slower**0.75, steps))
    return Attempt(-2 * math.cos(2 * math.pi * plan.mode / size), plan.right, sweeps, steps, residual)


def _difficulty(batch: Batch) -> Floats:
    """Return a score of how slowly each graph's series converges. Uneven degrees slow it, and so do low ones."""
    logarithms = np.log(batch.degrees)
    return logarithms.std(axis=1) - 0.14 * logarithms.mean(axis=1)


def first_attempts(batch: Batch) -> Iterator[tuple[Indices, Attempt]]:
    """Split the graphs into groups, and yield each group with the attempt that suits it."""
    difficulty = _difficulty(batch)
    # Graphs that share a vector all wait for the slowest, so like is put with like.
    by_difficulty = np.argsort(difficulty)
    ends = np.searchsorted(difficulty[by_difficulty], list(_FIRST_PLANS))
    for graphs, plan in zip(np.split(by_difficulty, ends[:-1]), _FIRST_PLANS.values(), strict=True):
        if len(graphs):
            yield graphs, _scaled_to_order(batch.n, plan, residual=1e-10)


def second_attempt(order: int) -> Attempt:
    """Return the attempt for the graphs on which the first fell short."""
    return _scaled_to_order(order, _SECOND_PLAN, residual=1e-15)


def later_attempts(order: int) -> list[Attempt]:
    """Return the attempts for the few graphs whose enclosures are still too wide to decide."""
    return [_scaled_to_order(order, plan, residual=1e-15) for plan in _LATER_PLANS]
