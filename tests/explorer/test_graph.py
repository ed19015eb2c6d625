"""One graph's page and its edits, against the process by its definition."""

import json
import re
import time

import networkx as nx
import pytest

import graphdb
from graphdb.explorer import solvers as solvers_module
from graphdb.graphs import families
from tests.explorer.pages import cards, found, get, part, regime, words
from tests.plain import plain
from tests.release.test_files import unpack

HOUSE = nx.house_graph()


def name_of(network):
    return nx.to_graph6_bytes(network, header=False).decode().strip()


def frames(page):
    return {frame["texts"]["r"]: frame for frame in json.loads(found("data-frames='(.*?)'>", page)[0])}


def edit(client, graph, kind, a, b=None):
    response = client.get("/graph", query_string={"g": graph, "edit": kind, "a": a, "b": b}, follow_redirects=True)
    return response.request.args["g"], response.text


@pytest.mark.parametrize("max_order", [3, 5], ids=["solved", "stored"])
@pytest.mark.parametrize(("rule", "init"), [("Bd", "temperature"), ("dB", "uniform"), ("mixed:1/3", "parent")])
def test_values_follow_the_model_and_the_given_labelling(explorer, tmp_path, rule, init, max_order):
    graphdb.build(path := tmp_path / "g.sqlite", max_order=max_order, rule=rule, init=init, grid="0.5,2", workers=1)
    page = get(explorer(path), "/graph", g=name_of(HOUSE), r="7/3")
    assert ("The graph is in the database" in page) == (max_order == 5)
    for r in ("0.5", "2", "7/3"):
        expected, phi0 = plain(HOUSE, r, rule, init), plain(nx.complete_graph(5), r, rule, init).phi
        frame = frames(page)[r]
        shown = {key: float(text.replace("−", "-")) for key, text in frame["texts"].items() if key != "r"}
        assert shown["delta"] == pytest.approx(float(expected.phi - phi0), rel=1e-5)
        for vertex, phi in expected.by_vertex.items():
            assert shown[f"vertex{vertex}"] == pytest.approx(float(phi), rel=1e-5)
            red, _, blue = bytes.fromhex(frame["fills"][vertex][1:])
            assert red == blue or (red > blue) == (phi > phi0)
    assert [row.split()[-2] for row in map(words, found("<tr>(.*?)</tr>", page)[1:6])] == [
        *("0.8333", "0.8333", "1.333", "1.333", "0.6667")
    ]
    # The temperatures are 5/6 and 4/3, twice each, and 2/3.
    structure = "degrees 3 3 2 2 2 order 5 edges 6 degree variance 0.24 temperature variance 0.0777778 triangles 1"
    assert part(page, "structure").startswith(f"{structure} diameter 2 automorphisms 2 bipartite no")


def test_the_curve_reaches_a_crossing_beyond_the_grid(explorer, order7):
    page = get(explorer(order7), "/graph?g=ell:2,3&pin=star:5&pin=EJ]w")
    assert regime(page) == "suppressor-amplifier proved" and cards(page) == ["ell:2,3", "star:5", "EJ]w"]
    assert re.search(r"Δ < 0, for 1 < r < 25.471\d* \+ amplifies, Δ > 0, for all r > 25.471", part(page, "verdict"))
    assert [frames(page)[r]["texts"]["delta"][0] for r in ("1", "25", "30")] == ["0", "−", "+"]
    assert len(found("<polyline", page)) == 3


def test_a_digraph_of_order_nine_is_proved_at_once(explorer, tmp_path):
    lopsided = nx.compose(nx.cycle_graph(9), nx.Graph([(0, 2), (0, 4), (1, 6), (3, 7)]))
    page = get(explorer(unpack("format2/digraphs", tmp_path)), "/graph", g=name_of(lopsided))
    assert regime(page) == f"{graphdb.enclose(lopsided)[0].regime} proved"


def test_a_candidate_until_a_proof_is_asked_for(explorer, order7, solvers, monkeypatch):
    prove = solvers.prove
    monkeypatch.setattr(solvers, "prove", lambda graph, model, insist: prove(graph, model, insist) if insist else None)
    page = get(client := explorer(order7), "/graph", g="ell:8")
    assert regime(page) == "suppressor candidate" and "Not proved" in page and 'class="band' not in page
    assert "suppressor candidate, not proved" in get(client, "/graph", g="ell:8", format="svg")
    (address,) = found('id="prove" href="(.*?)"', page)
    with solvers._insisting:
        assert client.get(address).status_code == 429
    assert regime(get(client, address)) == "suppressor proved"


def test_every_run_of_the_sign_has_a_visible_width_and_height(explorer, order7):
    page = get(client := explorer(order7), "/graph", g="I`U@CLfFw")
    zero = float(found(r'class="zero" d="M\d+,([\d.]+)', page)[0])
    corners = [tuple(map(float, corner.split(","))) for corner in found('<polyline.*?points="(.*?)"', page)[0].split()]
    bands = re.findall(r'class="band sign(-?1)" x="([\d.]+)" y="\d+" width="([\d.]+)"', page)
    assert len(bands) == 4 and "magnified near 0" in page
    for sign, start, width in (map(float, band) for band in bands):
        heights = [sign * (zero - y) for x, y in corners if start < x < start + width - 0.01]
        assert width > 10 and min(heights) >= 0 and max(heights) > 10
    assert "magnified near" not in get(client, "/graph", g="I`U@CLfFw", scale="linear")


def test_pinned_graphs_are_compared_in_the_model_of_the_page(explorer, order7):
    pins = ["path:4", "a b 2\nb c 1", "path:30", name_of(nx.relabel_nodes(HOUSE, {0: 4, 4: 0}))]
    page = get(explorer(order7), "/graph", g=name_of(HOUSE), rule="dB", pin=pins)
    weighted = nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 1})])
    for r in ("2", "0.5"):
        for key, network in {"phi": HOUSE, "phi-1": nx.path_graph(4), "phi-2": weighted}.items():
            assert float(frames(page)[r]["texts"][key]) == pytest.approx(float(plain(network, r, "dB").phi), rel=1e-5)
    assert len(found("<polyline", page)) == 3 and 'id="pin"' not in page  # the last pin is the house itself
    assert "It is not shown: the graph has 30 vertices" in page and len(found(">unpin<", page)) == 4


def test_edits(explorer, order7):
    client, house = explorer(order7), name_of(HOUSE)
    assert edit(client, house, "edge", 3, 2)[0] == name_of(nx.restricted_view(HOUSE, [], [(2, 3)]))
    assert edit(client, house, "edge", 0, 3)[0] == name_of(nx.compose(HOUSE, nx.Graph([(0, 3)])))
    assert edit(client, house, "add", 4)[0] == name_of(nx.compose(HOUSE, nx.Graph([(4, 5)])))
    assert edit(client, house, "remove", 1)[0] == name_of(nx.restricted_view(HOUSE, [1], []))
    place = r'data-vertex="\d" (cx=".*?" cy=".*?")'
    assert found(place, edit(client, house, "edge", 0, 3)[1]) == found(place, get(client, "/graph", g=house)) != []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("path:4", "edge", 1, 2), "Removing the edge 1–2 would leave the graph disconnected"),
        (("star:4", "remove", 0), "Removing vertex 0 would leave the graph disconnected"),
        (("superstar:1,1,3", "edge", 0, 1), "the arc 0 → 1 would leave the graph not strongly connected"),
        (("path:3", "join", 0, 1), "joined already"),
        (("x y\ny z", "edge", 0, 1), "Removing the edge x–y"),
        (("path:2", "remove", 0), "at least two vertices"),
        (("path:3", "edge", 1, 1), "two different vertices"),
        (("fan:2,0.5", "edge", 1, 3), "weighted graph cannot be edited"),
    ],
)
def test_a_refused_edit_says_why_and_keeps_the_graph(explorer, order7, change, message):
    graph, page = edit(explorer(order7), *change)
    assert graph == change[0] and message in words(page)


def test_an_arc_is_edited_alone_among_digraphs(explorer, tmp_path):
    name, page = edit(explorer(unpack("format2/digraphs", tmp_path)), "complete:3", "edge", 0, 1)
    assert graphdb.as_graph(name).edges() == [(0, 2), (1, 0), (1, 2), (2, 0), (2, 1)] and "in the database" in page


def test_a_solver_that_takes_too_long_is_stopped_and_replaced(solvers):
    with pytest.raises(TimeoutError):
        solvers._run(time.sleep, 600, seconds=0.05)
    assert solvers.prove(families.star(9), graphdb.Model()).regime == "amplifier"


def test_stored_graphs_need_no_free_solver(explorer, order7, tmp_path, solvers, monkeypatch):
    monkeypatch.setattr(solvers_module, "_PATIENCE_SECONDS", 0)
    solvers.prove.cache_clear()
    solvers.solve.cache_clear()
    taken, client = [solvers._idle.get() for _ in range(solvers._idle.qsize())], explorer(order7)
    try:
        page = get(client, "/graph?g=comet:7,4")
        assert regime(page).endswith("proved") and "Only the stored values" in page and len(frames(page)) == 40
        assert client.get("/graph?g=comet:9,4").status_code == 429
        page = get(
            explorer(unpack("format1/notable_shard", tmp_path)), "/graph?g=ell:2,3"
        )  # it amplifies from r = 25.5
        assert regime(page) == "suppressor candidate" and "The candidate is wrong: for all large r" in page
    finally:
        for place in taken:
            solvers._idle.put(place)
