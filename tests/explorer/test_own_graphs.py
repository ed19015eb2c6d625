"""Pasted graphs, other models, and what a graph's page gives away: figures, values and a command."""

import csv
import os
import shlex
import subprocess
from fractions import Fraction
from xml.etree import ElementTree

import networkx as nx
import pytest

import graphdb
from graphdb.drawing.plane_symmetries import canonically_numbered
from graphdb.explorer.graph_text import plain_text, read_graph
from tests.explorer.pages import found, get, part, regime, words
from tests.explorer.test_graph import frames
from tests.helpers import COMMAND
from tests.plain import plain

TRIANGLE = nx.Graph([("c", "b", {"weight": 2}), ("b", "a", {"weight": 5}), ("a", "c", {"weight": 1})])
ARCS = nx.DiGraph([("c", "b", {"weight": 2}), ("b", "a", {"weight": 5}), ("a", "c"), ("b", "c", {"weight": 3})])


@pytest.mark.parametrize(
    ("text", "options", "network", "form"),
    [
        ("c b 2\r\nb a 5\r\na c 1\r\n", {}, TRIANGLE, "edge list"),
        ("\tc\tb\ta\nc\t0\t2\t1\nb\t2\t0\t5\na\t1\t5\t0", {}, TRIANGLE, "adjacency matrix"),
        ("c b 2\nb a 5\na c 1\nb c 3", {"directed": 1}, ARCS, "edge list"),
    ],
)
def test_a_pasted_graph_keeps_its_names_and_weights(explorer, order7, text, options, network, form):
    page = get(client := explorer(order7), "/graph", g=text, rule="mixed:1/3", init="temperature", **options)
    assert form in part(page, "reading") and regime(page).endswith("proved")
    expected = plain(network, "2", "mixed:1/3", "temperature")
    for row in map(words, found("<tr>(.*?)</tr>", page)[1:4]):
        name, *_, temperature, phi = row.split()
        assert float(phi) == pytest.approx(float(expected.by_vertex[name]), rel=1e-5)
        arcs = network.to_directed()
        shares = (w / arcs.out_degree(parent, "weight") for parent, _, w in arcs.in_edges(name, "weight", default=1))
        assert float(temperature) == pytest.approx(sum(shares), rel=1e-3)
    # The pin is read again without the options.
    beside = get(client, found('id="pin" href="(.*?)"', page)[0])
    assert ">unpin<" in beside and len(found("<polyline", beside)) == 1


def test_a_guess_is_shown_and_a_doubt_can_be_settled(explorer, order7):
    client = explorer(order7)
    assert "is taken for the weight" in found('<ul class="note">(.*?)</ul>', get(client, "/graph", g="0 1 2\n1 2 3"))[0]
    refused = client.get("/graph", query_string={"g": "0 1\n1 0"})
    assert refused.status_code == 400 and found('id="text".*?>\n(.*?)</textarea>', refused.text) == ["0 1\n1 0"]
    assert "adjacency matrix" in part(get(client, "/graph", g="0 1\n1 0", input_format="matrix"), "reading")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("a b 1\nb c 2\nc d 3\nd d 1/3\nd a 1e-30", {"weight": "3"}),
        ("a b 2\nb a 2", {"directed": "1"}),
        ("a b\nb b", {}),
        ("fan:2,0.1", {"unweighted": "1"}),
        ("fan:2,0.1", {"directed": "1"}),
    ],
)
def test_the_plain_text_of_a_graph_needs_no_option_and_no_guess(text, options):
    graph = read_graph(text, False, options).graph
    again = read_graph(plain_text(graph), False, {})
    assert canonically_numbered(again.graph)[0] == canonically_numbered(graph)[0] and not again.guesses


def test_every_listed_family_opens(explorer, order7):
    addresses = found(r'href="(/graph\?g=[^"]*)" title', get(client := explorer(order7), "/graph"))
    assert len(addresses) >= len(graphdb.graphs.families.FAMILIES)
    assert all(regime(get(client, address)).endswith("proved") for address in addresses)


def test_another_model_takes_nothing_from_the_database(explorer, order7):
    page = get(client := explorer(order7), "/graph", g="star:5", rule="dB")
    assert regime(page) == "suppressor proved" and "not the database's model" in part(page, "other-model")
    assert "on the stored grid" not in page
    assert float(frames(page)["2"]["texts"]["phi"]) == pytest.approx(
        float(plain(nx.star_graph(4), "2", "dB").phi), 1e-5
    )
    assert "other-model" not in get(client, "/graph", g="star:5", rule="mixed:0")
    assert "other-model" in get(client, "/graph", g="star:5", rule="dB", edit="add", a=0)


@pytest.mark.parametrize("rule", ["Bd", "dB"], ids=["stored", "solved"])
def test_the_values_cover_a_long_grid(explorer, tmp_path, rule):
    graphdb.build(path := tmp_path / "g.sqlite", max_order=3, grid="0.1:20:0.1", workers=1)
    text = get(explorer(path), "/graph", g="path:3", rule=rule, format="csv")
    rows = {Fraction(row["r"]): row for row in csv.DictReader(text.splitlines())}
    for r in (Fraction(tenths, 10) for tenths in range(1, 201)):
        phi, phi0 = plain(nx.path_graph(3), r, rule).phi, plain(nx.complete_graph(3), r, rule).phi
        shown = [float(rows[r][column]) for column in ("phi", "phi0", "delta")]
        assert shown == pytest.approx([float(phi), float(phi0), float(phi - phi0)], abs=1e-12)


@pytest.mark.parametrize(("which", "dots", "curves"), [(None, 3, 2), ("drawing", 3, 0), ("curves", 0, 2)])
def test_a_figure_stands_alone_and_its_names_stay_text(explorer, order7, which, dots, curves):
    text, edges = "source,target\n<script>,a&b\na&b,'$(c)", {"input_format": "edgelist"}
    figure = ElementTree.fromstring(
        get(explorer(order7), "/graph", g=text, pin="star:4", format="svg", part=which, **edges)
    )
    assert len(figure.findall(".//*[@id='drawing']//{*}circle")) == dots
    assert len(figure.findall(".//{*}polyline")) == curves and ".line1 {" in figure.find("{*}style").text
    assert not figure.findall(".//{*}script") and ("<script>" in figure.itertext()) == bool(dots)
    assert "<script>" not in get(explorer(order7), "/graph", g=text, **edges)


def test_the_shown_command_plots_the_same_graphs(explorer, order7, tmp_path):
    page = get(explorer(order7), "/graph", g="$(x) b 2\nb c 1/3", rule="dB", pin=["EJ]w", "fan:2,0.1"])
    command = found('id="command".*?>(.*?)</pre>', page)[0].replace("figure.pdf", "figure.tex")
    command = command.replace("graphdb", shlex.join(map(os.fspath, COMMAND)), 1)
    done = subprocess.run(["bash", "-c", command], cwd=tmp_path, capture_output=True, text=True, check=True)
    figure = (tmp_path / "figure.tex").read_text()
    assert done.stderr == "wrote figure.tex\n" and all(
        name in figure for name in ("pasted graph,{} weighted", "EJ]w", "fan:2,", "rule dB")
    )
