"""Mixed updating, the parent start and starting sets, in the solvers and the simulation."""

import random
import re
from fractions import Fraction

import networkx as nx
import pytest

import graphdb
from graphdb.kernels.binding import INSTRUCTION_SETS
from graphdb.moran import choice
from graphdb.moran.pointwise import all_states
from graphdb.moran.process.model import Model
from tests.helpers import fetch, reference
from tests.moran.weighted import random_networks, symmetric_networks, wide_weight
from tests.plain import plain

MODELS = [("mixed:1/2", "uniform"), ("mixed:1/10", "temperature"), ("mixed:3/4", "parent"), ("dB", "parent")]
each_model = pytest.mark.parametrize(("rule", "init"), MODELS)


def reference_cases():
    """The graph, the options and the row."""
    for row in reference("mixed.csv"):
        graph = nx.DiGraph() if ">" in row["edges"] else nx.Graph()
        graph.add_weighted_edges_from(map(int, re.split("[->:]", edge)) for edge in row["edges"].split())
        start = {"init": row["init"]} if row["init"] else {"start": list(map(int, row["start"].split()))}
        yield graph, {"rule": row["rule"], **start}, row


@pytest.fixture(params=["stored", "spread", "lumped"])
def floats(request, monkeypatch):
    """Sends graphs of order 6 and up down each of the float solvers."""
    if request.param == "spread":
        monkeypatch.setattr(all_states, "SPREAD_ORDER", 6)
    if request.param == "lumped":
        monkeypatch.setattr(choice, "solves_in_batches", lambda *_: False)
        monkeypatch.setattr(choice, "_STATES_PER_ORBIT", 1)


def check_reference(solver):
    for graph, options, row in reference_cases():
        (found,) = graphdb.solve(graph, row["r"], solver=solver, times=True, **options)
        assert found.solver == solver
        for name in ("phi", "phi0", "absorption_time", "fixation_time"):
            assert getattr(found, name) == pytest.approx(float(row[name]), rel=2e-12), (name, row)


def test_the_exact_solver_matches_the_reference():
    check_reference("exact")


def test_the_float_solvers_match_the_reference(floats):
    check_reference("float")


def test_the_simulation_agrees_with_the_reference():
    for graph, options, row in reference_cases():
        (found,) = graphdb.simulate(graph, row["r"], trials=5000, seed=1, times=True, workers=1, **options)
        assert found.phi0 == pytest.approx(float(row["phi0"]), rel=2e-12)
        for name, prefix in (("phi", ""), ("absorption_time", "absorption_time_"), ("fixation_time", "fixation_time_")):
            width = getattr(found, f"{prefix}ci_high") - getattr(found, f"{prefix}ci_low")  # four standard errors
            assert abs(getattr(found, name) - float(row[name])) < width, (name, row)


def test_the_slopes_match_the_reference():
    for graph, options, row in reference_cases():
        if row["init"]:
            (found,), proof = graphdb.screen(graph, **options), graphdb.prove(graph, **options)
            expected = pytest.approx((float(row["phi_at_one"]), float(row["slope_at_one"])), abs=1e-11)
            assert (found.phi_at_one, found.slope_at_one) == expected
            assert (proof.phi(1), proof.slope_at_one) == expected


def test_the_published_value_of_the_star(cli):
    (row,) = cli("solve", "star:4", "-r", "7/4", "--rule", "mixed:0.5", "--exact", "--format", "json").json
    assert (row["phi_exact"], row["rule"]) == ("459565448925/1133225623264", "mixed:1/2")


@each_model
def test_the_exact_function_is_that_of_the_definition(rule, init):
    for graph in [*random_networks(1, 8, [2, 3, 4, 5]), *list(symmetric_networks())[::4]]:
        proof, expected = graphdb.prove(graph, rule=rule, init=init), plain(graph, "7/5", rule, init)
        assert proof.phi("7/5") == expected.phi
        assert proof.delta("7/5") == expected.phi - plain(nx.complete_graph(len(graph)), "7/5", rule).phi
        (found,) = graphdb.solve(graph, "7/5", exact=True, per_vertex=True, times=True, rule=rule, init=init)
        assert found.by_vertex_exact == expected.by_vertex
        assert found.fixation_time_unweighted == float(expected.times[2])


@pytest.mark.parametrize(("rule", "init"), [*MODELS[1:], ("mixed:1e-30", "parent"), ("mixed:0." + "9" * 30, "uniform")])
def test_float_bounds_hold_against_exact_values(floats, rule, init):
    for graph in [*random_networks(2, 2, [6]), *random_networks(3, 4, [4], wide_weight), nx.lollipop_graph(4, 3)]:
        grid = ["1/1000", "9/10", 30]
        exact = graphdb.solve(graph, grid, exact=True, rule=rule, init=init)
        for found, truth in zip(graphdb.solve(graph, grid, solver="float", rule=rule, init=init), exact, strict=True):
            assert abs(Fraction(found.phi) - truth.phi_exact) <= found.error_bound <= 1e-12
            assert (found.solver, found.sign) == ("float", truth.sign)


@pytest.mark.parametrize("instruction_set", INSTRUCTION_SETS)
def test_each_instruction_set_takes_a_mixed_rule_and_a_set(floats, monkeypatch, instruction_set):
    monkeypatch.setattr(all_states, "instruction_set", lambda: instruction_set)
    options = {"rule": "mixed:1/3", "start": [0, 5, 6], "times": True}
    found, truth = (graphdb.solve(nx.lollipop_graph(4, 3), 3, solver=s, **options)[0] for s in ("float", "exact"))
    assert abs(Fraction(found.phi) - truth.phi_exact) <= found.error_bound
    assert found.fixation_time == pytest.approx(truth.fixation_time, rel=1e-10)


@pytest.mark.parametrize("rule", ["Bd", "dB", "mixed:2/7"])
def test_any_starting_set_is_that_of_the_definition(rule):
    rng = random.Random(4)
    for graph in [*random_networks(5, 4, [2, 4, 5]), nx.star_graph(4), nx.cycle_graph(5), nx.complete_graph(4)]:
        start = rng.sample(list(graph), rng.randrange(1, len(graph)))
        expected = plain(graph, 2, rule, mutants=start).phi
        well_mixed = plain(nx.complete_graph(len(graph)), 2, rule, mutants=range(len(start))).phi
        # So many values come from the whole function.
        assert graphdb.solve(graph, "2:200:1", rule=rule, start=start, exact=True)[0].phi_exact == expected
        found, neutral = graphdb.solve(graph, [2, 1], rule=rule, start=start)
        assert abs(Fraction(found.phi) - expected) <= found.error_bound
        assert (found.phi0, found.sign) == (float(well_mixed), (expected > well_mixed) - (expected < well_mixed))
        assert neutral.phi == pytest.approx(float(plain(graph, 1, rule, mutants=start).phi), abs=1e-12)


def test_a_set_is_named_by_the_labels_of_the_input(cli, tmp_path):
    (tmp_path / "star.csv").write_text('source,target\nb,hub\nhub,"c,d"\nhub,7\n')
    expected = float(plain(nx.star_graph(3), 2, mutants=[0, 1]).phi)
    for words in (["--start", "hub,7"], ["--start", "c,d", "--start", "hub"], ["--start", "b, hub, b"]):
        (row,) = cli("solve", "star.csv", "-r", 2, *words, "--format", "json").json
        assert (row["phi"], row["init"]) == (pytest.approx(expected, abs=1e-12), "set")
    (row,) = cli("simulate", "star.csv", "-r", 2, "--start", "hub,b", "--seed", 1, "--format", "json").json
    assert (row["phi"], row["start"]) == (pytest.approx(expected, abs=0.01), "b,hub")
    lattice = nx.grid_2d_graph(2, 3)
    assert graphdb.solve(lattice, 2, start=(0, 1))[0].start == ((0, 1),)
    assert [found.start for found in graphdb.solve(["star:4", "path:5"], 2, start=iter([2, 0]))] == [(0, 2)] * 2


@pytest.mark.parametrize("command", ["solve", "simulate"])
@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--start", "0,9"], "names '9', which is no vertex"),
        (["--start", ""], "is empty"),
        (["--start", "0,1", "--start", "2,3"], "whole graph"),
        (["--start", "0", "--init", "uniform"], "cannot go with --init"),
        (["--rule", "mixed"], "mixed:D"),
        *(
            (["--rule", f"mixed:{text}"], "from 0 to 1")
            for text in ("", "2", "-0.1", "1/0", "nan", "1e-99999999", "1'")
        ),
        (["--rule", "mixed:1e-31"], "at most 30 decimals"),
    ],
)
def test_a_bad_start_or_rule_is_refused(cli, command, words, complaint):
    assert cli(command, "star:4", "-r", 2, *words).refuses(complaint)


@pytest.mark.parametrize("options", [{"per_vertex": True}, {"init": "parent"}])
def test_a_set_excludes_the_other_starts(options):
    with pytest.raises(graphdb.InputError, match="cannot go with"):
        graphdb.solve("star:4", 2, start=[0], **options)


def test_each_rule_has_one_name():
    assert (Model("mixed:0"), Model("mixed:1.0")) == (Model("Bd"), Model("dB"))
    assert {Model(f"mixed:{text}").rule for text in ("0.5", "1/2", "2/4", "5e-1", " .50")} == {"mixed:1/2"}


def test_the_parent_start_is_uniform_under_birth_death():
    (parent,), (uniform,) = (graphdb.enclose("ell:2,3", init=init) for init in ("parent", "uniform"))
    assert (parent.regime, parent.crossings) == ("suppressor-amplifier", uniform.crossings)


@pytest.mark.parametrize(
    ("rule", "init", "options"),
    [
        ("mixed:0.5", "parent", {}),
        ("mixed:0.1", "temperature", {"solver": "float", "times": True}),
        ("dB", "parent", {"solver": "float"}),
        ("mixed:0.5", "parent", {"directed": True, "max_order": 3}),
    ],
)
def test_a_database_builds_and_verifies(tmp_path, rule, init, options):
    path = tmp_path / "graphs.sqlite"
    graphdb.build(path, **({"max_order": 5} | options), grid="0.5,1,2", rule=rule, init=init, workers=1)
    checked = graphdb.verify(path, sample=10, seed=1, workers=1)
    assert checked.ok and checked.sampled >= 6, checked.problems
    assert fetch(path, "SELECT DISTINCT rule, init FROM graphs") == [(Model(rule).rule, init)]
    if "directed" not in options:
        star = graphdb.solve("star:5", 2)[0].graph6
        ((phi,),) = fetch(path, "SELECT phi FROM fixation WHERE graph6 = ? AND r = 2", star)
        assert phi == pytest.approx(float(plain(nx.star_graph(4), 2, rule, init).phi), abs=1e-12)


def test_a_database_takes_its_rule_by_any_name(cli):
    for db, first, second in (("a.sqlite", "mixed:1", "dB"), ("b.sqlite", "mixed:0.25", "mixed:1/4")):
        assert cli("build", "--max-order", 2, "--rule", first, "--db", db, "--workers", 1).status == 0
        assert cli("build", "--max-order", 4, "--rule", second, "--db", db, "--workers", 1).status == 0
        assert cli("sql", "SELECT DISTINCT rule FROM graphs", "--db", db, "--format", "json").json == [{"rule": second}]
        assert cli("build", "--max-order", 4, "--rule", "mixed:0.3", "--db", db).status == 2
