"""The quick proof of suppression under death-Birth, against exact functions."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest

import graphdb
from graphdb.graphs.batch import Batch
from graphdb.kernels.binding import INSTRUCTION_SETS
from graphdb.moran.enclosure import ceilings
from graphdb.moran.pointwise.continuation import along_points
from graphdb.moran.pointwise.vertex_values import Goal, Output
from graphdb.moran.process.floats import neutral_rates, start_chances
from tests.helpers import random_graphs
from tests.moran.weighted import random_networks

MODEL = graphdb.Model("dB")
RICHTER = ["J?`@`eoRAW?", "J?`CP_p[C[?", "J?`@`eoRAW_", "J?ouPjI[@i?"]


def batch_of(graphs):
    return Batch.from_graphs(list(graphdb.read_graphs(graphs)))


@pytest.mark.parametrize("instruction_set", INSTRUCTION_SETS)
@pytest.mark.parametrize("radius", [0.02, 0.1, 0.25])
def test_phi_stays_under_the_chords_between_ceilings(monkeypatch, instruction_set, radius):
    monkeypatch.setenv("GRAPHDB_SIMD", instruction_set)
    graphs = ["star:6", "path:6", "cycle:6", "complete:6", *random_graphs(5, 5, [6])]
    places = [radius * (2 * k + 1) for k in range(6)]
    points = np.array([(math.exp(s), radius, 1e-6) for s in places])
    rates = neutral_rates(batch_of(graphs), MODEL.law)
    (outputs,) = along_points(MODEL.law, Goal.CEILINGS, 1 << np.arange(6), rates, points)
    assert (outputs[:, :, Output.BOUND] <= 0).all()
    for graph, found in zip(graphs, outputs[:, :, Output.HIGH, 0].mean(axis=2), strict=True):
        phi = graphdb.prove(graph, rule="dB").phi
        for (start, first), (end, second) in pairwise([(0, 1 / 6), *zip(places, found, strict=True)]):
            for t in (0.01, 0.25, 0.5, 0.75, 1):
                truth = phi(math.exp(start + t * (end - start)))
                assert truth < first ** (1 - t) * second**t < truth * math.exp(10 * radius**2)


def test_a_radius_too_wide_for_any_ceiling_gives_none():
    rates = neutral_rates(batch_of(["cycle:10"]), MODEL.law)
    (outputs,) = along_points(MODEL.law, Goal.CEILINGS, 1 << np.arange(10), rates, np.array([(1.1, 0.9, 1e-4)]))
    assert not (outputs[:, :, Output.BOUND] <= 0).any()


def test_amplifiers_of_weak_selection_are_not_taken_for_suppressors(monkeypatch):
    monkeypatch.setattr(ceilings, "_TRUST", (3, 1, 0.3, 0.1, 0.01))
    assert not ceilings.find_suppressors(batch_of(RICHTER), MODEL).any()


def test_most_graphs_need_nothing_else():
    assert ceilings.find_suppressors(batch_of(random_graphs(6, 200, [9])), MODEL).mean() > 0.95


def test_the_first_step_settles_only_what_is_negative():
    reaches = []
    for graph in [*random_networks(7, 24, [3, 4, 5]), "fan:3,0.001", "complete:5"]:
        batch, proof = batch_of([graph]), graphdb.prove(graph, rule="dB", init="parent")
        chances = start_chances(batch, proof.model)
        (reach,) = ceilings.first_step_reach(neutral_rates(batch, MODEL.law)[:, 0], chances)
        reaches.append(reach)
        if reach:
            assert proof.regime.endswith("suppressor")
            assert all(root.high < 1 / Fraction(reach) for root in proof.crossings)
    assert min(reaches) == 0 and max(reaches) > 0.3
