"""This module holds the lumped chain as a sparse matrix. A level has the states with one count of the weaker type."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from graphdb.arrays import Floats
from graphdb.moran.orbits import Orbits
from graphdb.moran.precision import ROUNDOFF
from graphdb.moran.process.floats import SMALLEST_RATE
from graphdb.moran.process.rules import Rule


class Levels:
    """Levels holds what is the same for every r. States are sorted by level, so the first and last are absorbing."""

    def __init__(self, orbits: Orbits, rule: Rule) -> None:
        self.rule, self.order = rule, sum(orbits.classes.sizes)
        # A negative target counts from the end, where FIXED and EXTINCT come.
        level = np.concatenate([orbits.counts.sum(axis=1), [self.order, 0]])
        place = np.argsort(np.argsort(level, kind="stable"))
        self.level, self.widths = np.sort(level), np.bincount(level)
        self.slices = [slice(*ends) for ends in pairwise([0, *np.cumsum(self.widths).tolist()])]
        self.starts = place[[orbits.alone, orbits.all_but]]

        moves = np.argsort(place[orbits.source], kind="stable")
        self.source, self.target = place[orbits.source[moves]], place[orbits.target[moves]]
        self.gains, self.ways = orbits.gains[moves], orbits.ways()[moves]
        rates = [step.neutral_rates(orbits.classes) for step in rule.parts]
        self.pressures = [orbits.pressures(*of_step, float)[:, moves] for of_step in rates]
        parents = [row for of_step in rates for row in of_step.parents]
        self.in_range = min(min(row.values()) for row in parents) >= SMALLEST_RATE
        # The rounding of a drift, that of the rates included, is at most this times its variation.
        self.rounding = (2 * max(map(len, parents)) + np.bincount(self.source).max() + 24) * ROUNDOFF

    def __len__(self) -> int:
        return len(self.level)

    def sum_by_state(self, by_move: Floats) -> Floats:
        return np.asarray(np.bincount(self.source, by_move, len(self)), float)


class JumpChain:
    """A JumpChain has the chance of each move at one fitness, with the steps that change nothing left out."""

    def __init__(self, levels: Levels, fitness: float) -> None:
        self.levels, rule = levels, levels.rule
        rates = np.zeros(len(levels.source))
        shares = rule.shares(levels.order, levels.level[levels.source], fitness, float)
        for step, share, (a, strong) in zip(rule.parts, shares, levels.pressures, strict=True):
            weak = fitness * a
            acting = levels.ways * np.where(levels.gains, weak, strong)
            rates += share * (acting / (weak + strong) if step.parents_compete else acting)
        pace = np.concatenate([[0], 1 / levels.sum_by_state(rates)[1:-1], [0]])
        self.chances = rates * pace[levels.source]
        # The mean number of steps, idle ones included, spent in a state for each visit.
        self.stay = rule.steps_per_unit_time(levels.order, levels.level, fitness) * pace

    @cached_property
    def matrix(self) -> csr_array:
        return csr_array((self.chances, (self.levels.source, self.levels.target)), shape=(len(self.levels),) * 2)

    def drift(self, high: Floats, low: Floats) -> tuple[Floats, Floats]:
        """Return Σ P (x_T - x_S) in each state for x = high + low, and the same sum of magnitudes."""
        levels = self.levels
        coarse, fine = (part[levels.target] - part[levels.source] for part in (high, low))
        variation = levels.sum_by_state(self.chances * (np.abs(coarse) + np.abs(fine)))
        return levels.sum_by_state(self.chances * (coarse + fine)), variation
