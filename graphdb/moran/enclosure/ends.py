"""This module says how Δ behaves near r = 0 and r = ∞, for steps 4 and 6 of docs/derivations/interpolation.md."""

from contextlib import suppress

import numpy as np

from graphdb.arrays import Floats
from graphdb.errors import TooLargeError
from graphdb.graphs.graph import Graph
from graphdb.moran.enclosure.samples import Sampler
from graphdb.moran.orbits import FIXED, find_orbits
from graphdb.moran.process.rules import Fact, Rule
from graphdb.moran.process.steps import DEATH_FIRST

_MAX_ORBITS = 200_000


def disc_factors(rule: Rule, rates: Floats) -> Floats:
    """Return a B for each graph, such that |P(ε)| <= P(ρ)/(1 - Bρ) for every jump and all complex |ε| <= ρ."""
    order = rates.shape[-1]
    # Where parents compete, a light loop can be all that holds a place against the weaker type.
    arcs = rates * (1 - np.eye(order)) if rule.is_linear else rates
    imbalance = (order - 1) / np.where(arcs == 0, 1, arcs).min(axis=(1, 2, 3))
    if not rule.is_linear:
        return 6.01 * imbalance
    ratios = np.where(arcs == 0, 0, arcs / arcs.mT)  # infinite for an arc with none back
    return 2.01 * np.minimum(imbalance, ratios.max(axis=(1, 2, 3)))


def zeros_at_infinity(sampler: Sampler) -> Floats:
    """Return, for each graph, an exponent k (0, 1 or 2) such that a theorem gives Δ = O(1/r^k) as r grows."""
    model, batch = sampler.model, sampler.batch
    has_no_loop = ~sampler.rates.diagonal(axis1=2, axis2=3).any(axis=(1, 2))
    if model.law.is_linear:
        return np.where(has_no_loop & model.starts_uniformly & model.law.states(Fact.BIRTH_DEATH_THEOREMS), 2.0, 1.0)
    return np.where(has_no_loop & (batch.degrees.min(axis=1) == batch.n - 1), 1.0, 0.0)


def zeros_at_zero(graph: Graph, rule: Rule) -> float:
    """Return an exponent k such that Δ = O(r^k) near r = 0, or NaN if the graph has too many orbits to find it.

    As r falls to 0, each gain costs a factor r, except under death-Birth where all parents of the place are mutants.
    """
    if rule.is_linear:
        return graph.n - 1
    with suppress(TooLargeError):
        orbits = find_orbits(graph, min(_MAX_ORBITS, 2**graph.n))
        _, from_residents = orbits.pressures(*DEATH_FIRST.neutral_rates(orbits.classes), float)
        is_costly = orbits.gains & (from_residents > 0)
        least, before = np.full((2, len(orbits) + 2), np.inf)
        least[FIXED] = 0
        while not np.array_equal(least, before):
            before = least.copy()
            np.minimum.at(least, orbits.source, is_costly + before[orbits.target])
        return min(least[orbits.alone].min(), graph.n - 2)  # the second is the power in Φ0
    return np.nan
