import gzip
import io
import random
import warnings

import networkx as nx
import pytest

import graphdb
from graphdb.graphs.formats.recognise import FORMATS, read_stream

PAW = nx.Graph(["ab", "bc", "ca", "cd"])
ROWS = ["0 1 1 0", "1 0 1 0", "1 1 0 1", "0 0 1 0"]
MATRIX = "\n".join(ROWS)
LABELLED = "\n".join(f"{label} {row}" for label, row in zip("abcd", ROWS, strict=True))
GRAPHML = "\n".join(nx.generate_graphml(PAW))

FORMS = {
    "graph6": "Cx",
    "graph6 header": ">>graph6<<Cx",
    "graph6 header line": ">>graph6<<\n# the paw\nCx",
    "sparse6": nx.to_sparse6_bytes(PAW, header=False).decode(),
    "sparse6 header": nx.to_sparse6_bytes(PAW).decode(),
    "our csv": "n,graph6\n4,Cx",
    "spaces": "0 1\n1  2\n2 0\n2 3",
    "tabs": "New York\tSmith, J\nSmith, J\tc\nc\tNew York\nc\td",
    "commas": 'a b, "x, y"\n"x, y",c\nc,a b\nc,\td',
    "semicolons": "é;ü\nü;c\nc;é\nc;d\n;",
    "mixed": "a,b\nb c\nc;a\nc\td",
    "comments": "# paw\n% too\n1 2 # first\n2 C#\nC# 1#last\nC# 4",
    "header": "source,target\na,b\nb,c\nc,a\nc,d",
    "header with weights": "gene A,gene B,score\na,b,1\nb,c,1.0\nc,a,1\nc,d,1",
    "numbered header": "node1 node2\nv1 v2\nv2 v3\nv3 v1\nv3 v4",
    "labels like a header": "v1 v2\nv2 v3\nv3 v1\nv3 v4",
    "pandas index": ",source,target\n0,a,b\n1,b,c\n2,c,a\n3,c,d",
    "Gephi": "Source,Target,Type,Id,Weight\n" + "\n".join(f"{a},{b},Undirected,7,1" for a, b in PAW.edges),
    "networkx": "a b {}\nb c {'weight': 1, 'colour': 'red'}\nc a {}\nc d {}",
    "printed tuples": "(0, 1)\n(1, 2)\n(2, 0)\n(2, 3)",
    "printed matrix": str([row.split() for row in ROWS]).replace("'", "").replace("], ", "],\n"),
    "notes and an empty column": "from,,to,remark\na,,b,checked\nb,,c,\nc,,a,\nc,,d,new",
    "pandas without names": ",0,1\n0,5,6\n1,6,7\n2,7,5\n3,7,8",
    "R": '"V1" "V2"\n"1" 2 1\n"2" 3 1\n"3" 4 1\n"4" 2 3',
    "both directions": "a b\nb a\nb c\nc a\nc d",
    "decimal comma": "sep=;\na;b;1,0\nb;c;1,0\nc;a;1,0\nc;d;1,0",
    "matrix": MATRIX,
    "compact matrix": MATRIX.replace(" ", ""),
    "NumPy matrix": MATRIX.replace("0", "0.0e+00").replace("1", "1.0e+00"),
    "labelled matrix": (" a b c d\n" + LABELLED).replace(" ", ","),
    "labelled with tabs": (" a b c d\n" + LABELLED).replace(" ", "\t"),
    "named corner": ("id a b c d\n" + LABELLED).replace(" ", ";"),
    "header only": "a b c d\n" + MATRIX,
    "row labels only": LABELLED,
    "numbered matrix": ",0,1,2,3\n0,0,1,1,0\n1,1,0,1,0\n2,1,1,0,1\n3,0,0,1,0",
    "blank zeros": ",a,b,c,d\na,,1,1,\nb,1,,1,\nc,1,1,,1\nd,,,1,",
    "columns in another order": ",d,a,b,c\na,0,0,1,1\nb,0,1,0,1\nc,1,1,1,0\nd,0,0,0,1",
    "GraphML": '<?xml version="1.0" encoding="utf-8"?>\n' + GRAPHML,
    "GML": "\n".join(nx.generate_gml(PAW)),
    "GML without labels": "graph [\n"
    + "".join(f"node [ id {v} ]\n" for v in range(4))
    + "".join(f"edge [ source {a} target {b} ]\n" for a, b in ((0, 1), (1, 2), (2, 0), (2, 3)))
    + "]",
}
SAVINGS = {
    "plain": str.encode,
    "mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 BE": lambda text: ("\n" + text).encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blanks": lambda text: ("\n  " + text.replace("\n", " \n\n ") + " \n\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def read(data, kind=None):
    return list(read_stream(io.BytesIO(data), "f", kind))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_every_form_however_it_is_saved(form):
    for saving, encode in SAVINGS.items():
        (graph,) = read(encode(FORMS[form]))
        assert nx.is_isomorphic(graph.to_networkx(), PAW), saving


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
        (b"a b\nb b", "line 2: .*loop"),
        (b"a b\nc", "line 2: an edge needs two"),
        (b"0 1 0,5\n1 2 0,5", "weight '0,5'"),
        (b"[(0, 1), (1, 2)]", "one edge on each line"),
        (b"from,to,directed\na,b,TRUE", "directed"),
        (b"source,target\n", "empty apart from this header"),
        (b"Edges\na b\nb c", "line 1: .*title with #"),
        (b"a -> b", "directed"),
        (b"a b 1\nb c 2", "line 2: .*weight '2'"),
        (b"a b {'weight': 0.5}", "weight 0.5"),
        (b"from,to,strength\na,b,3", "line 2: .*weight"),
        (b"Source,Target,Type\na,b,Directed", "directed"),
        (b"0 1 0\n0 0 1\n1 0 0", "line 2: .*not symmetric"),
        (b"0 2 0\n2 0 1\n0 1 0", "line 1: .*weight 2"),
        (MATRIX.replace("0", "1", 1).encode(), "line 1: .*loop"),
        ("\n".join(ROWS[:3]).encode(), "not a square matrix"),
        (MATRIX.replace("1 0 1 0", "1 0 1").encode(), "line 2: this row has 3"),
        (GRAPHML[:-20].encode(), "not valid GraphML.*line"),
        (b"PK\x03\x04rest", "save the sheet as CSV"),
    ],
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
        (b"3 2\n1 2\n1 3", "counts vertices"),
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
    pieces = [*(bytes([c]) for c in b"\n\t ,;\"'#{}[]<>:~01-\0\xff\xfe"), b"graph6", b"nan", b"1e999", b"--"]
    for _ in range(6000):
        data = bytearray(rng.choice(list(SAVINGS.values()))(rng.choice(list(FORMS.values()))))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 1, 5, 500])] = rng.choice([*pieces, b"", rng.randbytes(1)])
        try:
            with warnings.catch_warnings(action="ignore"):
                graphs = read(bytes(data), rng.choice([None] * 8 + list(FORMATS)))
            assert all(nx.is_connected(graph.to_networkx()) for graph in graphs)
            outcomes.add("read")
        except graphdb.InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
