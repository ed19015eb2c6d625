"""Every rule and start goes through every solver, and a rule that states no fact is solved rightly or refused."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import graphdb
from graphdb.graphs.batch import Batch
from graphdb.moran import choice
from graphdb.moran.fitness import parse_values
from graphdb.moran.orbits import find_orbits
from graphdb.moran.pointwise.all_states import fill_iteratively
from graphdb.moran.pointwise.continuation import fill_by_continuation
from graphdb.moran.pointwise.threads import ONE_THREAD
from graphdb.moran.process import rules
from graphdb.moran.process.model import INITS
from graphdb.moran.process.steps import PLACE, Step
from graphdb.moran.values import Values
from tests import plain as definition
from tests.moran.weighted import random_networks
from tests.plain import plain

GRID = parse_values("0.5,1.25,1.5,2.5,3,4,5,6")
GRAPHS = [nx.star_graph(4), nx.cycle_graph(5), *random_networks(30, 4, [4, 5])]
TINY = Fraction(1, 10**20)


def float_tables(graph, model):
    """Yield a table that each float solver has filled alone, and one from the list that `solve` goes down."""
    fills = [
        lambda values: fill_iteratively(values, np.ones(values.phi.shape, bool)),
        lambda values: choice.fill_lumped(values, find_orbits(graph, 100), ONE_THREAD),
        fill_by_continuation,
        choice.fill_by_floats,  # which starts with the pencil, where that applies
    ]
    for fill in fills:
        fill(values := Values(Batch.from_graphs([graph]), GRID, model, times=False))
        yield values


def assert_values_are_right(network, rule, init):
    model, expected = {"rule": rule, "init": init}, [plain(network, r, rule, init).phi for r in GRID]
    assert [found.phi_exact for found in graphdb.solve(network, GRID, exact=True, **model)] == expected
    assert list(map(graphdb.prove(network, **model).phi, GRID)) == expected
    for values in float_tables(graphdb.as_graph(network), graphdb.Model(**model)):
        for phi, bound, truth in zip(values.phi[0], values.error[0], expected, strict=True):
            assert abs(Fraction(phi) - truth) <= bound < 1e-11


def delta(network, r, rule, init):
    return plain(network, r, rule, init).phi - plain(nx.complete_graph(len(network)), r, rule).phi


@pytest.mark.parametrize("init", INITS)
@pytest.mark.parametrize("rule", ["Bd", "dB", "mixed:1/2", "mixed:1/5"])
def test_every_solver_follows_the_definition(rule, init):
    model = {"rule": rule, "init": init}
    for network in GRAPHS:
        assert_values_are_right(network, rule, init)
        truth = plain(network, 2, rule, init)
        for solver in ("exact", "float"):
            (found,) = graphdb.solve(network, 2, solver=solver, times=True, **model)
            times = found.absorption_time, found.fixation_time, found.fixation_time_unweighted
            assert times == pytest.approx(list(map(float, truth.times)), rel=1e-9)
        (estimate,) = graphdb.simulate(network, 2, trials=40_000, seed=1, workers=1, **model)
        assert abs(estimate.phi - truth.phi) < 0.0125  # five standard errors
        (ends,) = graphdb.screen(network, **model)
        at_one, near_one, far = (delta(network, r, rule, init) for r in (1, 1 + TINY, 1 / TINY))
        assert abs(ends.slope_at_one - (near_one - at_one) / TINY) <= ends.error_bound + 1e-15
        assert (ends.weak_selection_sign, ends.strong_selection_sign) == (np.sign(near_one), np.sign(far))


@pytest.fixture
def selection_on_death(monkeypatch):
    """Add a rule in which the unfit die first, and a parent is then drawn by weight alone.

    Its rates are linear in r like those of Birth-death, but the place is drawn first, and the theorems do not hold.
    """

    def replacements(graph, mutants, r, rule):
        frailty = {v: 1 / r if v in mutants else Fraction(1) for v in graph}
        arcs = [(v, w, Fraction(data.get("weight", 1))) for v in graph for w, data in graph[v].items()]
        for v, w, weight in arcs:
            yield v, w, frailty[w] / sum(frailty.values()) * weight / sum(x for _, place, x in arcs if place == w)

    rule = rules.Rule("Db", {Step(PLACE, parents_compete=False): Fraction(1)}, frozenset())
    monkeypatch.setitem(rules.RULES, "Db", rule)
    monkeypatch.setattr(definition, "replacements", replacements)
    yield rule.name
    rules.parse_rule.cache_clear()


@pytest.mark.parametrize("init", INITS)
def test_a_made_up_rule_is_solved_rightly_or_refused(selection_on_death, init, tmp_path):
    model = {"rule": selection_on_death, "init": init}
    for network in GRAPHS:
        assert_values_are_right(network, selection_on_death, init)
        assert graphdb.prove(network, **model).delta(2) == delta(network, 2, selection_on_death, init)
    refusing = [
        lambda: graphdb.solve("star:5", 2, times=True, **model),
        lambda: graphdb.solve("star:5", 2, times=True, exact=True, **model),
        lambda: graphdb.simulate("star:5", 2, **model),
        lambda: graphdb.screen("star:5", **model),
        lambda: graphdb.build(tmp_path / "db", order=4, workers=1, **model),
    ]
    for method in refusing:
        with pytest.raises(graphdb.InputError, match="which the rule Db does not state"):
            method()


def test_a_lottery_between_unknown_steps_is_refused():
    steps = dict.fromkeys([rules.DEATH_FIRST, Step(PLACE, parents_compete=False)], Fraction(1, 2))
    with pytest.raises(graphdb.InputError, match="does not state"):
        rules.Rule("odd", steps, frozenset())


@pytest.mark.parametrize(
    ("graph", "r", "rule", "solver"),
    [
        ("comet:73,65", 1.5, "Bd", "float"),
        ("fan:30,0.01", 1.2, "dB", "float"),
        ("cycle:100", 1.5, "dB", "exact"),
        ("star:200", None, "Bd", "exact"),
    ],
)
def test_auto_takes_the_solver_that_the_benchmark_finds_quicker(graph, r, rule, solver):
    assert {found.solver for found in graphdb.solve(graph, r, rule=rule)} == {solver}
