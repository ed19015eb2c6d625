"""The theorem on ℓ-graphs is held against the graphs' own adjacency and against the solvers."""

import json
import random
import shutil
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod
from pathlib import Path

import networkx as nx
import pytest
from flint import fmpq

import graphdb
from graphdb import Graph, Model
from graphdb.moran.ell_theorem import check_ell_theorem as checker
from graphdb.moran.ell_theorem.covered import ell_slope, theorem_applies
from graphdb.report import paper
from tests.helpers import shuffled

SOURCE = Path(checker.__file__)
COVERED = [(2, 2), (3, 3), (3, 4), (9, 10), (40, 40)]


def tables(odd):
    rows = map(json.loads, checker.COEFFICIENTS.read_text().splitlines())
    return {word: table for family, word, table in rows if family == odd}


def run_alone(folder, source):
    (folder / SOURCE.name).write_text(source, "utf-8")
    shutil.copy(checker.COEFFICIENTS, folder)
    return subprocess.run([sys.executable, "-I", "-O", folder / SOURCE.name], capture_output=True, text=True)


def test_the_checker_proves_the_theorem_on_its_own(tmp_path):
    source = SOURCE.read_text("utf-8")
    done = run_alone(tmp_path, source)
    assert (done.returncode, done.stderr) == (0, "") and "import graphdb" not in source and "from graphdb" not in source
    assert done.stdout == "Proved: ell:n,n for n >= 2 and ell:n,n+1 for n >= 3 suppress for all r > 1\n"


@pytest.mark.parametrize("degrees", ["a + b, a, b", "a + b, a + 2, b + 2"])
def test_a_wrong_degree_of_the_extra_vertices_fails(tmp_path, degrees):
    done = run_alone(tmp_path, SOURCE.read_text("utf-8").replace("= a + b, a + 1, b + 1", f"= {degrees}"))
    assert done.returncode == 1 and done.stdout == ""
    assert done.stderr.startswith("NOT PROVED: could not show condition 2")


@pytest.mark.parametrize("odd", [0, 1])
def test_the_constant_function_fails(odd):
    with pytest.raises(ArithmeticError, match="condition 4"):
        checker.check_family({"x": [["0"]]}, odd, 3)


def test_the_odd_family_fails_where_it_is_false():
    assert graphdb.solve("ell:2,3", 30, exact=True)[0].sign == 1
    with pytest.raises(ArithmeticError):
        checker.check_family(tables(1), 1, 2)


def test_a_changed_coefficient_fails_for_large_n():
    changed = tables(0)
    changed["yy"][0][1] = "5"
    with pytest.raises(ArithmeticError, match="condition 2 for n >= 4"):
        checker.check_family(changed, 0, 4)


def test_the_tests_of_sign_refuse_what_is_false():
    n, s, k, m = checker.RING.gens()
    assert checker.is_nonnegative((n - 2) * s, 2) and not checker.is_nonnegative((n - 2) * s, 2, strictly=True)
    assert not any(checker.is_nonnegative(p, 2) for p in (n - 3, 1000 - n, s - 1, 1000 - s))
    assert not checker.is_nonnegative((n - 9) ** 2, 2, strictly=True)
    checker.check_triangle(k * (k - 1) + m * (n - k - m))
    for p in (k - m, n - 1 - k - m, k * (k - 2), k**5):  # The last is true, but its degree is too high to expand.
        with pytest.raises(ArithmeticError):
            checker.check_triangle(p)


def function_by_definition(a, b, r):
    t, u = (r - 1) / (2 * r - 1), fmpq(1, a + 1)
    weights = {
        word: sum(fmpq(c) * u**j * t ** (i + 1) for j, row in enumerate(table) for i, c in enumerate(row))
        for word, table in tables(b - a).items()
    }

    @cache
    def function(e, f, k, m):
        letters = {"E": e + f, "P": e * f, "D": e - f, "x": (k + m) * u, "y": (k - m) * u}
        total = sum(weight * prod(letters[letter] for letter in word) for word, weight in weights.items())
        return 1 + fmpq((a + 1) ** 2, (a + b) * (b + 1)) * total

    return function


def replacements_by_adjacency(a, b):
    """Yield each state (e, f, k, m), and count its arcs between unlike vertices by result and by parent's degree."""
    graph = graphdb.ell(a, b)
    first, second = a + b, a + b + 1
    masks = [1 << first, 1 << second, graph.rows[first] & ~(1 << second), graph.rows[second] & ~(1 << first)]
    for state in product((0, 1), (0, 1), range(a + 1), range(b + 1)):
        e, f, k, m = state
        mutants, arcs = e << first | f << second | (1 << k) - 1 | ((1 << m) - 1) << a, Counter()
        assert tuple((mutants & mask).bit_count() for mask in masks) == state
        for parent, row in enumerate(graph.rows):
            change, unlike = (1, row & ~mutants) if mutants >> parent & 1 else (-1, row & mutants)
            for index, mask in enumerate(masks):
                arcs[index, change, graph.degrees[parent]] += (unlike & mask).bit_count()
        yield state, +arcs


@pytest.mark.parametrize(("a", "b"), COVERED)
def test_the_drift_from_the_adjacency_is_not_negative_and_is_the_checkers(a, b):
    n, rng = checker.n, random.Random(a + b)
    unit, cleared = checker.cleared_function(tables(b - a), n, n + b - a)
    drifts = {(e, f): checker.drift(cleared, n, n + b - a, e, f) for e, f in cleared}
    functions = {r: function_by_definition(a, b, r) for r in (fmpq(101, 100), fmpq(2), fmpq(1000))}
    for state, arcs in replacements_by_adjacency(a, b):
        for r, function in functions.items():
            drift = fmpq(0)
            for (index, change, degree), count in arcs.items():
                after = [value + change * (i == index) for i, value in enumerate(state)]
                fitness = r if change == 1 else 1
                drift += fitness * fmpq(count, degree) * (function(*after) / r**change - function(*state))
            assert drift >= 0, (state, r)
            if rng.random() < 20 / (a * b):
                point = fmpq(a), r - 1, fmpq(state[2]), fmpq(state[3])
                assert drifts[state[:2]](*point) == drift * unit(*point) * (a + b) * (a + 1) * (b + 1)


@pytest.mark.parametrize(("a", "b"), COVERED)
def test_the_bound_of_the_lemma_lies_between_phi_and_phi0(a, b):
    order = a + b + 2
    for r in (fmpq(11, 10), fmpq(3)):
        function = function_by_definition(a, b, r)
        alone = function(1, 0, 0, 0) + function(0, 1, 0, 0) + a * function(0, 0, 1, 0) + b * function(0, 0, 0, 1)
        bound = (1 - alone / order / r) / (1 - function(1, 1, a, b) / r**order)
        assert bound < (1 - 1 / r) / (1 - 1 / r**order)
        assert graphdb.solve(graphdb.ell(a, b), str(r), workers=1)[0].phi + 1e-12 < float(bound)


def test_exactly_the_covered_graphs_are_recognised_up_to_order_7():
    graphs = [graph for graph in nx.graph_atlas_g()[2:] if nx.is_connected(graph)]
    (found,) = (graph for graph in graphs if theorem_applies(Graph.from_networkx(graph), Model()))
    assert nx.is_isomorphic(found, graphdb.ell(6).to_networkx())


def test_only_halves_that_are_nearly_equal_are_recognised_under_any_labelling():
    for a, b in product(range(1, 9), repeat=2):
        graph = Graph.from_networkx(shuffled(graphdb.ell(a, b).to_networkx(), a * b))
        assert theorem_applies(graph, Model()) == (a == b >= 2 or (abs(a - b) == 1 and min(a, b) >= 3))
    assert theorem_applies(graphdb.ell(5000), Model()) and theorem_applies(graphdb.ell(2500, 2499), Model())


@pytest.mark.parametrize(("a", "b"), [(2, 2), (3, 3), (3, 4)])
def test_other_graphs_with_the_same_degrees_are_not_recognised(a, b):
    ell, verdicts = graphdb.ell(a, b).to_networkx(), set()
    for seed in range(40):
        other = ell.copy()
        nx.connected_double_edge_swap(other, 10, seed=seed)
        verdicts.add(verdict := theorem_applies(Graph.from_networkx(other), Model()))
        assert verdict == nx.is_isomorphic(other, ell)
    assert False in verdicts


def test_other_models_weights_loops_and_directions_are_not_covered():
    ell = graphdb.ell(8)
    for model in (Model("dB"), Model("mixed:0.001"), Model(init="temperature"), Model(init="parent")):
        assert not theorem_applies(ell, model)
    first, *others = ell.edges()
    variants = [[(*first, 2), *others], [first, *others, (0, 0)]]
    assert not any(theorem_applies(Graph.from_edges(edges), Model()) for edges in variants)
    assert not theorem_applies(Graph(ell.rows, directed=True), Model())


def test_the_slope_agrees_with_the_exact_function_and_with_floats():
    for a, b in [(2, 2), (3, 3), (3, 4), (4, 5)]:
        assert ell_slope(a + b + 2) == graphdb.prove(graphdb.ell(a, b)).slope_at_one
    assert float(ell_slope(101)) == pytest.approx(graphdb.screen(graphdb.ell(49, 50))[0].slope_at_one, abs=1e-9)
    assert Fraction(-1, 10**8) < ell_slope(30_000) < 0


def test_the_report_sets_the_theorem_beside_the_conjecture(monkeypatch):
    ells = {6: graphdb.prove("ell:6")}
    claim = paper.conjecture(ells)
    assert claim.verdict == "agrees" and "conjecture" in claim.statement and "ell:n,n for n >= 2" in claim.computed
    monkeypatch.setitem(checker.LEAST_N, 1, 2)
    assert paper.conjecture(ells).verdict == "MISMATCH"
