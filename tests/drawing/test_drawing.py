import csv
import random
from itertools import combinations
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

import graphdb
from graphdb.drawing.layout import positions
from graphdb.drawing.svg import graph_svg, notebook_svg
from tests.helpers import ROOT

SVG = "{http://www.w3.org/2000/svg}"


def points_of(graph):
    return positions(graph) @ np.array([1, 1j])


def picture(graph, points):
    """What is seen, whatever the vertices' numbers."""
    seen = [(round(z.real, 5), round(z.imag, 5)) for z in points]
    return {(seen[a], seen[b], weight) for a, b, weight in graph.arcs()}


def is_unchanged_by(motion, graph):
    points = points_of(graph)
    points -= points.mean()
    misses = np.abs(motion(points)[:, None] - points)
    image = misses.argmin(axis=1)
    return misses.min(axis=1).max() < 1e-6 and {(image[a], image[b], w) for a, b, w in graph.arcs()} == set(
        graph.arcs()
    )


def mirror(points):
    return -points.conj()


def nearest_miss(graph):
    """The least distance from a vertex to an edge that does not end there."""
    points, along = points_of(graph), np.linspace(0, 1, 200)
    return min(
        np.abs(points[a] + along * (points[b] - points[a]) - np.delete(points, [a, b])[:, None]).min()
        for a, b in graph.edges()
    )


@pytest.mark.parametrize("order", [6, 8, 10])
def test_the_halves_of_an_ell_graph_mirror_each_other(order):
    *_, left, right = points_of(graph := graphdb.ell(order))
    assert is_unchanged_by(mirror, graph) and left == pytest.approx(mirror(right)) and nearest_miss(graph) > 0.06


@pytest.mark.parametrize(
    ("name", "turns"),
    {"star:8": 7, "cycle:9": 9, "fan:4": 4, "fan:3,0.1": 3, "wheel:7": 6, "grid:3,3": 4, "superstar:3,2,3": 3}.items(),
)
def test_rotations_are_shown(name, turns):
    graph = graphdb.as_graph(name)
    assert is_unchanged_by(lambda points: points * np.exp(2j * np.pi / turns), graph) and nearest_miss(graph) > 0.1


def test_the_mirror_respects_weights():
    ring = [(k, (k + 1) % 6, 5 if k == 2 else 1) for k in range(6)]
    assert is_unchanged_by(mirror, graphdb.Graph.from_edges(ring))


def test_the_suppressors_up_to_order_8_are_clean_and_symmetric():
    with (ROOT / "data/suppressors.csv").open() as file:
        graphs = [graphdb.as_graph(row["graph6"]) for row in csv.DictReader(file) if int(row["n"]) <= 8]
    assert len(graphs) == 76
    for graph in graphs:
        network = graph.to_networkx()
        # Two vertices on the axis of a mirror can hide no edge.
        has_clean_mirror = any(
            all(image[image[v]] == v for v in image) and sum(image[v] == v for v in image) <= 2
            for image in nx.isomorphism.GraphMatcher(network, network).isomorphisms_iter()
        )
        assert nearest_miss(graph) > 0.1, graph.name
        assert is_unchanged_by(mirror, graph) or not has_clean_mirror, graph.name


@pytest.mark.parametrize("name", ["ell:2,3", "IHrAW{vkw", "superstar:2,2,3", "fan:3,7", "grid:2,4"])
def test_isomorphic_graphs_get_one_picture(name):
    graph = graphdb.as_graph(name)
    order = random.Random(1).sample(range(graph.n), graph.n)
    shuffled = graphdb.Graph.from_edges(graph.arcs(), order, directed=graph.directed)
    assert picture(shuffled, points_of(shuffled)) == picture(graph, points_of(graph))


def test_no_two_vertices_meet_and_all_are_in_the_frame():
    small = [graph for graph in nx.graph_atlas_g()[2:53] if nx.is_connected(graph)]
    for graph in map(graphdb.as_graph, [*small, "complete:12", "bipartite:2,9", "star:45", "grid:7,8", "path:301"]):
        assert np.abs(positions(graph)).max() == pytest.approx(1)
        assert min(abs(a - b) for a, b in combinations(points_of(graph), 2)) > (0.2 if graph.n < 20 else 0)


def test_a_path_stands_out_from_a_core():
    points = points_of(graphdb.lollipop(10, 6))
    from_core = np.abs(points - points[:6].mean())
    assert (np.diff(from_core[5:]) > 0).all() and from_core[:6].max() < from_core[6]


def test_svg_has_each_vertex_and_edge_in_its_colour():
    root = ElementTree.fromstring(graph_svg(graphdb.wheel(5), colours=["red", *["#0072B2"] * 4], size=99))
    assert [dot.get("fill") for dot in root.iter(f"{SVG}circle")] == ["red", *["#0072B2"] * 4]
    assert (len(list(root.iter(f"{SVG}path"))), root.get("width")) == (8, "99") and not list(root.iter(f"{SVG}text"))


def test_svg_keeps_the_users_text_as_text():
    names = ["<script>", 'a"&b', "nul\0\ud800"]
    graph = graphdb.Graph.from_edges([(*names[:2], 17), names[1:], (names[2], names[0]), names[:1] * 2], directed=True)
    svg = graph_svg(graph, labels=True, colours=['"><b'] * 3, title='"><i>')
    root, shown = ElementTree.fromstring(svg.encode()), ["<script>", 'a"&b', "nul??"]
    assert root.get("aria-label") == '"><i>'
    assert sorted(node.text for node in root.iter(f"{SVG}text")) == sorted([*shown, "17", "1", "1", "1"])
    assert len(list(root.iter(f"{SVG}polygon"))) == 4


def test_a_huge_graph_is_not_drawn_unasked():
    assert notebook_svg(graphdb.star(5000)) is None and notebook_svg(graphdb.complete(200)) is None


def test_coloured_dots_leave_the_edges_of_a_long_path_to_be_seen():
    circles = ElementTree.fromstring(graph_svg(graphdb.as_graph("path:16"), colours=["red"] * 16)).iter(f"{SVG}circle")
    dots = [(complex(float(dot.get("cx")), float(dot.get("cy"))), float(dot.get("r"))) for dot in circles]
    assert min(abs(a - b) - 2 * radius for (a, radius), (b, _) in combinations(dots, 2)) > 5
