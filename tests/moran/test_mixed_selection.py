"""The signs under weak and strong selection, for mixed rules and the parent start, against the exact function."""

import csv
import subprocess
import sys
import warnings
from fractions import Fraction

import networkx as nx
import pytest

import graphdb
from graphdb.graphs.batch import Batch
from graphdb.moran.process.model import INITS, Model
from graphdb.moran.rational import sign
from graphdb.moran.regimes import regime_signs
from graphdb.moran.selection import coalescence, float_slope, strong
from graphdb.moran.selection.exact_slope import exact_slope, regular_curvature
from tests.helpers import ROOT
from tests.moran.weighted import circulant, random_networks, symmetric_networks, wide_weight

SMALL = [graph for graph in nx.graph_atlas_g()[2:209] if nx.is_connected(graph)]
MODELS = [("mixed:1/10", "temperature"), ("mixed:1/2", "parent"), ("mixed:4/5", "uniform"), ("dB", "parent")]


def check_screen(graphs, rule, init):
    for graph, found in zip(graphs, graphdb.screen(graphs, rule=rule, init=init), strict=True):
        proof = graphdb.prove(graph, rule=rule, init=init)
        assert abs(Fraction(found.slope_at_one) - proof.slope_at_one) <= found.error_bound < 1e-9
        assert abs(Fraction(found.phi_at_one) - proof.phi(1)) <= found.error_bound
        runs = regime_signs(proof.regime)
        assert (found.weak_selection_sign, found.strong_selection_sign) == (runs[0], runs[-1])


@pytest.mark.parametrize("init", INITS)
@pytest.mark.parametrize("rule", ["mixed:1/10", "mixed:1/2", "mixed:3/4"])
def test_screen_is_the_exact_slope_up_to_order_6(rule, init):
    assert len(SMALL) == 1 + 2 + 6 + 21 + 112
    check_screen(SMALL[:30:2], rule, init)
    for graph, found in zip(SMALL, graphdb.screen(SMALL, rule=rule, init=init), strict=True):
        phi, slope = exact_slope(graphdb.as_graph(graph), found.model)
        assert (
            max(abs(Fraction(found.phi_at_one) - phi), abs(Fraction(found.slope_at_one) - slope)) <= found.error_bound
        )
        assert found.error_bound < 1e-12


@pytest.mark.parametrize(("rule", "init"), MODELS)
def test_screen_takes_weights_loops_and_directions(rule, init):
    graphs = [*random_networks(6, 24, [2, 3, 4]), *symmetric_networks(), circulant(4, {1: 1, 2: 2, 3: 3})]
    check_screen(graphs, rule, init)
    for graph in graphs[:8]:
        proof = graphdb.prove(graph, rule=rule, init=init)
        assert exact_slope(graphdb.as_graph(graph), proof.model) == (proof.phi(1), proof.slope_at_one)


@pytest.mark.parametrize(("rule", "init"), MODELS)
@pytest.mark.parametrize("method", [coalescence.by_elimination, coalescence.by_schur_form])
def test_the_float_bound_holds_against_rationals(rule, init, method):
    model, finite = Model(rule, init), 0
    for graph in map(graphdb.as_graph, [*random_networks(7, 12, [5, 7], wide_weight), "lollipop:13,6", "star:14"]):
        with warnings.catch_warnings(action="ignore"):
            (phi,), (slope,), (bound,) = float_slope._solve_and_bound(
                Batch.from_graphs([graph]), model, method, careful=True
            )
        true_phi, true_slope = exact_slope(graph, model)
        assert max(abs(Fraction(phi) - true_phi), abs(Fraction(slope) - true_slope)) <= bound
        finite += bound < 1e-6
    assert finite >= 8


@pytest.mark.parametrize("rule", ["mixed:1/10", "mixed:1/2", "mixed:9/10"])
def test_the_curvature_of_a_regular_graph(rule):
    shapes = [nx.cycle_graph(5), nx.complete_graph(5), nx.circular_ladder_graph(3), nx.petersen_graph()]
    for graph in map(graphdb.as_graph, [*shapes, nx.complement(nx.disjoint_union(*map(nx.cycle_graph, (3, 4))))]):
        delta = graphdb.prove(graph, rule=rule).delta
        assert delta.top(1) == delta.top.derivative()(1) == 0
        second = Fraction(int(delta.top.derivative().derivative()(1)), int(delta.bottom(1)))
        assert regular_curvature(graph, Model(rule).law) == second


@pytest.mark.parametrize(("rule", "init"), MODELS)
def test_the_bounds_on_the_limit_give_the_sign_of_the_series(rule, init):
    model, signs = Model(rule, init), []
    one_loop = nx.Graph([*nx.cycle_graph(19 if rule == "mixed:1/10" else 8).edges, (0, 0)])
    for graph in map(graphdb.as_graph, [*random_networks(8, 60, [3, 4]), one_loop]):
        if (found := strong._sign_of_limit(graph, model)) is not None:
            assert found == sign(graphdb.solve(graph, "1e9", exact=True, rule=rule, init=init)[0].delta)
            signs.append((found, any(a == b for a, b in graph.edges())))
    assert set(signs) == {(-1, False), (-1, True), (1, True)}


@pytest.mark.parametrize(("rule", "init"), MODELS)
def test_a_search_knows_whether_its_graphs_meet_the_aim(rule, init):
    for found in graphdb.search(5, "amplifier", rule=rule, init=init, seed=1, limit=21, steps=16, workers=1):
        proof = graphdb.prove(found.graph6, rule=rule, init=init)
        assert abs(found.slope_at_one - proof.slope_at_one) <= found.error_bound
        assert found.meets_aim == proof.regime.startswith("amplifier")


@pytest.mark.usefixtures("geng")
def test_the_census_agrees_with_the_exact_functions():
    command = [sys.executable, ROOT / "scripts" / "mixed-census", "--max-order", "4", "--workers", "1"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    assert lines == (ROOT / "data" / "mixed_weak_census.csv").read_text().splitlines()[:3]

    def amplifies(graph, chance):
        return graphdb.prove(graph, rule=f"mixed:{chance}").regime.startswith("amplifier")

    for row in csv.DictReader(lines):
        for chance in (f"{tenths / 10:g}" for tenths in range(11)):
            assert int(row[chance]) == sum(amplifies(graph, chance) for graph in SMALL if len(graph) == int(row["n"]))
        assert amplifies(row["last_graph"], row["last_low"]) and not amplifies(row["last_graph"], row["last_high"])
