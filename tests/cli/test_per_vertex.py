"""Values from each starting vertex, and which vertex is which."""

import networkx as nx
import pytest

import graphdb


def test_simulated_vertices_agree_with_the_known_values(cli):
    """On the path a - b - c at r = 2, Φ is 2/3 from an end and 5/12 from the middle."""
    options = ("-r", 2, "--seed", 1, "--trials", 20_000, "--workers", 1, "--times", "--format", "json")
    rows = cli("simulate", "-", "--per-vertex", *options, stdin=b"a b\nb c").json
    assert {row["vertex"]: row["vertex_phi"] for row in rows} == pytest.approx(
        {"a": 2 / 3, "b": 5 / 12, "c": 2 / 3}, abs=0.015
    )
    (plain,), (middle,) = (
        cli("simulate", "-", *more, *options, stdin=b"a b\nb c").json for more in ([], ["--start=b"])
    )
    assert all(plain.items() <= row.items() for row in rows)
    assert all(rows[1][f"vertex_{name}"] == middle[name] for name in ("phi", "ci_low", "ci_high", "fixation_time"))
    assert cli("simulate", "Bw", "--per-vertex", "--start", 0).refuses("cannot go with a starting set")


def test_a_mutant_does_best_at_the_leaf_of_the_karate_club():
    club = nx.karate_club_graph()
    (estimate,) = graphdb.simulate(club, 2, trials=1000, seed=1, workers=1, per_vertex=True, unweighted=True)
    assert club.degree[max(estimate.by_vertex, key=estimate.by_vertex.get)] == 1 and len(estimate.by_vertex) == 34
    assert graphdb.to_frame(estimate)["by_vertex[11]"][0] == estimate.vertex_estimates[11].phi
    assert not [name for name in graphdb.to_frame(graphdb.simulate("Bw", 2, trials=10)) if "vertex" in name]


def test_each_command_says_how_it_numbers_the_vertices(cli, order7):
    assert "the input's own label" in cli("solve", "ell:6", "-r", 2, "--per-vertex").err
    shown = cli("show", "ell:6", "--db", order7, "--format", "json").json[0]
    assert f"as in {shown['graph6']}, not as in the input" in cli("show", "ell:6", "--db", order7).out
    (by_name,), (by_edges,) = (
        graphdb.solve(graph, 2, per_vertex=True)
        for graph in (shown["graph6"], nx.Graph(map(tuple, shown["edge_list"])))
    )
    assert by_name.by_vertex == pytest.approx(by_edges.by_vertex)
