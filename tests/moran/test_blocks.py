"""Symmetry that exchanges whole blocks."""

import math
import random
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest

import graphdb
from graphdb.graphs import normal_forms, orbit_keys
from graphdb.graphs.quotient import Quotient
from graphdb.graphs.twins import twin_classes, twin_groups
from graphdb.moran.orbits import find_orbits
from tests.helpers import shuffled
from tests.moran.weighted import random_networks, symmetric_networks
from tests.plain import plain


def legs(count, length, end=None):
    """A spider, or with an `end` a bundle of paths between two vertices."""
    graph = nx.Graph()
    for leg in range(count):
        nx.add_path(graph, ["hub", *((leg, k) for k in range(length)), *([end] if end else [])])
    return graph


def copies_on_a_hub(block, count):
    graph = nx.disjoint_union_all([block] * count)
    arcs = [arc for v in range(0, len(graph), len(block)) for arc in (("hub", v), (v, "hub"))]
    graph.add_edges_from(arcs, **({"weight": 1} if nx.is_weighted(block) else {}))
    return graph


def shapes():
    yield from (legs(4, 2), legs(3, 3, "end"), legs(4, 2, "end"), nx.complement(legs(4, 2)), "fan:4,0.1")
    yield from (nx.balanced_tree(2, 3), nx.petersen_graph(), nx.hypercube_graph(3), "superstar:3,2,3")
    yield from (nx.complete_multipartite_graph(2, 2, 2, 3, 3), copies_on_a_hub(nx.cycle_graph(5), 2))
    yield nx.cartesian_product(nx.complete_graph(3), nx.complete_graph(3))
    yield from symmetric_networks()
    yield from (copies_on_a_hub(block, 3) for block in random_networks(1, 8, [2, 3]))


def test_normal_forms_give_the_orbits_that_nauty_does(monkeypatch):
    monkeypatch.setattr(normal_forms, "_MAX_LISTED", 1)
    monkeypatch.setattr(normal_forms, "_MIN_COUNTED", 2)
    for graph in map(graphdb.as_graph, shapes()):
        classes = twin_classes(graph, twin_groups(graph))
        quotient = Quotient(classes, graph.is_simple)
        form = normal_forms.normal_form(quotient, *quotient.coloured([0] * quotient.size)[0].automorphisms(), math.inf)
        vectors = np.array(list(product(*(range(size + 1) for size in classes.sizes))), np.int16)
        forms = normal_forms.as_strings(form(vectors)).tolist()
        names = [(found.certificate(), colours) for found, colours in map(quotient.coloured, vectors.tolist())]
        assert len(set(forms)) == len(set(zip(forms, names, strict=True))) == len(set(names))
        assert form.min_orbit_count(np.array(classes.sizes)) <= len(set(names))
        assert (form.copies(vectors).sum(axis=1) == quotient.size).all()


@pytest.mark.parametrize("rule", ["Bd", "mixed:1/3"])
def test_one_move_stands_for_its_copies(monkeypatch, rule):
    monkeypatch.setattr(normal_forms, "_MAX_LISTED", 1)
    monkeypatch.setattr(normal_forms, "_MIN_COUNTED", 2)
    for graph in [legs(3, 2), legs(2, 2, "end"), *(copies_on_a_hub(b, 3) for b in random_networks(2, 2, [2]))]:
        (found,), expected = graphdb.solve(graph, 2, rule=rule, exact=True, times=True), plain(graph, 2, rule)
        assert (found.phi_exact, found.fixation_time) == (expected.phi, float(expected.times[1]))
        assert graphdb.prove(graph, rule=rule).phi(2) == expected.phi


@pytest.mark.parametrize(
    ("graph", "states_of_block", "blocks"),
    [("fan:50,0.01", 3, 50), (nx.windmill_graph(12, 4), 4, 12), (legs(12, 2), 4, 12), ("superstar:7,2,3", 6, 7)],
)
def test_blocks_need_no_call_of_nauty_for_a_state(monkeypatch, graph, states_of_block, blocks):
    calls, coloured = [], Quotient.coloured
    monkeypatch.setattr(Quotient, "coloured", lambda *arguments: calls.append(1) or coloured(*arguments))
    orbits = find_orbits(graphdb.as_graph(graph), 10_000)
    # The hub's type, and a multiset of the states of the blocks; less the two absorbing states.
    assert len(orbits) <= 2 * math.comb(blocks + states_of_block - 1, blocks) - 2
    assert len(calls) < 5


def test_a_group_that_is_too_costly_to_take_apart_goes_to_nauty(monkeypatch):
    expected = graphdb.solve(legs(6, 2), 2, exact=True)
    monkeypatch.setattr(orbit_keys, "normal_form", lambda *_: None)
    assert graphdb.solve(legs(6, 2), 2, exact=True) == expected


def fan_by_counting(blades, weight, r):
    """Φ under dB. A state is the hub's type, and how many blades have one mutant and two."""
    from scipy.sparse import dok_array
    from scipy.sparse.linalg import spsolve

    states = [(hub, one, two) for hub in (0, 1) for one in range(blades + 1) for two in range(blades + 1 - one)]
    index, matrix = {state: i for i, state in enumerate(states)}, dok_array((len(states),) * 2)

    def wins(mutant, resident):
        return r * mutant / (r * mutant + resident)

    for i, (hub, one, two) in enumerate(states):
        alone, helped = (wins(mate + weight * hub, 1 - mate + weight * (1 - hub)) for mate in (0, 1))
        at_hub = wins(one + 2 * two, 2 * blades - one - 2 * two)
        moves = {
            (1 - hub, one, two): 1 - at_hub if hub else at_hub,
            (hub, one + 1, two): 2 * (blades - one - two) * alone,
            (hub, one - 1, two): one * (1 - alone),
            (hub, one - 1, two + 1): one * helped,
            (hub, one + 1, two - 1): 2 * two * (1 - helped),
        }
        matrix[i, i] = sum(moves.values()) or 1
        for target, rate in moves.items():
            if rate:
                matrix[i, index[target]] = -rate
    fixes = spsolve(matrix.tocsc(), 1.0 * (np.arange(len(states)) == index[1, 0, blades]))
    return (fixes[index[1, 0, 0]] + 2 * blades * fixes[index[0, 1, 0]]) / (2 * blades + 1)


def test_a_fan_of_fifty_blades_in_any_labelling():
    fan = graphdb.as_graph("fan:50,0.01").to_networkx()
    mixed_up = shuffled(fan, 1)
    mixed_up.add_edges_from(random.Random(1).sample(list(fan.edges(data=True)), fan.number_of_edges()))
    for found in graphdb.solve([fan, mixed_up], 1.2, rule="dB"):
        assert found.phi == pytest.approx(fan_by_counting(50, 0.01, 1.2), abs=1e-11)
        assert found.error_bound < 1e-12


def test_the_float_bound_holds_where_moves_have_copies():
    for rule, start in (("dB", None), ("mixed:1/4", [0, 1, 2, 3])):
        found, truth = (
            graphdb.solve("fan:9,0.1", 1.2, rule=rule, start=start, solver=s)[0] for s in ("float", "exact")
        )
        assert found.solver == "float" and abs(Fraction(found.phi) - truth.phi_exact) <= found.error_bound < 1e-13
