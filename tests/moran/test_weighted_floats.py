import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import graphdb
from graphdb.graphs.batch import Batch
from graphdb.moran.evaluation import evaluate
from graphdb.moran.fitness import DEFAULT_GRID
from graphdb.moran.rational import sign
from graphdb.moran.regimes import regime_name
from graphdb.moran.values import Values
from tests.helpers import each_model, random_graphs
from tests.moran.test_solvers import HARD_GRID, instruction_set, times_of  # noqa: F401
from tests.moran.weighted import circulant, random_networks, reference_rows, symmetric_networks, wide_weight
from tests.plain import plain

TIMES = "absorption_time", "fixation_time", "fixation_time_unweighted"


def two_scales(rng):
    return rng.choice([1, 10**12])


@pytest.mark.parametrize("solver", ["float", "exact"])
def test_both_solvers_match_the_reference(solver):
    for network, row in reference_rows():
        (found,) = graphdb.solve(network, row["r"], rule=row["rule"], init=row["init"], times=True, solver=solver)
        assert (found.solver, found.directed, found.weighted) == (solver, network.is_directed(), True)
        assert (found.phi, *times_of(found)) == pytest.approx([float(row[key]) for key in ("phi", *TIMES)], rel=1e-10)


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize(("rule", "init"), [("Bd", "uniform"), ("Bd", "temperature"), ("dB", "uniform")])
def test_floats_stay_within_their_bounds(rule, init):
    wide = [network for weight in (wide_weight, two_scales) for network in random_networks(2, 4, [4, 5], weight)]
    for network in [*random_networks(1, 4, [3, 4, 5]), *wide]:
        exact, rounded = (graphdb.solve(network, HARD_GRID, solver=s, rule=rule, init=init) for s in ("exact", "float"))
        for truth, found in zip(exact, rounded, strict=True):
            assert abs(Fraction(found.phi) - truth.phi_exact) <= min(found.error_bound, truth.phi_exact / 10**8)
            assert found.sign == truth.sign == sign(found.delta) and found.error_bound <= 1e-12


@pytest.mark.parametrize("rule", ["Bd", "dB"])
@pytest.mark.parametrize("solver", ["float", "exact"])
def test_each_vertex_has_its_own_times(rule, solver):
    for network in [nx.star_graph(3), *random_networks(3, 4, [4]), *random_networks(4, 4, [4], two_scales)]:
        for found in graphdb.solve(network, "0.5,3", rule=rule, solver=solver, per_vertex=True, times=True):
            truth = plain(network, found.r, rule)
            assert found.by_vertex == pytest.approx(truth.by_vertex, rel=1e-8, abs=0)
            assert found.absorption_time_by_vertex == pytest.approx(truth.absorption_by_vertex, rel=1e-8)
            assert found.fixation_time_by_vertex == pytest.approx(truth.fixation_by_vertex, rel=1e-8)


@pytest.mark.parametrize("rule", ["Bd", "dB"])
def test_twelve_orders_of_magnitude_past_the_exact_fallback(rule):
    """No exact value is in reach, but two labellings must agree, and Φ(1) is 1/N whatever the weights."""
    for network in random_networks(6, 2, [10], two_scales):
        flipped = type(network)()
        flipped.add_nodes_from(reversed(list(network)))
        flipped.update(network)
        (neutral, one), (_, other) = (graphdb.solve(g, "1,2", rule=rule, per_vertex=True) for g in (network, flipped))
        assert one.solver == "float" and one.sign == other.sign is not None
        assert abs(one.phi - other.phi) <= one.error_bound + other.error_bound <= 2e-12
        assert sum(neutral.by_vertex.values()) == pytest.approx(1, abs=1e-12)


def test_weights_beyond_floats_are_solved_exactly_or_refused():
    def faint_path(order):
        return graphdb.Graph.from_edges(
            (v, v + 1, Fraction(10) ** (-290 * (v % 2)) * (v + 1)) for v in range(order - 1)
        )

    (found,) = graphdb.solve(faint_path(4), 2)
    assert found.phi_exact == plain(faint_path(4).to_networkx(), 2).phi
    with pytest.raises(graphdb.GraphdbError, match=r"share under 1e-100.*too many digits"):
        graphdb.solve(faint_path(30), 2)


@each_model
def test_a_symmetric_digraph_is_its_graph(rule, init):
    for network in random_graphs(5, 4, [5, 8]):
        both = (graphdb.solve(g, "0.5,1.5", rule=rule, init=init) for g in (network, network.to_directed()))
        for one, other in zip(*both, strict=True):
            assert abs(one.phi - other.phi) <= one.error_bound + other.error_bound and one.sign == other.sign


def test_doubly_stochastic_weights_are_isothermal_under_birth_death():
    rng = random.Random(1)
    for order in (3, 5, 6):
        matrix = np.roll(np.eye(order, dtype=int), 1, axis=1)
        for _ in range(3):
            matrix[range(order), rng.sample(range(order), order)] += rng.randint(1, 10**6)
        network = nx.DiGraph((i, j, {"weight": int(matrix[i, j])}) for i, j in np.argwhere(matrix).tolist())
        assert graphdb.prove(network).regime == "isothermal"
        assert {(s.delta, s.solver) for s in graphdb.solve(network, init="temperature")} == {(0, "float")}
    assert {s.delta for s in graphdb.solve(circulant(16, {0: 5, 1: 1, 3: 10**9}), solver="float")} == {0}


@pytest.mark.parametrize("rule", ["Bd", "dB"])
def test_the_theorem_holds_of_each_graph_that_it_is_applied_to(rule):
    by_place = nx.DiGraph((i, j, {"weight": j + 1}) for i in range(4) for j in range(4) if i != j)
    networks = [by_place, circulant(4, dict.fromkeys(range(4), 1)), *symmetric_networks()]
    for graph in map(graphdb.as_graph, networks):
        (isothermal,) = Values(Batch.from_graphs([graph]), (Fraction(2),), graphdb.Model(rule), False).isothermal
        assert isothermal == (graphdb.prove(graph, rule=rule).regime == "isothermal")


def test_delta_can_vanish_where_no_theorem_says_so():
    network = nx.from_numpy_array(np.array([[0, 1, 3], [1, 0, 3], [1, 1, 0]]), create_using=nx.DiGraph)
    found = graphdb.solve(network, "2,3")
    assert [(s.phi_exact, s.sign) for s in found] == [(Fraction(4, 7), 0), (Fraction(9, 13), 0)]


@pytest.mark.parametrize("solver", ["auto", "float"])
def test_the_census_of_digraphs_of_order_4(solver):
    arcs = [(i, j) for i in range(4) for j in range(4) if i != j]
    networks = (nx.DiGraph([arc for k, arc in enumerate(arcs) if bits >> k & 1]) for bits in range(1, 4096))
    graphs = [graphdb.Graph.from_networkx(g) for g in networks if len(g) == 4 and nx.is_strongly_connected(g)]
    batch = Batch.from_graph6(sorted(set(Batch.from_graphs(graphs).canonical().graph6())))
    values = Values(batch, DEFAULT_GRID, graphdb.Model(), times=False)
    evaluate(values, solver, with_proofs=False)
    names = list(map(regime_name, values.regime_codes()))
    census = {"suppressor": 57, "amplifier": 16, "isothermal": 6, "suppressor-amplifier": 2, "amplifier-suppressor": 2}
    assert {name: names.count(name) for name in names} == census


def test_a_theorem_gives_a_sign_where_floats_take_no_weight():
    graph = next(random_graphs(1, 1, [14]))
    nx.set_edge_attributes(graph, dict.fromkeys(graph.edges, 1) | {next(iter(graph.edges)): 1e-120}, "weight")
    assert graphdb.screen(graph, init="temperature")[0].strong_selection_sign == -1
