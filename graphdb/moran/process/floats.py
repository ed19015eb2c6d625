"""This module gives the neutral rates and the starting chances of a batch, as doubles."""

from collections import defaultdict
from math import lcm

import numpy as np

from graphdb.arrays import Floats
from graphdb.graphs.batch import Batch
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Rule
from graphdb.moran.process.steps import Step

# Floats take no neutral rate below this, so that no rate underflows at any r.
SMALLEST_RATE = 1e-100


def _step_rates(batch: Batch, step: Step) -> Floats:
    if not batch.weighted:
        return batch.adjacency / batch.adjacency.sum(axis=2 - step.drawn_first, keepdims=True)
    rates = np.zeros(batch.adjacency.shape)
    for matrix, graph in zip(rates, batch.weighted, strict=True):
        arcs_at = defaultdict(list)
        for arc in graph.arcs():
            arcs_at[arc[step.drawn_first]].append(arc)
        for arcs in arcs_at.values():
            # Python rounds a quotient of whole numbers correctly, and they are far quicker to sum than fractions.
            parents, places, weights = zip(*arcs, strict=True)
            unit = lcm(*{weight.denominator for weight in weights})
            total = sum(whole := [weight.numerator * (unit // weight.denominator) for weight in weights])
            shares = np.array([weight / total for weight in whole])
            matrix[parents, places] = np.where(shares >= SMALLEST_RATE, shares, np.nan)
    return rates


def neutral_rates(batch: Batch, rule: Rule) -> Floats:
    """Return the arcs' rates at r = 1 as [graph, kind of step, parent, replaced vertex]; NaN below SMALLEST_RATE."""
    return np.stack([_step_rates(batch, step) for step in rule.parts], axis=1)


def start_chances(batch: Batch, model: Model) -> Floats:
    """Return the mutant's starting chances [graph, vertex], rounded at most N + 4 times; [graph, 1] for a set."""
    if model.mutants:
        return np.ones((len(batch), 1))
    if (end := model.start_end) is None:
        return np.ones(batch.degrees.shape) / batch.n
    totals = [float(chance) * _step_rates(batch, step).sum(axis=2 - end) for step, chance in model.law.parts.items()]
    return np.sum(totals, axis=0) / batch.n
