"""The enclosure by interpolation, against exact functions and against solves at complex r."""

import cmath
import math
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest
from flint import fmpq_poly

import graphdb
from graphdb.graphs.batch import Batch
from graphdb.kernels.binding import INSTRUCTION_SETS
from graphdb.moran.enclosure import chebyshev, ends, interpolation
from graphdb.moran.enclosure.samples import ROUGH, Sampler
from graphdb.moran.orbits import find_orbits
from graphdb.moran.pointwise.vertex_values import Goal
from graphdb.moran.process.model import INITS
from tests.helpers import random_graphs
from tests.moran.test_ceilings import RICHTER
from tests.moran.test_enclosure import exact
from tests.moran.weighted import random_networks, symmetric_networks

RULES = ["Bd", "dB", "mixed:1/2", "mixed:1/7"]
each_rule = pytest.mark.parametrize("rule", RULES)
FIRST = np.zeros(1, np.intp)


def assert_agrees_with_the_exact_prover(found, graph):
    proof = graphdb.prove(graph, rule=found.model.rule, init=found.model.init)
    assert (found.regime, found.below_one) == (proof.regime, proof.below_one)
    assert abs(found.slope_at_one - proof.slope_at_one) <= 1e-6
    for ours, theirs in ((found.crossings, proof.crossings), (found.crossings_below_one, proof.crossings_below_one)):
        for root, truth in zip(ours, theirs, strict=True):
            assert proof.delta(root.low) * proof.delta(root.high) <= 0
            assert root.low <= truth.high and truth.low <= root.high < 1.001 * root.low


@each_rule
@pytest.mark.parametrize("init", INITS)
def test_seeded_graphs_have_the_exact_signs_on_both_sides(rule, init):
    graphs = [*random_networks(RULES.index(rule) * 3 + INITS.index(init), 16, [3, 4]), *random_graphs(1, 4, [4, 5])]
    found = graphdb.enclose(graphs, rule=rule, init=init, below_one=True)
    for proof, graph in zip(found, graphs, strict=True):
        assert_agrees_with_the_exact_prover(proof, graph)
    assert sum(proof.method == "exact" for proof in found) <= 3


def jump_chances(graph, r, rule):
    """Return the matrix of jumps between all states by the definition, at any complex r."""
    weights, deaths = nx.to_numpy_array(graph), float(graphdb.Model(rule).law.death_first)
    order, rates = len(graph), np.zeros((2 ** len(graph),) * 2, complex)
    for state in range(1, 2**order - 1):
        is_mutant = state >> np.arange(order) & 1
        fitness = np.where(is_mutant, r, 1)[:, None]
        births = fitness / fitness.sum() * weights / weights.sum(axis=1, keepdims=True)
        steps = (1 - deaths) * births + deaths / order * fitness * weights / (fitness * weights).sum(axis=0)
        for place in range(order):
            rates[state, state ^ 1 << place] = steps[is_mutant != is_mutant[place], place].sum()
        rates[state] /= rates[state].sum()
    return rates


def chances_to_fix(graph, r, rule):
    jumps = jump_chances(graph, r, rule)
    return np.linalg.solve(np.eye(len(jumps)) - jumps, np.eye(len(jumps))[-1])


def sides(graph, chances):
    alone = 1 << np.arange(len(graph))
    return np.array([chances[alone].mean(), chances[len(chances) - 1 - alone].mean()])


def sampler_of(graph, rule, lumped=False):
    found = graphdb.as_graph(graph)
    return Sampler(Batch.from_graphs([found]), graphdb.Model(rule), find_orbits(found, 1000) if lumped else None)


@each_rule
@pytest.mark.parametrize("solver", [*INSTRUCTION_SETS, "lumped", "iterative"])
def test_the_count_of_jumps_is_a_bound_and_a_close_one(monkeypatch, rule, solver):
    if solver == "iterative":
        monkeypatch.setattr("graphdb.moran.enclosure.samples.SPREAD_ORDER", 0)
        monkeypatch.setattr("graphdb.moran.pointwise.all_states.SPREAD_ORDER", 6)
    elif solver != "lumped":
        monkeypatch.setenv("GRAPHDB_SIMD", solver)
    for graph in [nx.star_graph(5), *random_networks(2, 4, [5, 6])][: 1 if solver == "lumped" else None]:
        found = sampler_of(graph, rule, solver == "lumped")(FIRST, fitness := (0.01, 0.5, 1.0), Goal.JUMPS, ROUGH)
        for point, r in enumerate(fitness):
            chances, inner = chances_to_fix(graph, r, rule).real, jump_chances(graph, r, rule).real[1:-1, 1:-1]
            most = (np.linalg.solve(np.eye(len(inner)) - inner, chances[1:-1]) / chances[1:-1]).max()
            assert most <= found.jumps[0, 0, point] < 1.3 * most
            truth = sides(graph, chances)
            assert (np.abs(found.chance[0, :, point] - truth) <= found.error[0, :, point] + 1e-14 * truth).all()


@each_rule
def test_the_bound_in_a_strip_holds_against_complex_solves(rule):
    bend = 1 / 8 if rule == "Bd" else 5 / 8
    for graph, start in product([nx.star_graph(4), nx.path_graph(5), *random_networks(3, 6, [4, 5])], [0, 0.7, 4]):
        edges = math.exp(-start - 0.1), math.exp(-start)
        found = sampler_of(graph, rule)(FIRST, edges, Goal.JUMPS, ROUGH)
        height = math.sqrt(0.8 / (bend * found.jumps.max()) - 0.1**2 / 4)
        for t, turn in product((0, 0.5, 1), (0.5, 1)):
            r = cmath.exp(-start - 0.1 * t + 1j * turn * height)
            real = jump_chances(graph, abs(r), rule).real
            assert (np.abs(jump_chances(graph, r, rule)) <= real / (1 - bend * height**2) + 1e-15).all()
            far, near = (found.chance + found.error)[0].T
            assert (np.abs(sides(graph, chances_to_fix(graph, r, rule))) <= 5 * near ** (1 - t) * far**t).all()


@each_rule
def test_the_bound_in_a_disc_holds_against_complex_solves(rule):
    for graph in [nx.star_graph(4), *random_networks(4, 8, [3, 4, 5])]:
        sampler = sampler_of(graph, rule)
        with np.errstate(all="ignore"):
            (factor,) = ends.disc_factors(sampler.model.law, sampler.rates)
        radius = 0.8 / factor / sampler(FIRST, (0.1 / factor,), Goal.JUMPS, ROUGH).jumps.max() / 1.2
        found, real = sampler(FIRST, (radius,), Goal.JUMPS, ROUGH), jump_chances(graph, radius, rule).real
        assert radius * factor * found.jumps.max() <= 0.8
        for r in (-radius, 1j * radius, radius * cmath.exp(2.5j), -radius / 2):
            assert (np.abs(jump_chances(graph, r, rule)) <= real / (1 - radius * factor)).all()
            assert (np.abs(sides(graph, chances_to_fix(graph, r, rule))) <= 5 * found.chance[0, :, 0]).all()


@each_rule
def test_the_known_zeros_at_both_ends_are_true_and_seldom_too_few(rule):
    spare = []
    for graph in [nx.path_graph(5), *random_networks(5, 12, [3, 4]), *list(symmetric_networks())[2:9]]:
        sampler, delta = sampler_of(graph, rule), graphdb.prove(graph, rule=rule).delta
        if not delta.top.is_zero():
            at_zero = next(power for power, coefficient in enumerate(delta.top.coeffs()) if coefficient)
            spare.append(at_zero - ends.zeros_at_zero(sampler.batch.graph(0), sampler.model.law))
            spare.append(delta.bottom.degree() - delta.top.degree() - ends.zeros_at_infinity(sampler)[0])
    assert min(spare) == 0 and np.count_nonzero(spare) <= 4


@pytest.mark.parametrize("count", [8, 16, 32])
@pytest.mark.parametrize("right_half", [False, True])
def test_a_function_with_a_known_pole_lies_inside_its_enclosure(count, right_half):
    """1/(2 - t) is at most 4 on the ellipse through t = 1.75. The values are spoilt by their whole bound."""
    values = 1 / (2 - chebyshev.nodes(count)) + 1e-11 * (-1) ** np.arange(count)
    size, ellipse = np.array([4.0]), np.array([1.75 + math.sqrt(1.75**2 - 1)])
    ((found,),) = chebyshev.enclose(values[None], np.full((1, count), 1.1e-11), size, ellipse, 1e-15, right_half)
    polynomial, (error, slope_error) = fmpq_poly(list(map(exact, found[:25]))), found[25:27]
    scale = exact(0.5 if right_half else 1)
    for t in map(exact, np.linspace(-1, 1, 41)):
        truth = 1 / (2 - (scale * t + 1 - scale))
        assert abs(polynomial(t) - truth) <= exact(error)
        assert abs(polynomial.derivative()(t) - scale * truth**2) <= exact(slope_error)
    assert error < 10 * 3.0 ** (1 - count) + 1e-9


def test_richters_amplifiers():
    """The weakest crosses at 1.000823369 by a dense solve, and each has the slope (N_eff - 11)/22."""
    found = graphdb.enclose(RICHTER, rule="dB")
    assert {(proof.regime, proof.method) for proof in found} == {("amplifier-suppressor", "enclosure")}
    sizes = [11.095159, 11.012785, 11.005561, 11.000756]
    assert [11 + 22 * proof.slope_at_one for proof in found] == pytest.approx(sizes, abs=1e-6)
    assert found[-1].crossings[0].low - 1e-9 < 1.000823369 < found[-1].crossings[0].high + 1e-9
    for graph, proof in zip(RICHTER, found, strict=True):
        ends_of_interval = [proof.crossings[0].low, proof.crossings[0].high]
        assert [value.sign for value in graphdb.solve(graph, ends_of_interval, rule="dB")] == [1, -1]


def test_graphs_close_to_the_complete_one_under_death_birth():
    nearly_complete = nx.complete_graph(10)
    nearly_complete.remove_edge(0, 1)
    graphs = [nearly_complete, "cycle:10", "bipartite:5,5"]
    for graph, found in zip(graphs, graphdb.enclose(graphs, rule="dB", below_one=True), strict=True):
        assert found.method == "enclosure"
        assert_agrees_with_the_exact_prover(found, graph)


@pytest.mark.parametrize(("graph", "rule"), [("ell:14", "Bd"), ("fan:7,0.1", "dB"), ("bipartite:5,9", "mixed:1/2")])
def test_lumped_chains(graph, rule):
    (found,) = graphdb.enclose(graph, rule=rule, below_one=True)
    assert found.method == "enclosure"
    assert_agrees_with_the_exact_prover(found, graph)


def test_two_suppressors_fall_below_the_complete_graph_for_small_r():
    for found in graphdb.enclose(["GoSoz[", "GcLax{"], below_one=True):
        assert (found.regime, found.below_one, found.method) == ("suppressor", "negative-positive", "enclosure")
        assert_agrees_with_the_exact_prover(found, found.graph6)


def test_a_proof_does_not_depend_on_its_batch():
    graphs = [graph for graph in random_networks(8, 40, [5]) if graph.is_directed()]
    together = graphdb.enclose(graphs, rule="mixed:1/3", below_one=True)
    assert any(proof.crossings for proof in together)
    assert together == [graphdb.enclose(graph, rule="mixed:1/3", below_one=True)[0] for graph in graphs]


def test_very_uneven_weights_go_to_the_exact_prover():
    (found,) = graphdb.enclose("fan:2,1e-30", rule="dB")
    assert (found.method, found.regime) == ("exact", graphdb.prove("fan:2,1e-30", rule="dB").regime)


def test_past_both_provers_a_graph_is_left_unproved_with_its_cause(monkeypatch):
    monkeypatch.setattr("graphdb.moran.proving.MAX_SOLVES", 5)
    (graph,) = random_graphs(9, 1, [11])
    with pytest.raises(graphdb.TooLargeError, match=r"left unproved: its runs take so many jumps.*too large to prove"):
        graphdb.enclose(graph, rule="mixed:1/2")


def test_too_few_nodes_leave_a_graph_undecided_and_never_wrong(monkeypatch):
    """With every piece forced to its fewest nodes, only the bounds stand between the values and a verdict."""
    monkeypatch.setattr(interpolation, "_NODE_COUNTS", np.array([4, 4, 4, 4, 4]))
    monkeypatch.setattr(interpolation, "CROSSING_ACCURACY", 0.3)
    graphs = ["EJ]w", "ell:2,3", "ell:6"]
    graphs = [graphdb.as_graph(graph).to_networkx().to_directed() for graph in graphs]
    for graph, found in zip(graphs, graphdb.enclose(graphs, directed=True), strict=True):
        proof = graphdb.prove(graph)
        assert found.regime == proof.regime
        assert all(proof.delta(Fraction(root.low)) * proof.delta(root.high) <= 0 for root in found.crossings)


@pytest.mark.parametrize("rule", ["dB", "mixed:1/2"])
@pytest.mark.parametrize("shape", [nx.path_graph, nx.cycle_graph])
def test_a_light_loop_makes_a_crossing_near_a_million(shape, rule):
    graph = shape(4)
    graph.add_weighted_edges_from((vertex, vertex, Fraction(1, 10**6)) for vertex in range(4))
    (found,) = graphdb.enclose(graph, rule=rule, below_one=True)
    assert_agrees_with_the_exact_prover(found, graph)
    assert found.crossings[-1].low > 10**5
