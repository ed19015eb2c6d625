"""Weights, directions, the options that change them, and the limits."""

import gzip
import io
import itertools
import json
import zipfile

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import graphdb
from graphdb.graphs.formats import limits
from graphdb.graphs.formats.draft import Options
from graphdb.graphs.formats.recognise import read_stream
from tests.graphs.forms import arcs, mat, npy, read, read_and_told, written, xlsx

ARRAY = np.array([[0, 0.1, 0], [0, 0, 2], [3, 0, 0]])


def graphml(keys, edges, way="undirected"):
    edges = "".join(f'<edge source="{a}" target="{b}" {rest}</edge>' for a, b, rest in edges)
    return f'<graphml>{keys}<graph edgedefault="{way}">{edges}</graph></graphml>'


@pytest.mark.filterwarnings("error", "ignore:.*(('strength'|'unnamed column 3') is taken for|0 removes 1 of 4 rows)")
@pytest.mark.parametrize(
    "data",
    [
        "a b 0.1\nb c 2/3\nc c 5\na c 0",
        "from;to;strength\na;b;0,1\nb;c;2/3\nc;c;5",
        "from,to,\na,b,0.1\nb,c,2/3\nc,c,5",
        "weight,first,second\n1e-1,a,b\n2/3,b,c\n5,c,c",
        "from to\na b 0.1\nb c 2/3\nc c 5",
        "a b {'Weight': np.float32(0.1)}\nb c {'weight': Fraction(2, 3), 'x': None}\nc c {'weight': 5}",
        "[('a', 'b', {'weight': 0.1}), ('b', 'c', {'weight': Fraction(2, 3)}), ('c', 'c', {'weight': 5})]",
        ",a,b,c\na,0,.1,0\nb,0.10,0,2/3\nc,0,4/6,5",
        '*Vertices 3\n1 a\n2 b\n3 "c"\n*Edges\n1 2 0.1\n2 3 2/3\n3 3 5',
        graphml(
            '<key id="w" attr.name="Weight" attr.type="double"><default>5</default></key>',
            [("a", "b", '><data key="w">0.1</data>'), ("b", "c", '><data key="w">2/3</data>'), ("c", "c", ">")],
        ),
        'graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "c" ]\n'
        'edge [ source 1 target 2 value 1e-01 ] edge [ source 2 target 3 weight "2/3" ]\n'
        "edge [ source 3 target 3 weight 5 ] ]",
        xlsx(Data=[["a", "b", 0.1], ["b", "c", "2/3"], ["c", "c", 5]]),
    ],
    ids=lambda _: "",
)
def test_weights_are_read_exactly(data):
    (graph,) = read(data)
    assert arcs(graph) == "ab:1/10 ba:1/10 bc:2/3 cb:2/3 cc:5" and graph.weighted and not graph.directed
    assert arcs(read(data, unweighted=True)[0]) == "ab:1 ba:1 bc:1 cb:1"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "data",
    [
        "0 -> 1 0.1\n1 -> 2 2\n0 <- 2 3",
        "# Directed graph\nfrom to weight\n0 1 0.1\n1 2 2\n2 0 3",
        "% asym posweighted\n0 1 0.1 77\n1 2 2 78\n2 0 3 79",
        "target,source,weight,type\n1,0,0.1,Directed\n2,1,2,Directed\n0,2,3,Directed",
        "0 0.1 0\n0 0 2\n3 0 0",
        "[0 0.1 0; 0 0 2; 3 0 0]",
        "{{0, 1.*^-1, 0}, {0, 0, 2}, {3, 0, 0}}",
        "*Vertices 3\n1 0\n2 1\n3 2\n*Arcs\n1 2 0.1\n2 3 2\n3 1 3",
        '<gexf><graph><edges><edge source="0" target="1" type="directed" weight="0.1"/>'
        '<edge source="1" target="2" type="directed" weight="2"/>'
        '<edge source="2" target="0" type="directed" weight="3"/>'
        "</edges></graph></gexf>",
        npy(ARRAY.astype(np.float32)),
        mat(A=scipy.sparse.csc_array(ARRAY)),
    ],
    ids=lambda _: "",
)
def test_directions_are_read(data):
    (graph,) = read(data)
    assert arcs(graph) == "01:1/10 12:2 20:3" and graph.directed
    assert arcs(read(data, undirected=True)[0]) == "01:1/10 02:3 10:1/10 12:2 20:3 21:2"


@pytest.mark.parametrize(
    "source",
    [ARRAY, scipy.sparse.csr_array(ARRAY), scipy.sparse.lil_matrix(ARRAY), nx.DiGraph(ARRAY), np.array([ARRAY])],
)
def test_objects(source):
    assert arcs(graphdb.as_graph(source)) == "01:1/10 12:2 20:3"
    assert graphdb.as_graph(source, undirected=True, unweighted=True) == graphdb.complete(3)


def test_a_short_edge_list_is_no_labelled_matrix():
    graph, told = read_and_told("1 2 5\n2 3 6\n3 4 7\n4 1 0")
    assert arcs(graph) == "12:5 21:5 23:6 32:6 34:7 43:7" and "matrix" not in told


def test_edges_among_arcs_are_both_arcs():
    mixed = graphml("", [("a", "b", ">"), ("b", "c", 'directed="true">'), ("c", "a", 'directed="true">')])
    for data in (mixed, "a -- b\nb -> c\nc -> a", "*Vertices 3\n1 a\n2 b\n3 c\n*Edges\n1 2\n*Arcslist\n2 3\n3 1"):
        assert arcs(read(data)[0]) == "ab:1 ba:1 bc:1 ca:1"


def test_two_modes_are_kept_apart():
    assert read("% bip unweighted\n1 1\n1 2\n2 2")[0].labels == ("L1", "R1", "R2", "L2")
    assert read("*Vertices 4 2\n*Matrix\n1 1\n0 1")[0].edges() == [(0, 2), (0, 3), (1, 3)]


def test_options_on_graphs_and_strings():
    star = graphdb.star(4)
    assert graphdb.as_graph(star) is star
    both_ways = graphdb.as_graph("star:4", directed=True)
    assert both_ways.directed and both_ways.rows == star.rows
    assert graphdb.as_graph(both_ways, undirected=True) == star
    assert graphdb.as_graph("&AO", undirected=True) == graphdb.path(2)
    assert arcs(read("a b\nb c\nc a", directed=True)[0]) == "ab:1 bc:1 ca:1"
    with pytest.raises(graphdb.InputError, match="not both"):
        graphdb.as_graph(star, directed=True, undirected=True)


def test_from_networkx_ignores_no_weight():
    network = nx.Graph([("a", "b", {"WEIGHT": 2}), ("b", "c", {"value": 3}), ("c", "d")], edge_default={})
    assert arcs(graphdb.Graph.from_networkx(network)) == "ab:2 ba:2 bc:3 cb:3 cd:1 dc:1"
    assert arcs(graphdb.Graph.from_networkx(nx.Graph(["ab"], edge_default={"weight": 4}))) == "ab:4 ba:4"


@pytest.mark.parametrize(
    ("data", "cause", "option"),
    [
        ("a b 1\nb c -2", "line 2: .*negative", "unweighted"),
        ("0 1 1\n1 2 -1\n2 0 1", "line 2: .*negative", "unweighted"),
        ("a b nan\nb c 1", "line 1: .*no finite number", "unweighted"),
        ("0 inf 1\ninf 0 1\n1 1 0", "no finite number", "unweighted"),
        (npy(np.array([[0, 1, np.nan], [1, 0, 1], [np.nan, 1, 0]])), "no finite number", "unweighted"),
        ("a b 1\nb c 1\na b 2\nc a 1", "line 3: .*two different weights", "unweighted"),
        ("a b 1\nb a 2\nb c 1\nc b 1", "two different weights", "directed"),
        ("a b 1 7\nb c 2 8", "several columns", "unweighted"),
        ("from,to,count,duration\na,b,1,7\nb,c,2,8", "several columns.*'count' and 'duration'", "unweighted"),
        ("from,to,weight\na,b,0,5\nb,c,1", "several columns", "unweighted"),
        ("a b {'weight': 1, 'value': 2}\nb c {}", "several attributes", "unweighted"),
        ("from,to,year\na,b,2001\nb,c,2002", "does not look like a weight", "unweighted"),
        ("a b 1082040961\nb c 1082155839", "does not look like a weight", "unweighted"),
        ("a;b;1.500\nb;c;0,5", "decimals or thousands", "unweighted"),
        ("a;b;1,500\nb;c;2", "decimals or thousands", "unweighted"),
        (nx.to_sparse6_bytes(nx.MultiGraph([(0, 1), (0, 1), (1, 2)])), "multigraph", "unweighted"),
        ("a -> b\nb -> c", "not strongly connected", "undirected"),
        ("{1 -> 2, 2 -> 3}", "not strongly connected", "undirected"),
        ("a b\nb c\nd e", "disconnected", "largest-component"),
        ("a b 2\nb c 1\nc d 0\nd e 1", "disconnected", "largest-component"),
        ("a b 1\nb c 0", "does not look like a weight", "unweighted"),
        ("DgC", "disconnected", "largest-component"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore")
def test_a_refusal_names_an_option_that_helps(data, cause, option):
    with pytest.raises(graphdb.InputError, match=f"{cause}.*--{option}"):
        read(data)
    assert read(data, **{option.replace("-", "_"): True})[0].n == 3


def test_opposite_arcs_need_one_weight_to_be_an_edge():
    with pytest.raises(graphdb.InputError, match=r"two different weights.*--unweighted"):
        graphdb.as_graph(np.array([[0, 1], [2, 0]]), undirected=True)


def test_the_largest_component_says_what_it_drops():
    with pytest.warns(graphdb.InputWarning, match=r"dropped 2 of 5 vertices \('x', 'y'\) and 2 of 5 edges"):
        (graph,) = read("x a 9\na b 2\nb c 3\nc a 4\nc y 9", directed=True, largest_component=True)
    assert arcs(graph) == "ab:2 bc:3 ca:4"


def test_only_a_terminal_is_told_how_a_file_was_read(cli, monkeypatch):
    assert cli("solve", "-", "-r", 2, stdin=b"Bw\nCx\n").err == ""
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    told = cli("solve", "-", "-r", 2, stdin=b"Bw\nCx\n").err
    assert told == "graphdb: standard input, line 1: read as graph6: 3 vertices, 3 edges, unweighted, undirected\n"


class Endless(io.RawIOBase):
    def __init__(self, pieces):
        self.pieces, self.given = pieces, 0

    def read(self, size):
        self.given += len(piece := next(self.pieces))
        return piece


def test_a_stream_of_graph6_is_read_as_it_is_asked_for():
    stream = Endless(itertools.repeat(b"Bw\nCx\n" * 100))
    found = itertools.islice(read_stream(stream, "f", None, Options()), 1000)
    assert [each.graph.n for each in found] == [3, 4] * 500
    assert stream.given < 5000


@pytest.mark.parametrize(
    ("piece", "limit"), [(b"a", "line 1 is longer"), (b"\n", "lines"), (b"a" * 98 + b" b\n", "64 MB")]
)
def test_endless_input_is_refused(piece, limit):
    stream = Endless(itertools.repeat(piece * (65536 // len(piece))))
    with pytest.raises(graphdb.TooLargeError, match=limit):
        next(read_stream(stream, "f", None, Options()))
    assert stream.given < limits.MAX_BYTES + 100_000


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: "".join(f"{k} {k + 1}\n" for k in range(100_000)), "30,000 vertices"),
        (lambda: "".join(f"{k} {k + 1}\n" for k in range(1000)) * 1001, "1,000,000 edges"),
        (lambda: "0 1\n" * 40_000 + "".join(f"{k} {k + 1}\n" for k in range(40_000)), "30,000 vertices"),
        (lambda: str([(k, k + 1) for k in range(40_000)]), "30,000 vertices"),
        (lambda: str([[1] * 1002] * 1002), "1,000,000 edges"),
        (lambda: graphml("", [(k, 0, ">") for k in range(40_000)]), "30,000 vertices"),
        (lambda: json.dumps({"links": [{"source": k, "target": 0} for k in range(40_000)]}), "30,000 vertices"),
        (lambda: ("1 " * 1001 + "\n") * 1001, "1,000,000 edges"),
        (lambda: "*Vertices 999999999999\n*Edges\n1 2", "30,000 vertices"),
        (lambda: "%%MatrixMarket matrix array real general\n9999999999 9999999999\n1", "30,000 vertices"),
        (lambda: npy(np.ones((1001, 1001), bool)), "1,000,000 edges"),
        (lambda: gzip.compress(b"1" * 20_000_000, 1), "longer than 16 MB"),
    ],
)
def test_limits(make, limit):
    with pytest.raises(graphdb.TooLargeError, match=limit):
        read(make())


def test_row_numbers_and_weights_are_not_counted_as_vertices():
    pairs = list(enumerate(itertools.combinations(range(260), 2)))
    numbered = ",source,target\n" + "".join(f"{k},{a},{b}\n" for k, (a, b) in pairs)
    for data in (numbered, "".join(f"{a} {b} {k + 1}\n" for k, (a, b) in pairs)):
        assert read(data, unweighted=True)[0] == graphdb.complete(260)


def test_what_unpacks_to_too_much_is_refused(monkeypatch):
    def archive(stream):
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as file:
            file.writestr("xl/workbook.xml", bytes(2_000_000))

    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    for data in (written(archive), mat(True, A=np.zeros((500, 500))), gzip.compress(npy(np.zeros((500, 500))))):
        with pytest.raises(graphdb.TooLargeError, match="1 MB unpacked"):
            read(data)


@pytest.mark.parametrize(
    ("rows", "option"),
    [
        ("1 2 3/1 3 4/2 1 2/2 4 1/3 4 2/3 2 3", "--repeats=sum"),
        ("1 1 2/2 2 3/3 1 3/3 3 4/4 1 4", "--largest-component"),
        ("1 1 2/2 2 3/3 1 3/3 3 4/4 1 4", "--unweighted"),
    ],
)
def test_small_times_never_pass_for_vertices_in_silence_under_an_option_that_hides_it(cli, rows, option):
    outcome = cli("screen", "-", option, stdin=rows.replace("/", "\n").encode())
    assert "--ends 2,3" in outcome.err or outcome.refuses("disconnected")
