import networkx as nx
import pytest

import graphdb
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.pipeline import climbing
from graphdb.pipeline.climbing import Objective
from tests.helpers import canonical

ORDER_6 = [graph for graph in nx.graph_atlas_g() if len(graph) == 6 and nx.is_connected(graph)]


@pytest.mark.parametrize(
    ("aim", "r", "rule", "greatest_first"),
    [
        ("suppressor", 4, "Bd", False),
        ("amplifier", 1.5, "Bd", True),
        ("suppressor", 0.5, "Bd", True),
        ("suppressor", 2, "dB", False),
        ("suppressor", None, "Bd", False),
        ("amplifier", None, "Bd", True),
    ],
)
def test_it_finds_the_best_of_all_graphs(aim, r, rule, greatest_first):
    if r is None:
        everything = {found.graph6: found.slope_at_one for found in graphdb.screen(ORDER_6, rule=rule)}
    else:
        everything = {found.graph6: found.delta for found in graphdb.solve(ORDER_6, r, rule=rule)}
    best = graphdb.search(6, aim, r, seed=1, limit=3, rule=rule, workers=1)
    assert [found.graph6 for found in best] == sorted(everything, key=everything.get, reverse=greatest_first)[:3]
    for found in best:
        assert (found.delta if r else found.slope_at_one) == pytest.approx(everything[found.graph6], abs=1e-12)
    assert best[0].meets_aim


def test_the_star_is_found_among_far_too_many_graphs():
    (best,) = graphdb.search(12, "amplifier", steps=120, seed=2, limit=1, workers=1)
    assert best.graph6 == canonical_graph6(graphdb.as_graph("star:12"))


@pytest.mark.parametrize(("order", "r"), [(11, 2), (20, None)])
def test_the_seed_alone_decides(order, r):
    def run(seed, workers):
        return graphdb.search(order, "suppressor", r, steps=12, seed=seed, limit=1000, workers=workers)

    alone = run(5, 1)
    assert alone == run(5, 2)
    assert [found.graph6 for found in alone] != [found.graph6 for found in run(6, 1)]


def test_no_graph_is_solved_twice(monkeypatch):
    solved, solve = [], Objective.__call__
    monkeypatch.setattr(Objective, "__call__", lambda self, names: solved.extend(names) or solve(self, names))
    (best,) = graphdb.search(7, "suppressor", 2, seed=3, limit=1, workers=1)
    assert 400 < best.graphs_solved == len(solved) == len(set(map(canonical, solved))) <= 853


@pytest.mark.parametrize("order", [8, 12])
def test_an_interrupted_search_prints_its_best(order, cli, monkeypatch):
    rounds, run = iter(range(2)), climbing.Climb.run

    def advance(count):
        if next(rounds):
            raise KeyboardInterrupt

    monkeypatch.setattr(climbing.Climb, "run", lambda self, *arguments: run(self, *arguments[:-1], advance))
    outcome = cli("search", "--order", order, "--for", "amplifier", "-r", 2, "--workers", 1, "--format", "graph6")
    assert outcome.status == 130 and "best found" in outcome.err
    deltas = [found.delta for found in graphdb.solve(outcome.out.split(), 2) if found.n == order]
    assert len(deltas) == len(outcome.out.split()) > 1 and deltas == sorted(deltas, reverse=True)


def test_the_command(cli):
    search = ("search", "--workers", 1, "--for", "suppressor", "--order")
    (row,) = cli(*search, 6, "-r", 10, "--limit", 1, "--seed", 1, "--format", "json").json
    assert (row["graph6"], row["n"], row["status"], row["seed"]) == ("Et\\w", 6, "best found", 1) and row["delta"] < 0
    assert "no suppressor was found" in cli(*search, 4, "-r", 2).err
    assert len(cli(*search, 2, "-r", 2).out.splitlines()) == 2
    header, first = cli(*search, 50, "--steps", 1, "--limit", 1).out.splitlines()
    assert "slope_at_one" in header and graphdb.as_graph(first.split()[0]).n == 50


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((17, "-r", 2), "up to order 16"),
        ((51,), "up to order 50"),
        ((1,), "at least 2"),
        ((6, "-r", 1), "by the slope"),
        ((6, "-r", 2, "-r", 3), "one value"),
        ((6, "-r", "1e9"), "0.001 to 1000"),
        ((6, "--steps", 0), "at least 1"),
        ((6, "--limit", 0), "at least 1"),
    ],
)
def test_refusals(arguments, words, cli):
    assert cli("search", "--for", "amplifier", "--order", *arguments).refuses(words)


def test_a_positive_slope_is_no_amplifier_with_a_temperature_start():
    (best,) = graphdb.search(6, "amplifier", steps=20, seed=1, limit=1, init="temperature", workers=1)
    assert best.slope_at_one > 0 > graphdb.prove(best.graph6, init="temperature").delta("1.000001")
    assert not best.meets_aim
