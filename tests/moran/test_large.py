import threading
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import graphdb
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.moran import choice
from graphdb.moran.fitness import parse_values
from graphdb.moran.orbits import find_orbits
from graphdb.moran.pointwise import all_states, threads
from graphdb.moran.pointwise.lumped import solver as lumped_solver
from graphdb.moran.pointwise.lumped.rough_solvers import Elimination, Iteration
from graphdb.moran.values import ValueTable
from tests.helpers import random_graphs
from tests.moran.test_solvers import instruction_set, star_closed_form, times_of  # noqa: F401
from tests.moran.weighted import random_networks, symmetric_networks

MODELS = [("Bd", "temperature"), ("dB", "uniform")]
GRID = parse_values("0.01,0.8,1,1.25,5")


def lumped_table(graph, model):
    table = ValueTable(graph.n, np.zeros(1, bool), GRID, model, times=True, per_vertex=True, fair=False)
    choice.fill_lumped(table, find_orbits(graph, 1000), threads.ONE_THREAD)
    return table


def assert_within_bounds(table, exact):
    for phi, bound, truth in zip(table.phi[0], table.bound[0], exact, strict=True):
        assert abs(Fraction(phi) - truth.phi_exact) <= bound


@pytest.mark.parametrize("method", [Elimination, Iteration])
@pytest.mark.parametrize(("rule", "init"), MODELS)
def test_floats_on_the_lumped_chain_agree_with_exact_values(monkeypatch, method, rule, init):
    monkeypatch.setattr(lumped_solver, "rough_solvers_for", lambda *_: [method])
    networks = ["comet:12,5", "superstar:2,2,3", *list(symmetric_networks())[::3], *random_networks(1, 4, [5])]
    for graph in map(graphdb.as_graph, networks):
        table = lumped_table(graph, graphdb.Model(rule, init))
        exact = graphdb.solve(graph, GRID, exact=True, rule=rule, init=init, times=True, per_vertex=True)
        assert_within_bounds(table, exact)
        assert not table.inaccurate().any()
        assert table.times[0] == pytest.approx(np.array(list(map(times_of, exact))), rel=1e-9)
        assert table.by_vertex[0, -1, 2] == pytest.approx(list(exact[-1].fixation_time_by_vertex.values()), rel=1e-9)


def test_the_bound_of_a_lumped_solve_that_is_cut_short(monkeypatch):
    """Here the residual dominates, which a converged solve would not test."""
    guess, graph = Elimination.guess, graphdb.as_graph("comet:12,5")

    def spoilt(solver, source):
        x = guess(solver, source)
        x[1:-1] *= 1 + 1e-6 * np.cos(np.arange(len(x) - 2))
        return x

    monkeypatch.setattr(Elimination, "guess", spoilt)
    monkeypatch.setattr(lumped_solver, "_MAX_ROUNDS", 1)
    table = lumped_table(graph, graphdb.Model("Bd", "temperature"))
    assert_within_bounds(table, graphdb.solve(graph, GRID, exact=True, init="temperature"))
    assert table.inaccurate().all() and np.isfinite(table.bound).all()


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize(("rule", "init"), MODELS)
def test_a_spread_solve_agrees_with_exact_values(monkeypatch, rule, init):
    monkeypatch.setattr(all_states, "SPREAD_ORDER", 6)
    for network in [nx.wheel_graph(9), *random_networks(2, 3, [6])]:
        options = {"rule": rule, "init": init, "times": True, "per_vertex": True}
        exact, rounded = (graphdb.solve(network, "0.1,1.25", solver=s, **options) for s in ("exact", "float"))
        for truth, found in zip(exact, rounded, strict=True):
            assert found.solver == "float" and abs(Fraction(found.phi) - truth.phi_exact) <= found.error_bound
            assert found.by_vertex == pytest.approx(truth.by_vertex, rel=1e-11, abs=0)
            assert found.fixation_time_by_vertex == pytest.approx(truth.fixation_time_by_vertex, rel=1e-9)


def test_all_states_of_a_star_give_its_closed_form_with_any_workers(monkeypatch):
    monkeypatch.setattr(choice, "MAX_ORBITS", 1)
    found, again = (graphdb.solve("star:15", "0.25,1.1,3", solver="float", workers=k) for k in (1, 3))
    assert found == again
    for one in found:
        assert abs(Fraction(one.phi) - star_closed_form(15, one.r)) <= one.error_bound <= 1e-12


def test_the_comet_beats_the_star():
    weak, low = graphdb.solve("comet:200,120", "1.05,0.25")
    assert weak.phi == pytest.approx(0.11258655, abs=1e-8) and weak.error_bound <= 1e-12
    assert weak.phi > star_closed_form(200, weak.r) and (weak.sign, low.sign) == (1, -1)


def test_a_value_that_underflows_has_no_sign():
    with pytest.warns(UserWarning, match="sign of Δ is not certified at r = 1/4"):
        lost, small, large = graphdb.solve("star:2200", "0.25,0.9,4", times=True)
    assert (lost.phi, lost.sign, lost.fixation_time) == (0, None, None) and lost.absorption_time > 1
    for found in (small, large):
        assert found.phi == pytest.approx(star_closed_form(2200, found.r), rel=1e-12, abs=0) and found.sign


def test_a_superstar_has_one_name():
    network = graphdb.superstar(5, 5, 3).to_networkx()
    relabelled = nx.DiGraph(sorted(network.edges, key=lambda arc: (arc[0] * 7 % 31, arc[1])))
    names = [canonical_graph6(graphdb.as_graph(g)) for g in (network, relabelled, network.reverse())]
    assert names[0] == names[1] != names[2]


def test_too_little_memory_is_refused_first(monkeypatch):
    monkeypatch.setattr(threads, "free_memory_in_bytes", lambda: 10**8)
    with pytest.raises(graphdb.TooLargeError, match=r"needs 0\.12 GB.*0\.10 GB are free.*screen.*simulate"):
        graphdb.solve(next(random_graphs(12, 1, [20])), 2)


def test_the_limit_of_an_outer_control_group_counts(tmp_path):
    (tmp_path / "membership").write_text("0::/job/step\n")
    for name, limit in (("job", 1000), ("job/step", "max")):
        (tmp_path / name).mkdir()
        for file, text in (("max", limit), ("current", 700), ("stat", "anon 500\ninactive_file 200")):
            (tmp_path / name / f"memory.{file}").write_text(f"{text}\n")
    assert threads._cgroup_room(tmp_path / "membership", tmp_path) == [500]


def test_a_long_solve_shows_progress_and_stops_when_interrupted(monkeypatch):
    class Impatient(graphdb.Progress):
        def start(self, label, total, done=0, unit="graphs"):
            if label == "262,144 states":
                raise KeyboardInterrupt

    monkeypatch.setattr(threads, "_QUIET_SECONDS", 0)
    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        graphdb.solve(next(random_graphs(12, 1, [18])), "1.001:2:0.001", progress=Impatient())
    assert threading.active_count() == before
