"""This module recognises the graphs on which a theorem gives Δ = 0, for all r or at r = 1."""

import numpy as np

from graphdb.arrays import Bools
from graphdb.graphs.batch import Batch
from graphdb.graphs.graph import Graph
from graphdb.graphs.twins import single_vertices
from graphdb.moran.process.floats import neutral_rates
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Fact, Rule
from graphdb.moran.process.steps import BIRTH_FIRST, PLACE


def is_isothermal(graph: Graph, rule: Rule) -> bool:
    """Return whether a theorem gives Δ = 0 for all r. Some other graphs have that too.

    Under Birth-death every temperature must be 1. Under any other rule the rates of each kind of step must be those
    of the complete graph.
    """
    if graph.is_simple:
        return rule.is_isothermal(graph.n, min(graph.degrees), max(graph.degrees))
    vertices = single_vertices(graph)
    if rule.states(Fact.BIRTH_DEATH_THEOREMS):
        return set(BIRTH_FIRST.neutral_rates(vertices).totals(vertices.sizes, PLACE)) == {1}
    return all(
        not any(loops) and all(rate * (graph.n - 1) == 1 for row in parents for rate in row.values())
        for parents, loops in (step.neutral_rates(vertices) for step in rule.parts)
    )


def isothermal_graphs(batch: Batch, rule: Rule) -> Bools:
    """Return `is_isothermal` of each graph."""
    if batch.is_simple or not (batch.weighted or rule.states(Fact.BIRTH_DEATH_THEOREMS)):
        return rule.is_isothermal(batch.n, batch.degrees.min(axis=1), batch.degrees.max(axis=1))
    # Exact temperatures take minutes on a large, dense graph, and floats can usually tell that they differ.
    differ = (np.ptp(neutral_rates(batch, rule).sum(axis=2), axis=2) > 1e-9).any(axis=1)
    return np.array([not differs and is_isothermal(batch.graph(k), rule) for k, differs in enumerate(differ)], bool)


def is_regular(graph: Graph) -> bool:
    return graph.is_simple and len(set(graph.degrees)) == 1


def zero_at_one_by_theorem(batch: Batch, model: Model) -> Bools:
    """Return whether a theorem gives Δ(1) = 0, for each graph."""
    if model.starts_uniformly:
        return np.ones(len(batch), bool)
    if batch.weighted:
        return np.array([model.is_fair(graph.directed, is_regular(graph)) for graph in batch.weighted])
    return model.is_fair(batch.directed, (np.ptp(batch.degrees, axis=1) == 0) & batch.is_simple)
