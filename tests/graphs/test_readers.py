import random
import warnings

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import graphdb
from graphdb.graphs.formats.recognise import FORMATS
from tests.graphs.forms import ARRAY, FORMS, GRAPHML, MATRIX, PAW, ROWS, SAVINGS, mat, npy, read, read_and_told, xlsx

BINARIES = {
    "npy": npy(ARRAY),
    "npy of booleans": npy(np.asfortranarray(ARRAY > 0)),
    "mat": mat(A=ARRAY, n=4, name="paw", xy=np.ones((4, 2))),
    "mat, sparse in a structure": mat(Problem={"title": "paw", "A": scipy.sparse.csc_array(ARRAY * 1.0)}),
    "mat, compressed": mat(True, A=ARRAY > 0),
    "xlsx edges": xlsx(Nodes=[["id", "label"]], Edges=[["A title"], [], ["from", "to"], *PAW.edges]),
    "xlsx matrix": xlsx(
        Data=[[None, *"abcd"], *([v, *(x or None for x in row)] for v, row in zip("abcd", ARRAY.tolist(), strict=True))]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_however_it_is_saved(form):
    lists_a_pair_both_ways = form in ("both directions", "a semicolon in a label")
    for saving, encode in SAVINGS.items():
        graph, told = read_and_told(encode(FORMS[form]))
        assert nx.is_isomorphic(graph.to_networkx(), PAW), saving
        assert "listed both ways" in told if lists_a_pair_both_ways else not told, saving


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", BINARIES)
def test_binary_files(form):
    assert [graph.rows for graph in read(BINARIES[form])] == [(6, 5, 11, 4)]


PATH = np.eye(4, k=1, dtype=int) + np.eye(4, k=-1, dtype=int)


def lines(array, between=" "):
    return "".join(between.join(map(str, row)) + "\n" for row in array)


@pytest.mark.parametrize(
    "data",
    [
        lines(ARRAY) + lines(PATH),
        lines(ARRAY, ",") + "\n" + lines(PATH, ","),
        "g1:\n" + lines(ARRAY, "") + "g2:\n" + lines(PATH, ""),
        "4\n" + lines(ARRAY) + "4\n" + lines(PATH),
        "Matrix 1\n" + lines(ARRAY) + "\nMatrix 2\n" + lines(PATH),
        lines([ARRAY.ravel(), PATH.ravel()]),
        lines([ARRAY.ravel(), PATH.ravel()], ""),
        f"{ARRAY.tolist()}\n{PATH.tolist()}",
        str(np.array([ARRAY, PATH])),
        FORMS["House of Graphs"] + "\n\n1: 2\n2: 1 3\n3: 2 4\n4: 3",
        f"*Vertices 4\n*Matrix\n{lines(ARRAY)}*Network second\n*Vertices 4\n*Matrix\n{lines(PATH)}",
        npy(np.array([ARRAY, PATH])),
        mat(A=np.dstack([ARRAY, PATH])),
        mat(A=ARRAY, B=PATH),
        mat(graphs=np.array([ARRAY, "a word", PATH], object)),
    ],
    ids=lambda _: "",
)
def test_several_graphs_in_one_file(data):
    first, second = read(data)
    assert (first.degrees, second.degrees) == ((2, 2, 3, 1), (1, 2, 2, 1)) and first.name != second.name


def test_as_many_matrices_on_one_line_as_they_have_entries():
    assert [graph.n for graph in read(lines([ARRAY.ravel(), PATH.ravel()] * 8))] == [4] * 16


def test_many_graphs_and_their_places():
    graphs = read(b">>graph6<<Bw\n\nCx\n:Cda\n".replace(b":Cda", FORMS["sparse6"].encode().strip()))
    assert [(graph.n, graph.name) for graph in graphs] == [(3, "f, line 1"), (4, "f, line 3"), (4, "f, line 4")]


def test_labels_are_kept():
    assert read(FORMS["tabs"].encode())[0].labels == ("New York", "Smith, J", "c", "d")
    assert read(FORMS["labelled matrix"].encode())[0].labels == tuple("abcd")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "f: the input is empty"),
        (b"\xef\xbb\xbf \n# nothing\n", "empty"),
        (b">>graph6<<", "empty"),
        (b"Bw\nE]y", "f, line 2: .*truncated"),
        (b"E]yww", "too long"),
        (b"Bx", "padding"),
        (b"E]y!", "line 1: .*63..126"),
        (b"E]y\xff", "63..126"),
        (b"E] w", "63..126"),
        (b"C`", "disconnected"),
        (b"@", "one vertex"),
        (b"0", "one vertex"),
        (nx.to_sparse6_bytes(nx.MultiGraph([(0, 1), (0, 1)])), "repeated"),
        (b"a b\nc d\nd e", "disconnected.*if line 1 is a header"),
        (b"0 1\n2 3", "disconnected"),
        (b"v1 v2\nv3 v4", "disconnected"),
        (b"a b\nc", "line 2: an edge needs two"),
        (b"from,to,directed\na,b,TRUE", "directed"),
        (b"source,target\n", "empty apart from this header"),
        (b"Edges\na b\nb c", "line 1: .*title with #"),
        (b"a -> b", "directed"),
        (b"Source,Target,Type\na,b,Directed", "directed"),
        ("\n".join(ROWS[:3]).encode(), "not a square matrix"),
        (MATRIX.replace("1 0 1 0", "1 0 1").encode(), "line 2: this row has 3"),
        (GRAPHML[:-20].encode(), "not valid GraphML.*line"),
        (b"PK\x03\x04rest", "save the sheet as CSV"),
        ("3 2\n1 2\n1 3", "line 1: .*counts vertices"),
        ("4 3\n0 1\n1 2\n2 3", "counts vertices"),
        ("4 9\n1 2\n2 3\n3 4", "counts vertices"),
        ("4 3\n1 2 0.5\n2 3 2\n3 4 7", "counts vertices"),
        ("4 3\n1 2\n2 1\n2 3\n3 2\n3 4\n4 3", "counts vertices"),
        ("4 4 3\n2 1 1\n3 2 1\n4 3 1", "counts vertices"),
        ("4 4\n2 4\n1 3\n2 4\n1 3", "METIS.*awk"),
        ("3 2 1\n2 5\n1 5 3 7\n2 7", "METIS"),
        ("c a comment\np sp 2 1\na 1 2 7", "DIMACS.*awk"),
        ("// a comment\ndigraph G {\na -> b\n}", "DOT.*read_dot"),
        ("graph {a -- b}", "DOT"),
        ("1 pp 2\n2 pd 3", "SIF"),
        ("a pp b c\nb pp c\nd", "SIF"),
        ("dl n=2 format=fullmatrix\ndata:\n0 1\n1 0", "UCINET"),
        ("# 1\n2 1\n3 1\n# 2\n3 1", "LGL"),
        ("# a\nb\nc\n# b\nc", "LGL"),
        ("1 First\n2 Second\n#\n1 2", "TGF"),
        ("id,label\n1,a\n2,b\nsource,target\n1,2", "vertices and then of edges"),
        ("nodedef>name VARCHAR\na\nb", "GDF"),
        ("LEDA.GRAPH\nstring\nint\n-1", "LEDA"),
        (":Bd\n;o", "line 2: .*incremental sparse6.*copyg"),
        ("g6,phi\nE]yw,0.5\nETno,0.5", "graph6 with other columns"),
        ("1\tE]yw\n1\tETno", "graph6 with other columns"),
        ("  (0, 1)\t1\n  (1, 0)\t1", "sparse matrix"),
        ("(0, 0) (0, 1)\n(0, 1) (1, 1)", "put a tab between"),
        ("(0, 0),(0, 1)\n(0, 1),(1, 1)", "put a tab between"),
        ("[((0, 0), (0, 1)), ((0, 1), (1, 1))]", "plain labels"),
        ("[[0, 1, ..., 1], [1, 0, ..., 1]]", "in full"),
        ("[__import__('os').getpid(), 1]", "cannot read"),
        ("Graph[{1, 2, 3}, {1 <-> 2, 2 <-> 3}]", "Mathematica.*EdgeList"),
        ("{0: [1], 1: [0]}", "print only"),
        ("[" * 5000 + "0, 1" + "]" * 5000, "cannot read"),
        ("1 2 5 70\n2 3 6 80\n3 4 7 90\n4 5 8 60\n5 1 9 50", "several columns"),
        ("left right count days\n1 2 5 70\n2 3 6 80\n3 4 7 90\n4 1 8 60", "edge list or an adjacency matrix"),
        ("Graph 1\n1 2\n2 3", "line 1: 'Graph' stands among numbered"),
        ("1 2\n2 NA\nNA 3\n3 1", "line 2: 'NA' stands among numbered"),
        ("ash plot\nash,birch\nbirch,fir", "line 1: .*title with #"),
        ("1 2\t5\n2 3\t5", "does not look like a vertex"),
        ("4 3\n1 2\n2 3\n3 4\n3 3\n1 2\n2 3\n1 3", "counts vertices"),
        ("2 3 4\n1 1 1\n1 2 1\n2 2 1\n2 3 1", "counts vertices"),
        ("# a bipartite network\n1 1\n1 2\n2 2", "% bip"),
        ("# FromNodeId ToNodeId time\na b 5\nb c 7", "'time' does not look like a weight"),
        ("from,to\n1,2\n#N/A,3\n2,3", "line 3: .*spreadsheet's error"),
        ("x,1.5,1,0\n1.5,0,2,0\n1,2,0,1\n0,0,1,0", "is no entry of a matrix"),
        ("0 1 5 2\n1 2 5 3\n2 3 1 4\n3 0 2 2", "edge list or an adjacency matrix"),
        ("my graph\n4 3\n1 2\n2 3\n2 4", "line 2: .*counts vertices"),
        ("a,b\nb,c\nc,d\nsee a", "line 4: an edge needs two"),
        ("0,0,1\n1,0,2\n2,0,3", "number the rows"),
        ("0 1 1\n2 0 1\n2 0 1", "edge list or an adjacency matrix"),
        ("1->2, 2->3", "does not look like a vertex"),
        ("1 2 3\n2 3\n3 4", "adjacency list"),
        ("1 2 4\n2 1 3\n3 2 4\n4 1 3", "edge list or an adjacency list"),
        ("0 1 2 3\n1 0 2 3\n2 0 1 3\n3 0 1 2", "matrix or an adjacency list"),
        ("1: 2\n2: 3\n3: 1", "--directed or --undirected"),
        ("0,1,2\n1,1,3\n2,2,3\n3,3,4", "number the rows"),
        ("id,left,right\n1,1,2\n2,1,3\n3,2,3\n4,3,4", "number the rows"),
        ("from to\n1 2 5\n2 3 7\n3 4 2", "names two columns of three"),
        (",x,y,z\na,1,1,0\nb,0,1,1\nc,1,0,1", "two-mode"),
        ("0 1 2 3 4\n" + "\n".join(f"{k} {row}" for k, row in enumerate(ROWS, 1)), "labels or weights"),
        ("1 1 0 0\n0 1 1 0\n0 0 1 1\n1 0 0 1\n1 0 1 0\n0 1 0 1", "not a square matrix"),
        ("New York Los Angeles\nSan Diego New York", "has 4 cells"),
        ("olmé a\n".encode() + "olmÃ© a".encode(), "line 2: .*another encoding"),
        ("*Vertices 3\n*Edges 3\n1 2\n2 3", "line 2: .*announces 3"),
        ("*Vertices 3\n*Edges\n1 2\n2 4", "line 4: .*no vertex '4'"),
        ("*Vertices 3\n*Edges\n1 2", "disconnected"),
        (FORMS["Matrix Market"][:-4], "announces 4 entries, but 3"),
        ("%%MatrixMarket matrix coordinate real general\n2 3 1\n1 3 1", "not a square"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 1 1", "real, integer or pattern"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entities"),
        ("<graphml><graph>" + "<a>" * 5000 + "</a>" * 5000 + "</graph></graphml>", "not valid GraphML"),
        ('<?xml version="1.0"?><svg/>', "no graph in GraphML or GEXF"),
        ('{"nodes": [{"key": "a"}, {"key": "b"}], "edges": [{"source": "a", "target": "c"}]}', "do not match"),
        ('{"a": ["b"]}', "not in node-link form"),
        (npy(np.array([PAW, None], object)), "pickles are never loaded"),
        (npy(ARRAY).replace(b"(4, 4), }" + b" " * 10, b"(400000, 400000), }"), "size of one array"),
        (npy(np.array(list(nx.path_graph(5).edges))), "is square"),
        (mat(A=ARRAY).replace(b"\x0c\0\0\0\x80", b"\x63\0\0\0\x80"), "damaged"),
        (mat(A=scipy.sparse.csc_array(ARRAY)).replace(b"\7\0\0\0\x08", b"\7\0\0\0\0"), "damaged"),
        (mat(x=np.ones((4, 2))), "no square matrix"),
        (xlsx(First=[[1, 2]], Second=[[2, 3]]), "both hold data"),
        (xlsx(Sums=[[1, 2, "=1+1"]]), "formula"),
        (b"\x80\x04\x95", "pickle"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(data, message):
    with pytest.raises(graphdb.InputError, match=message):
        read(data)


def test_an_ambiguous_table_needs_a_format():
    with pytest.raises(graphdb.InputError, match=r"edge list or an adjacency matrix.*--input-format"):
        read(b"0 1\n1 0")
    assert [read(b"0 1\n1 0", kind)[0].n for kind in ("edgelist", "matrix")] == [2, 2]
    # Square, but only one reading makes sense.
    assert read(b"0 1\n1 2")[0].degrees == (1, 2, 1)
    assert read(b"0 1 1\n1 0 1\n1 1 0")[0].degrees == read(b"0 1 1\n1 2 1\n2 0 1")[0].degrees == (2, 2, 2)


@pytest.mark.parametrize(
    ("data", "note"),
    [
        (b"left right\n1 2\n2 3", "header"),
        (b"1 2\n2 3\n1 2", "repeated"),
        (b"Ana bo\nbo ana", "two vertices"),
        (b"0 1 2\n1 2 3\n2 0 4", "if it is a matrix"),
        (b"a b 2\nb c", "no weight has the weight 1"),
        (b"from,to,weight,count\na,b,1,3\nb,c,1,4", "'count' is ignored"),
        (b"a b {'habitat': 'fen'}\nb c {}", "'habitat' is ignored"),
    ],
)
def test_a_judgement_is_never_silent(data, note):
    with pytest.warns(graphdb.InputWarning, match=note):
        assert read(data)[0].n == 3


def test_a_name_that_is_both_a_file_and_a_graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Bw").write_text("Cx")
    with pytest.raises(graphdb.InputError, match="both a file and a graph"):
        graphdb.as_graph("Bw")
    assert graphdb.as_graph("./Bw").n == 4


def test_fuzz_raises_only_input_errors():
    rng, outcomes = random.Random(4), set()
    pieces = [
        *(bytes([c]) for c in b"\n\t ,;\"'#{}[]()<>:~*%01-\0\x0e\xff\xfe"),
        b"graph6",
        b"nan",
        b"1e999",
        b"--",
        b"->",
    ]
    samples = [*BINARIES.values(), *(encode(form) for form in FORMS.values() for encode in list(SAVINGS.values())[::5])]
    samples += [*BINARIES.values()][:5] * 10
    for _ in range(5000):
        data = bytearray(rng.choice(samples))
        for _ in range(rng.randint(1, 4)):
            at, piece = rng.randrange(len(data) + 1), rng.choice([*pieces, b"", rng.randbytes(1)])
            data[at : at + rng.choice([0, len(piece), len(piece), len(piece), 5, 500])] = piece
        options = {
            name: rng.random() < 0.2
            for name in (rng.choice(["directed", "undirected"]), "unweighted", "largest_component")
        }
        options |= rng.choice([{}] * 8 + [{"repeats": "sum"}, {"ends": "2,3"}, {"ends": "to,from"}, {"ends": "3,1"}])
        options |= {} if options["unweighted"] else rng.choice([{}] * 12 + [{"weight": 3}, {"weight": "weight"}])
        try:
            with warnings.catch_warnings(action="ignore"):
                graphs = read(bytes(data), rng.choice([None] * 40 + list(FORMATS)), **options)
            assert all(nx.is_strongly_connected(graph.to_networkx().to_directed()) for graph in graphs)
            outcomes.add("read")
        except graphdb.InputError as error:
            assert str(error).startswith(("f: ", "f, ")) and "\n" not in str(error)
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(("text", "meant"), [("ell6", "ell:6"), ("star 10", "star:10"), ("comet(9,4)", "comet:9,4")])
def test_a_family_without_its_colon_is_shown_the_notation(text, meant):
    with pytest.raises(graphdb.InputError, match=f"write {meant}$"):
        list(graphdb.read_graphs(text))
