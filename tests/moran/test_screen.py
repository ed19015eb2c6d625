"""Weak and strong selection, against the process by its definition, exact functions and published values."""

import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import graphdb
from graphdb.graphs.batch import Batch
from graphdb.moran.process.model import Model
from graphdb.moran.rational import sign
from graphdb.moran.selection import coalescence, float_slope, screen, strong
from graphdb.moran.selection.exact_slope import exact_slope, regular_curvature
from tests.helpers import each_model, random_graphs
from tests.moran.weighted import circulant, random_networks, reference_rows, symmetric_networks, wide_weight
from tests.plain import plain

RICHTER = {"J?`@`eoRAW?": 11.095159, "J?`CP_p[C[?": 11.012785, "J?`@`eoRAW_": 11.005561, "J?ouPjI[@i?": 11.000756}


def atlas(max_order):
    return [graph for graph in nx.graph_atlas_g() if 2 <= len(graph) <= max_order and nx.is_connected(graph)]


def batch_of(graph):
    return Batch.from_graphs([graphdb.as_graph(graph)])


def holds(phi, slope, bound, exact):
    return abs(Fraction(phi) - exact[0]) <= bound and abs(Fraction(slope) - exact[1]) <= bound


@each_model
def test_against_the_exact_function(rule, init):
    graphs = [*atlas(5), *random_graphs(1, 4, [6]), *random_networks(2, 12, [3, 4, 5]), *symmetric_networks()]
    for graph, found in zip(graphs, graphdb.screen(graphs, rule=rule, init=init), strict=True):
        proof = graphdb.prove(graph, rule=rule, init=init)
        exact = proof.phi(Fraction(1)), proof.slope_at_one
        assert exact_slope(graphdb.as_graph(graph), found.model) == exact
        assert holds(found.phi_at_one, found.slope_at_one, found.error_bound, exact) and found.error_bound < 1e-11
        runs = [{"a": 1, "s": -1, "i": 0}[word[0]] for word in proof.regime.split("-")]
        assert (found.weak_selection_sign, found.strong_selection_sign) == (runs[0], runs[-1])
        assert (found.graph6, found.directed, found.weighted) == (proof.graph6, proof.directed, proof.weighted)


@each_model
def test_signs_against_the_definition(rule, init):
    networks = [*random_networks(3, 16, [2, 3, 4], wide_weight), *random_networks(4, 32, [2, 3, 4], lambda rng: 1)]
    for graph, found in zip(networks, graphdb.screen(networks, rule=rule, init=init), strict=True):
        ends = (1 + Fraction(1, 10**60), Fraction(10**60))
        signs = [sign(plain(graph, r, rule, init).phi - found.model.law.well_mixed(found.n, r)) for r in ends]
        assert [found.weak_selection_sign, found.strong_selection_sign] == signs


def test_weighted_reference_values():
    for graph, row in reference_rows():
        (found,) = graphdb.screen(graph, rule=row["rule"], init=row["init"])
        assert found.phi_at_one == pytest.approx(float(row["phi_at_one"]), abs=1e-11)
        assert found.slope_at_one == pytest.approx(float(row["slope_at_one"]), abs=1e-10)


def test_published_amplifiers_under_death_birth():
    for size, found in zip(RICHTER.values(), graphdb.screen(RICHTER, rule="dB"), strict=True):
        assert found.slope_at_one == pytest.approx((size - 11) / 22, abs=3e-8)
        assert (found.weak_selection_sign, found.strong_selection_sign) == (1, -1)
    fan = graphdb.Graph.from_edges([(1, 2), (3, 4), (5, 6), *((0, v, 0.1) for v in range(1, 7))])
    assert graphdb.screen(fan, rule="dB")[0].slope_at_one == pytest.approx(0.033068783069, abs=1e-12)


def test_regular_graphs_under_death_birth_are_decided_by_the_second_derivative():
    step = Fraction(1, 10**20)
    for source in ["cycle:4", "cycle:9", "bipartite:3,3", "complete:5", nx.octahedral_graph(), nx.petersen_graph()]:
        delta = graphdb.prove(source, rule="dB").delta
        assert abs(regular_curvature(graphdb.as_graph(source)) - 2 * delta(1 + step) / step**2) < 1e-15
    (rigid,) = graphdb.screen(nx.frucht_graph(), rule="dB")
    near_one = graphdb.solve(nx.frucht_graph(), 1.001, rule="dB")[0]
    assert (rigid.slope_at_one, rigid.weak_selection_sign) == (0, near_one.sign)


def test_the_karate_club():
    club = nx.karate_club_graph()
    for options, slope in [
        ({}, 0.177274275668),
        ({"unweighted": True}, 0.160263392960),
        ({"unweighted": True, "rule": "dB"}, -0.215278184566),
    ]:
        assert graphdb.screen(club, **options)[0].slope_at_one == pytest.approx(slope, abs=2e-12)


@pytest.mark.parametrize("method", [float_slope.by_elimination, float_slope.by_eigenvectors, float_slope.by_schur_form])
@each_model
def test_each_solver_keeps_its_bound(method, rule, init, monkeypatch):
    monkeypatch.setattr(float_slope, "_suitable_solvers", lambda *_: [method])
    monkeypatch.setattr(coalescence, "_SYLVESTER_BLOCK", 4)
    tame = ["path:16", "lollipop:14,7", "star:15", "superstar:2,3,5", *random_networks(5, 8, [7, 10])]
    wild = list(random_networks(6, 16, [5, 9], wide_weight))
    for source in tame + wild:
        batch, model = batch_of(source), Model(rule, init)
        (phi,), (slope,), (bound,) = float_slope.weak_slopes(batch, model)
        assert bound == math.inf or holds(phi, slope, bound, exact_slope(batch.graph(0), model))
        if source in tame and not (batch.directed and method is float_slope.by_eigenvectors):
            assert bound < 1e-9


def test_the_bound_does_not_trust_the_solver(monkeypatch):
    rng = np.random.default_rng(1)

    def noisy(laplacian, fixation):
        solve = coalescence.by_elimination(laplacian, fixation)
        return lambda source: solve(source) * rng.uniform(1, 1.001, source.shape)

    monkeypatch.setattr(float_slope, "_suitable_solvers", lambda *_: [noisy])
    monkeypatch.setattr(float_slope, "_MAX_REFINEMENTS", 0)
    for graph in random_networks(7, 20, [3, 6]):
        (phi,), (slope,), (bound,) = float_slope.weak_slopes(batch := batch_of(graph), Model())
        assert 1e-6 < bound < 0.5 and holds(phi, slope, bound, exact_slope(batch.graph(0), Model()))


def test_a_large_star_has_its_closed_form():
    leaves, step = 149, Fraction(1, 10**30)
    r = 1 + step
    hub, leaf = r / (leaves + r), leaves * r / (leaves * r + 1)
    ratio = (leaves + r) / (r * (leaves * r + 1))
    phi = (leaves * leaf + hub) / (leaves + 1) / (1 + (1 - hub) * sum(ratio**j for j in range(1, leaves)))
    slope = (phi - Model().law.well_mixed(leaves + 1, r)) / step
    (found,) = graphdb.screen("star:150")
    assert abs(found.slope_at_one - slope) <= found.error_bound < 1e-9


@pytest.mark.parametrize("rule", ["Bd", "dB"])
def test_large_graphs_agree_with_elimination(rule, monkeypatch):
    ring = nx.cycle_graph(50, nx.DiGraph)
    ring.add_edge(0, 20)
    batches = list(map(batch_of, [ring, "superstar:3,10,6", "lollipop:50,25"]))
    found = [float_slope.weak_slopes(batch, Model(rule)) for batch in batches]
    monkeypatch.setattr(float_slope, "_suitable_solvers", lambda *_: [float_slope.by_elimination])
    for batch, fast in zip(batches, found, strict=True):
        slow = float_slope.weak_slopes(batch, Model(rule))
        assert abs(fast.slope - slow.slope) <= fast.bound + slow.bound < 1e-9


def test_a_sign_in_doubt_is_settled_exactly_or_left_empty():
    def nearly_a_cycle(order):
        graph = nx.cycle_graph(order)
        nx.set_edge_attributes(graph, 1, "weight")
        graph.edges[0, 1]["weight"] = 1 + Fraction(1, 10**20)
        return graph

    r = 1 + Fraction(1, 10**80)
    expected = sign(plain(nearly_a_cycle(5), r).phi - Model().law.well_mixed(5, r))
    small, large = graphdb.screen([nearly_a_cycle(5), nearly_a_cycle(120)])
    assert small.weak_selection_sign == sign(small.slope_at_one) == expected != 0
    assert (large.weak_selection_sign, large.strong_selection_sign) == (None, None)
    assert abs(large.slope_at_one) <= large.error_bound < 1e-9


def test_zero_means_that_delta_vanishes():
    graphs = [np.array([[0, 1, 3], [1, 0, 3], [1, 1, 0]]), circulant(150, {0: 1, 1: 2, 7: 3}), "cycle:500"]
    for found in graphdb.screen(graphs):
        assert (found.slope_at_one, found.weak_selection_sign, found.strong_selection_sign) == (0, 0, 0)


def test_weights_past_the_range_of_doubles():
    def path(order):
        rng = random.Random(1)
        return nx.Graph((v, v + 1, {"weight": Fraction(10) ** rng.choice([-200, 200])}) for v in range(order - 1))

    (small,) = graphdb.screen(path(5))
    assert small.slope_at_one == float(graphdb.prove(path(5)).slope_at_one)
    with pytest.warns(UserWarning, match="too uneven"):
        (large,) = graphdb.screen(path(120))
    assert (large.phi_at_one, large.slope_at_one, large.error_bound) == (1 / 120, None, None)
    assert large.weak_selection_sign is None


@each_model
def test_a_batch_gives_what_its_graphs_give_alone(rule, init):
    model, networks = Model(rule, init), map(graphdb.as_graph, random_networks(8, 24, [4]))
    graphs = [graph for graph in networks if graph.directed]
    for chosen in graphs, [graph.without_weights() for graph in graphs]:
        batch, alone = Batch.from_graphs(chosen), [graphdb.screen(graph, rule=rule, init=init)[0] for graph in chosen]
        flat = np.array([found.weak_selection_sign == 0 for found in alone])
        assert screen.weak_selection_signs(batch, model, flat) == [found.weak_selection_sign for found in alone]
        assert strong.strong_selection_signs(batch, model, flat) == [found.strong_selection_sign for found in alone]


def test_the_command(cli):
    rows = cli("screen", "-", "superstar:2,2,3", "--format", "json", stdin=b"Bw\nEt\\w\n").json
    assert list(rows[0])[:7] == [
        *("graph6", "n", "phi_at_one", "slope_at_one", "error_bound"),
        *("weak_selection_sign", "strong_selection_sign"),
    ]
    assert [(row["weak_selection_sign"], row["directed"], row["rule"]) for row in rows[:2]] == [
        (0, False, "Bd"),
        (-1, False, "Bd"),
    ]
    assert rows[2]["directed"] and rows[2]["graph6"].startswith("&")
    assert cli("screen", "path:2001").refuses("at most 2,000")
