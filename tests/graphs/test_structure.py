import statistics
from itertools import chain

import networkx as nx
import pytest

import graphdb
from graphdb.graphs import graph6
from graphdb.graphs.batch import Batch
from graphdb.graphs.geng import WHOLE, Enumerator
from graphdb.graphs.symmetry import canonical_graph6
from tests.helpers import random_graphs, shuffled


def test_graph6_agrees_with_networkx():
    for network in random_graphs(1, 40, [2, 3, 4, 9, 13, 62, 63, 70]):
        graph, text = graphdb.as_graph(network), nx.to_graph6_bytes(network, header=False).decode().strip()
        assert graph6.encode(graph) == text
        assert graph6.decode(text) == graph == graph6.decode(nx.to_sparse6_bytes(network).decode().strip())
        assert Batch.from_graph6([text]).graph6() == [text]


def test_canonical_form_ignores_labels_and_is_the_same_in_a_batch():
    for seed, network in enumerate(random_graphs(2, 40, [5, 8, 10, 16, 70])):
        graph, other = graphdb.as_graph(network), graphdb.as_graph(shuffled(network, seed))
        name = canonical_graph6(graph)
        assert Batch.from_graphs([graph, other]).canonical().graph6() == [name, name]
        assert nx.is_isomorphic(nx.from_graph6_bytes(name.encode()), network)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("star:6", nx.star_graph(5)),
        ("complete:5", nx.complete_graph(5)),
        ("cycle:7", nx.cycle_graph(7)),
        ("path:2", nx.path_graph(2)),
        ("path:6", nx.path_graph(6)),
        ("bipartite:2,3", nx.complete_bipartite_graph(2, 3)),
        ("bipartite:7", nx.complete_bipartite_graph(3, 4)),
        ("lollipop:7,4", nx.lollipop_graph(4, 3)),
        ("comet:5,3", nx.Graph(["ab", "bc", "ca", "ad", "ae"])),
        ("comet:6,1", nx.star_graph(5)),
        ("detour:7,3", nx.cycle_graph(7)),
        ("detour:5,4", nx.Graph(["ac", "ad", "bc", "bd", "cd", "ax", "xb"])),
        ("detour:4,4", nx.complete_graph(4)),
        ("superstar:2,2,2", nx.star_graph(4).to_directed()),
        ("superstar:2,2,3", nx.DiGraph(["oa", "ob", "ax", "bx", "xo", "oc", "od", "cy", "dy", "yo"])),
        ("superstar:1,1,5", nx.cycle_graph(5, nx.DiGraph)),
        ("fan:3", nx.windmill_graph(3, 3)),
        ("fan:1", nx.complete_graph(3)),
        ("wheel:4", nx.complete_graph(4)),
        ("wheel:9", nx.wheel_graph(9)),
        ("grid:3,5", nx.grid_2d_graph(3, 5)),
        ("grid:4,1", nx.path_graph(4)),
        ("ell:6", nx.from_graph6_bytes(b"E]yw")),
        ("ell:2,3", nx.from_graph6_bytes(b"F]zlw")),
    ],
)
def test_families(text, expected):
    assert nx.is_isomorphic(graphdb.as_graph(text).to_networkx(), expected)


@pytest.mark.parametrize("weight", ["0.1", "1/10", "1e-1"])
def test_the_weight_of_a_fan_is_on_its_spokes(weight):
    spokes = [(0, end, "1/10") for end in (1, 2, 3, 4)]
    expected = graphdb.Graph.from_edges([*spokes, (1, 2), (3, 4)])
    assert graphdb.as_graph(f"fan:2,{weight}") == graphdb.fan(2, 0.1) == expected
    assert graphdb.fan(2, "1.0").is_simple


@pytest.mark.parametrize(
    "text",
    [
        "ell:7",
        "ell:0,3",
        "star:1",
        "star:2,3",
        "cycle:2",
        "path:",
        "path:x",
        "kite:5",
        "wheel:3",
        "grid:3",
        "grid:0,3",
        "grid:1,1",
        "grid:9999,9999",
        "fan:0",
        "fan:1.5",
        "fan:2,0",
        "fan:2,-1",
        "fan:2,x",
        "fan:2,1/0",
        "fan:2,1,1",
        "comet:5",
        "comet:5,6",
        "superstar:2,2,1",
        "star:999999999",
    ],
)
def test_bad_families(text):
    with pytest.raises(graphdb.InputError):
        graphdb.as_graph(text)


def test_the_atlas_and_geng_give_one_stream(geng):
    for order, count in ((2, 1), (5, 21), (7, 853)):
        atlas, nauty = (list(chain(*Enumerator(source).chunks(order, WHOLE, 100))) for source in (None, geng))
        assert atlas == nauty and len(atlas) == count


def test_stored_invariants_agree_with_networkx(tmp_path):
    graphs = [*random_graphs(3, 40, [3, 5, 6, 8]), nx.path_graph(9), nx.cycle_graph(9), nx.wheel_graph(11)]
    graphdb.build(tmp_path / "db", source=graphs, grid="2", solver="float", workers=1)
    with graphdb.open(tmp_path / "db") as database:
        for graph in graphs:
            row, degrees = database.show(graph).row, sorted(dict(graph.degree).values(), reverse=True)
            temperatures = [sum(1 / graph.degree[w] for w in graph[v]) for v in graph]
            assert row.degree_sequence == ",".join(map(str, degrees))
            assert (row.edges, row.min_degree, row.max_degree) == (graph.size(), degrees[-1], degrees[0])
            assert row.degree_variance == pytest.approx(statistics.pvariance(degrees))
            assert row.temperature_variance == pytest.approx(statistics.pvariance(temperatures))
            assert row.triangles == sum(nx.triangles(graph).values()) // 3
            assert (row.diameter, row.bipartite) == (nx.diameter(graph), nx.is_bipartite(graph))
            assert row.automorphisms == len(list(nx.isomorphism.GraphMatcher(graph, graph).isomorphisms_iter()))


def test_digraph6_is_as_nauty_defines_it():
    """The example of nauty's formats.txt, with three arcs added to make it strongly connected."""
    arcs = [(0, 2), (0, 4), (3, 1), (3, 4)]
    assert Batch.from_graph6(["&DI?AO?"]).adjacency[0].nonzero()[1].tolist() == [b for _, b in arcs]
    graph = graphdb.Graph.from_edges([*arcs, (2, 3), (4, 0), (1, 0)], range(5), directed=True)
    assert graph6.decode(graph6.encode(graph)) == graph == Batch.from_graphs([graph]).graph(0)
    other = graphdb.Graph.from_edges(graph.edges(), [3, 1, 4, 0, 2], directed=True)
    assert Batch.from_graphs([graph, other]).canonical().graph6() == [canonical_graph6(graph)] * 2


def test_a_graph6_header_counts_only_at_the_start():
    assert graph6.is_well_formed(">>graph6<<Bw")
    assert not graph6.is_well_formed("B>>graph6<<w")
