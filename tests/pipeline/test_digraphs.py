import statistics
from fractions import Fraction

import networkx as nx
import pytest

import graphdb
from graphdb.graphs import directg
from tests.helpers import contents, each_model, fetch
from tests.plain import plain

# From floats, with exact solves near zero, by a separate solver.
ORDER_4 = {"suppressor": 57, "amplifier": 16, "isothermal": 6, "suppressor-amplifier": 2, "amplifier-suppressor": 2}
OPTIONS = {"directed": True, "workers": 1}


@pytest.fixture(scope="module")
def order4(tmp_path_factory, geng):
    graphdb.build(path := tmp_path_factory.mktemp("digraphs") / "db", max_order=4, **OPTIONS)
    return path


def test_the_census(order4, tmp_path):
    graphdb.build(tmp_path / "floats", order=4, solver="float", **OPTIONS)
    for path in (order4, tmp_path / "floats"):
        assert dict(fetch(path, "SELECT grid_regime, graphs FROM census WHERE n = 4")) == ORDER_4
        assert graphdb.verify(path, sample=100, workers=1).problems == []
    assert fetch(order4, "SELECT graphs, complete FROM orders") == [(1, 1), (5, 1), (83, 1)]
    assert fetch(order4, "SELECT method, count(*) FROM proofs GROUP BY 1") == [("exact", 89)]


@each_model
def test_values_and_signs_agree_with_the_plain_chain(tmp_path, geng, rule, init):
    graphdb.build(tmp_path / "db", order=4, grid="2", solver="float", rule=rule, init=init, **OPTIONS)
    complete = plain(nx.complete_graph(4), 2, rule).phi
    with graphdb.open(tmp_path / "db") as database:
        for row in database.query():
            delta, (stored,) = (
                plain(row.graph.to_networkx(), 2, rule, init).phi - complete,
                database.fixation(row.graph6),
            )
            assert abs(Fraction(stored.delta) - delta) <= row.error_bound and (stored.delta == 0) == (delta == 0)
    assert graphdb.verify(tmp_path / "db", sample=100, workers=1).problems == []


def test_invariants_agree_with_networkx(order4):
    with graphdb.open(order4) as database:
        for row in database.query():
            graph = row.graph.to_networkx()
            degrees = sorted(dict(graph.out_degree).values(), reverse=True)
            temperatures = [sum(Fraction(1, graph.out_degree[w]) for w in graph.predecessors(v)) for v in graph]
            assert (row.edges, row.degree_sequence) == (graph.size(), ",".join(map(str, degrees)))
            assert row.degree_variance == pytest.approx(statistics.pvariance(degrees))
            assert row.temperature_variance == pytest.approx(
                float(statistics.pvariance(temperatures)), rel=1e-12, abs=0
            )
            assert row.triangles == sum(len(cycle) == 3 for cycle in nx.simple_cycles(graph))
            assert (row.diameter, row.bipartite) == (nx.diameter(graph), nx.is_bipartite(graph.to_undirected()))
            assert row.automorphisms == len(list(nx.isomorphism.DiGraphMatcher(graph, graph).isomorphisms_iter()))


def test_shards_and_a_stopped_build_equal_the_whole(order4, tmp_path, monkeypatch):
    for part in range(2):
        graphdb.build(tmp_path / f"{part}", max_order=4, shard=(part, 2), **OPTIONS)
    graphdb.merge([tmp_path / "0", tmp_path / "1"], tmp_path / "merged")

    class Stopper(graphdb.Progress):
        def advance(self, count):
            if count == 30:
                raise KeyboardInterrupt

    monkeypatch.setattr("graphdb.pipeline.build.chunk_size", lambda *_: 30)
    with pytest.raises(KeyboardInterrupt):
        graphdb.build(tmp_path / "stopped", max_order=4, progress=Stopper(), **OPTIONS)
    assert fetch(tmp_path / "stopped", "SELECT graphs, complete FROM orders WHERE n = 4") == [(30, 0)]
    graphdb.build(tmp_path / "stopped", max_order=4, **OPTIONS)
    assert contents(tmp_path / "merged") == contents(tmp_path / "stopped") == contents(order4)


def test_an_order_is_complete_only_at_the_known_count(cli, geng, monkeypatch):
    found = directg._strongly_connected
    monkeypatch.setattr(directg, "_strongly_connected", lambda names: found(names)[1:])
    outcome = cli("build", "--directed", "--order", 3, "--workers", 1)
    assert outcome.status == 1 and "gave 4 strongly connected digraphs of order 3, but there are 5" in outcome.err
    assert fetch("graphs.sqlite", "SELECT complete FROM orders") == [(0,)]


def test_asking_about_digraphs(cli, order4):
    (row,) = cli("show", "-", "--directed", "--db", order4, "--format", "json", stdin=b"a b\nb c\nc a").json
    assert (row["edges"], row["regime"], row["directed"]) == (3, "isothermal", True)
    assert cli("show", "star:4", "--db", order4, "--format", "json").json[0]["edges"] == 6
    assert "--directed reads an edge list as arcs" in cli("show", "-", "--db", order4, stdin=b"a b\nb c\nc a").err
    assert cli("plot", "--db", order4, "--suppressors", "--limit", 2, "-o", "a.png").status == 0


def test_each_kind_of_graph_has_its_place(cli, order4, tmp_path):
    (tmp_path / "weighted.txt").write_text("a b 2.5\nb c 1")
    assert cli("build", "--from", "weighted.txt").refuses("graphdb solve")
    assert cli("build", "--from", "superstar:2,1,3").refuses("give --directed")
    assert cli("build", "--db", order4).refuses("directed yes, not no")
    assert cli("build", "--directed", "--max-order", 7).refuses("from 2 to 6")
    assert cli("build", "--unweighted").refuses("from a file")
    assert cli("build", "--from", "weighted.txt", "--unweighted", "--workers", 1).status == 0
    assert cli("show", "weighted.txt").refuses("no weighted graphs")
    assert cli("show", "superstar:1,1,3").refuses("no digraphs")


@pytest.mark.parametrize(
    "command", ["query", "query --format graph6", "export -o a.csv", "prove --order 3", "sql VALUES(1)"]
)
def test_output_says_once_that_the_graphs_are_directed(order4, cli, command):
    outcome = cli(*command.split(), "--db", order4)
    assert outcome.status == 0 and outcome.err.count("the graphs are directed") == 1
