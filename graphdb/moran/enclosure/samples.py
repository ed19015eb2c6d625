"""This module computes the certified values and the counts of jumps that an enclosure is made from."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from graphdb.arrays import Floats, Indices
from graphdb.graphs.batch import Batch
from graphdb.graphs.families import complete
from graphdb.moran.orbits import Orbits, find_orbits
from graphdb.moran.pointwise.all_states import SPREAD_ORDER, solve_tasks
from graphdb.moran.pointwise.continuation import TOLERANCE, along_points
from graphdb.moran.pointwise.threads import ONE_THREAD, Runner
from graphdb.moran.pointwise.vertex_values import LEAST_CHANCE, Goal, Output
from graphdb.moran.precision import ROUNDOFF
from graphdb.moran.process.floats import neutral_rates, start_chances
from graphdb.moran.process.model import Model

# The sides of r = 1. At a fitness ε <= 1, the weaker type's chance to fix is Φ(ε) from a start, and 1 - Φ(1/ε) from
# its complement.
BELOW, ABOVE = SIDES = 0, 1

# The tolerances of a continuation that give about 5 and 11 digits. The utmost takes the slower solver, which gives 14.
ROUGH, PRECISE, UTMOST = 9e-6, TOLERANCE, 0.0
_LEAST_SINGLE = 1e-30  # a continuation breaks down on chances that single precision does not hold


class Samples(NamedTuple):
    """Samples hold the weaker type's chance to fix at some values of its fitness, or infinity or NaN for a failure."""

    chance: Floats  # [graph, side, point]
    error: Floats
    jumps: Floats  # [graph, 1, point] bounds the mean number of jumps in a run that fixes, if that was asked for


class Difference(NamedTuple):
    """A Difference is a graph's Samples minus those of the complete graph. That is Δ below r = 1, and -Δ above."""

    value: Floats
    error: Floats
    size: Floats  # at least the sum of the two chances, with LEAST_CHANCE added to each
    jumps: Floats  # the greater of the two


class Sampler:
    """A Sampler solves the graphs of a batch on all their states, or one graph on its orbits."""

    def __init__(self, batch: Batch, model: Model, orbits: Orbits | None = None, runner: Runner = ONE_THREAD) -> None:
        self.batch, self.model, self.runner, self.levels = batch, model, runner, None
        self.rates, self.chances = neutral_rates(batch, model.law), start_chances(batch, model)
        self.starts = self.chances
        if orbits is not None:
            from graphdb.moran.pointwise.lumped.levels import Levels  # SciPy is slow to import

            self.levels = Levels(orbits, model.law)
            self.starts = np.array([model.start_chances(orbits.classes)], float)

    def _solve_on_orbits(self, fitness: Floats, goal: Goal) -> Floats:
        from graphdb.moran.pointwise.lumped.solver import rough_solvers_for, solve_levels

        assert self.levels is not None
        for method in rough_solvers_for(self.levels, may_iterate=True):
            if np.isfinite(outputs := solve_levels(self.levels, fitness, method, goal, self.runner)).all():
                break
        return outputs[None]

    def _solve_on_all_states(self, graphs: Indices, fitness: Floats, goal: Goal, tolerance: float) -> Floats:
        order, rates = self.batch.n, self.rates[graphs]
        if tolerance != UTMOST and order < SPREAD_ORDER and fitness.min() ** (order - 1) > _LEAST_SINGLE:
            points = np.array([(value, tolerance, 0) for value in fitness])
            outputs = np.concatenate(list(along_points(self.model.law, goal, 1 << np.arange(order), rates, points)))
        else:
            outputs = np.full((len(graphs), len(fitness), len(Output), len(SIDES), order), np.nan)
        bounds = outputs[:, :, [Output.BOUND, Output.WEAKER_TIME]]
        failed, points_left = np.nonzero(~np.isfinite(bounds).all(axis=(2, 3, 4)))
        outputs[failed, points_left] = solve_tasks(rates, failed, fitness[points_left], self.model, goal, self.runner)
        return outputs

    def __call__(self, graphs: Indices, fitness: tuple[float, ...], goal: Goal, tolerance: float) -> Samples:
        """Return the Samples of the graphs at these indices, at each weaker type's fitness, which should increase."""
        if self.levels is None:
            outputs = self._solve_on_all_states(graphs, np.array(fitness), goal, tolerance)
        else:
            outputs = self._solve_on_orbits(np.array(fitness), goal)
        starts = self.starts[graphs, None, None]
        chance = (outputs[:, :, Output.HIGH] * starts).sum(axis=3).swapaxes(1, 2)
        bound = (outputs[:, :, Output.BOUND] * starts).sum(axis=3).swapaxes(1, 2)
        error = 1.01 * bound + (2 * self.batch.n + 8) * ROUNDOFF * np.abs(chance) + 1e-290
        return Samples(chance, error, outputs[:, None, :, Output.WEAKER_TIME, 0, 0])

    def well_mixed(self, fitness: tuple[float, ...], goal: Goal) -> Samples:
        """Return the samples of the complete graph of the same order, whose Φ is Φ0."""
        return _well_mixed_samples(self.batch.n, self.model.rule, fitness, goal)

    def difference(self, graphs: Indices, fitness: tuple[float, ...], goal: Goal, tolerance: float) -> Difference:
        """Return the Samples of the graphs at these indices minus the complete graph's, at each weaker fitness."""
        own, mixed = self(graphs, fitness, goal, tolerance), self.well_mixed(fitness, goal)
        value, error = own.chance - mixed.chance, own.error + mixed.error
        size = own.chance + mixed.chance + error + 2 * LEAST_CHANCE
        return Difference(value, error + 8 * ROUNDOFF * np.abs(value), size, np.maximum(own.jumps, mixed.jumps))


@lru_cache(maxsize=8)
def _well_mixed_sampler(order: int, rule: str) -> Sampler:
    graph = complete(order)
    orbits = find_orbits(graph, order) if order >= SPREAD_ORDER else None
    return Sampler(Batch.from_graphs([graph]), Model(rule), orbits)


@lru_cache(maxsize=4096)
def _well_mixed_samples(order: int, rule: str, fitness: tuple[float, ...], goal: Goal) -> Samples:
    return _well_mixed_sampler(order, rule)(np.zeros(1, np.intp), fitness, goal, UTMOST)
