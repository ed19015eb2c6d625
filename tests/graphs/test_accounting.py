"""Whatever a file says about an edge is used, or known to be harmless, or named to the user."""

import json
import re
import shlex
import zipfile
from fractions import Fraction
from io import BytesIO

import networkx as nx
import numpy as np
import pytest

import graphdb
from tests.graphs.forms import arcs, npy, read, written, xlsx
from tests.helpers import ROOT, reference

FOLDER = ROOT / "tests/data/inputs/accounting"
CAUSES = {
    "uncalculated-formula.xlsx": "the formula in C6 has no value",
    "changing-weight.gexf": "'weight' has several values",
    "declared-parallel.json": "repeated in a multigraph; --repeats sum",
    "unnamed-relation.net": "several relations ('unnamed', ':2')",
    "two-relations.net": "--repeats sum",
    "time-first.dat": "give --ends 2,3",
    "no-sizes.mtx": "the size line is missing",
    "damaged-sparse.mat": "a sparse matrix in it is damaged",
}


def keywords(options):
    """Those of Python, for options as they are typed."""
    pairs = (part.strip().partition(" ") for part in options.split("--")[1:])
    return {name.replace("-", "_"): value or True for name, _, value in pairs}


def true_arcs(edges):
    """From text such as "a-b:2 b>c", where the weight is 1 unless it is given."""
    found = {}
    for a, way, b, weight in re.findall(r"(\w+)([->])(\w+):?(\S*)", edges):
        found |= dict.fromkeys([(a, b)] if way == ">" else [(a, b), (b, a)], Fraction(weight or 1))
    return found


def read_arcs(graph):
    return {(str(graph.label(a)), str(graph.label(b))): weight for a, b, weight in graph.arcs()}


@pytest.mark.filterwarnings("ignore:.*(is ignored|taken for no edge)")
@pytest.mark.parametrize(
    "row", reference("inputs/accounting/expected.csv"), ids=lambda row: f"{row['file']} {row['options']}"
)
def test_files_with_parts_to_lose(row, cli):
    path = FOLDER / row["file"]
    done = cli("solve", path, "-r", 2, *shlex.split(row["options"]))
    if row["want"] == "refuse":
        assert done.refuses(CAUSES[row["file"]])
        return
    graph = graphdb.as_graph(path, **keywords(row["options"]))
    found, true = (
        nx.DiGraph((a, b, {"weight": weight}) for (a, b), weight in each.items())
        for each in (read_arcs(graph), true_arcs(row["edges"]))
    )
    assert nx.is_isomorphic(found, true, edge_match=dict.__eq__)
    assert done.out and graph.directed == (">" in row["edges"])


def test_a_pajek_matrix_goes_by_the_numbers_of_the_vertices():
    graph = graphdb.as_graph(FOLDER / "vertices-out-of-order.net")
    assert read_arcs(graph) == true_arcs("hub-leaf1 hub-leaf2 hub-leaf3")


def node_link(first, second=(), **rest):
    """The path a, b, c, with something more on each link."""
    links = [{"source": "a", "target": "b", **first}, {"source": "b", "target": "c", **dict(second)}]
    return json.dumps({"nodes": [{"id": name} for name in "abc"], "links": links, **rest})


def gml(*edges, top=""):
    nodes = "".join(f'node [ id {k} label "{name}" ]\n' for k, name in enumerate("abc"))
    return f"graph [ {top}\n{nodes}" + "".join(f"edge [ source {a} target {b} {x} ]\n" for a, b, x in edges) + "]"


def xml(*edges, root="graphml", keys="", graph="", inside=""):
    edges = "".join(f'<edge source="{a}" target="{b}" {rest}</edge>' for a, b, rest in edges)
    return f"<{root}>{keys}<graph {graph}>{inside}{edges}</graph></{root}>"


def gexf(*values):
    """The weight of a-b, as it goes through time."""
    spelt = "".join(f'<attvalue for="0" value="{value}" start="{k}"/>' for k, value in enumerate(values))
    declared = '<attributes class="edge"><attribute id="0" title="weight"/></attributes>'
    return xml(("a", "b", f"><attvalues>{spelt}</attvalues>"), ("b", "c", 'weight="1">'), root="gexf", inside=declared)


def yed(source, target, label=""):
    line = f'<PolyLineEdge><LineStyle width="2.0"/><Arrows source="{source}" target="{target}"/>'
    return f'><data key="d">{line}<EdgeLabel x="3">{label}</EdgeLabel></PolyLineEdge></data>'


def workbook(cell, calculation=""):
    """With the weight of a-b in the cell C2, as given in XML."""

    def write(stream):
        plain = zipfile.ZipFile(BytesIO(xlsx(Edges=[["from", "to", "weight"], ["a", "b", 77], ["b", "c", 1]])))
        with zipfile.ZipFile(stream, "w") as archive:
            for name in plain.namelist():
                content = re.sub('<c r="C2".*?</c>', cell, plain.read(name).decode())
                archive.writestr(name, content.replace('fullCalcOnLoad="1"', calculation))

    return written(write)


PAJEK = "*Vertices 3\n1 a\n2 b\n3 c\n"
CONTACTS = ["1 2", "2 3", "1 2", "3 4", "2 4", "3 1", "2 1"]
COUNTED = "1-2:3 2-3 3-4 2-4 1-3"


def contacts(pattern, header=""):
    return header + "".join(
        pattern.format(pair, t=20 * k, step=k // 2 + 1) + "\n" for k, pair in enumerate(CONTACTS, 1)
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("data", "options", "edges"),
    [
        (node_link({"properties": {"value": 2.5}}, {"weight": 1}), "", "a-b:2.5 b-c"),
        (node_link({"data": {"attributes": {"Weight": "3"}}, "weight": 3.0}, {"weight": 1}), "", "a-b:3 b-c"),
        (node_link({"weight": 2}, graph={"edge_default": {"weight": 5}}), "", "a-b:2 b-c:5"),
        (node_link({"color": {"r": 3}, "style": {"weight": 700}, "id": 4, "label": "x"}), "", "a-b b-c"),
        (node_link({"directed": False}, {"directed": False}, directed=True), "", "a-b b-c"),
        (node_link({}, {"undirected": True}, options={"type": "mixed"}), "--undirected", "a-b b-c"),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "a", "target": "b"}]}', "", "0-1"),
        ('{"nodes": ["a", "b"], "links": [{"source": 1, "target": 0, "value": 4}]}', "", "a-b:4"),
        (
            '{"graph": [], "nodes": [{"id": 2}, {"id": 0}, {"id": 1}], '
            '"links": [{"source": 0, "target": 1}, {"source": 0, "target": 2}]}',
            "",
            "2-0 2-1",
        ),
        (gml((1, 0, "directed 1"), (0, 2, "directed 1"), (1, 2, "")), "", "b>a a>c b-c"),
        (gml((0, 1, "weight 2.5E-1 graphics [ width 3.0 x NaN ]"), (1, 2, "weight 1")), "", "a-b:0.25 b-c"),
        (gml((0, 1, "key 0"), (1, 0, "key 0"), (1, 2, ""), top="multigraph 1"), "--repeats sum", "a-b:2 b-c"),
        (gml((0, 1, 'comment "two\nlines"'), (1, 2, "")), "", "a-b b-c"),
        (gexf(4, "4.0"), "", "a-b:4 b-c"),
        (xml(("a", "b", yed("standard", "standard")), ("b", "c", yed("none", "none"))), "", "a-b b-c"),
        (xml(("a", "b", 'id="1">'), ("b", "a", 'id="2">'), ("b", "c", ">"), ("c", "b", ">")), "", "a-b b-c"),
        ("a b {'data': {'weight': 2}}\nb c {'weight': 1}", "", "a-b:2 b-c"),
        ("from,to,direction\na,b,forward\nc,b,reverse\nc,a,both", "", "a>b b>c c-a"),
        ("from,to,is_directed\na,b,1\nb,c,1\nc,a,0", "", "a>b b>c c-a"),
        ("a b 0x1.8p+1\nb c 2.5D-01", "", "a-b:3 b-c:0.25"),
        ("1D2 0x1f\n0x1f 2d3", "", "1D2-0x1f 0x1f-2d3"),
        ("0 2.0D+00 0 0\n2.0D+00 0 1d+0 0\n0 1d+0 0 0x1p-1\n0 0 0x1p-1 0", "", "0-1:2 1-2 2-3:0.5"),
        ("NA 2 0\n2 NA 0.5\n0 0.5 NA", "", "0-1:2 1-2:0.5"),
        (",a,b,c\na,-,2,0\nb,NA,-,3\nc,NA,NA,-", "--undirected", "a-b:2 b-c:3"),
        (npy(np.array([[np.nan, 2], [2, np.nan]])), "", "0-1:2"),
        (f"*Vector v\n*Vertices 3\n0.5\n1\n2\n{PAJEK}*Cluster\n1\n*Edges\n1 2 2 c Red w 4\n2 3", "", "a-b:2 b-c"),
        (f"{PAJEK}*Edges\n1 2\n*Partition p\n*Vertices 3\n1\n1\n2\n*Edges\n2 3", "", "a-b b-c"),
        (f'{PAJEK}*Arcs :1 "x"\n1 2\n2 1\n*Edges :1 "x"\n2 3\n*Edges :2 "unused"', "", "a-b b-c"),
        (workbook('<c r="C2"><f>1+2</f><v>3</v></c>'), "", "a-b:3 b-c"),
        ("A title\nx,y,z,w\n1,a,b,2\n2,b,c,3", "--ends y,z --weight w", "a-b:2 b-c:3"),
        ("# n i j\n4 a b\n5 b c", "--ends i,j --weight n", "a-b:4 b-c:5"),
        ("2,,a,b\n3,,b,c", "--ends 3,4 --weight 1", "a-b:2 b-c:3"),
        ("2 a b\n3 b c", "--weight 1", "a-b:2 b-c:3"),
        ("from,to,weight,Count\na,b,1,7\nb,c,1,8", "--weight count", "a-b:7 b-c:8"),
        ("a b 2\nb a 0.5\nb b\nb b\nb c 1", "--repeats sum --unweighted", "a-b:2 b-c"),
        ("a b\nb a\nb b\nb b\nb c", "--repeats sum", "a-b:2 b-b:2 b-c"),
        ("a b\nb a\na b\nb c\nc a", "--repeats sum --directed", "a>b:2 b>a b>c c>a"),
        ("0 2 0 0\n2 0 1 0\n0 1 0 1\n0 0 1 0", "--repeats sum --undirected", "0-1:2 1-2 2-3"),
        ("a: b\nb: a c\nc: b", "--repeats sum", "a-b b-c"),
        (nx.to_sparse6_bytes(nx.MultiGraph([(0, 1), (0, 1), (1, 2)])), "--repeats sum", "0-1:2 1-2"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_is_used_or_harmless(data, options, edges):
    (graph,) = read(data, **keywords(options))
    assert read_arcs(graph) == true_arcs(edges)


# The file, the cause, the options that each message in turn advises, and the graph that they must lead to.
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("data", "cause", "advice", "edges"),
    [
        (node_link({"size": 2}, {"size": 3}), "'size'", ["--weight size"], "a-b:2 b-c:3"),
        (node_link({"data": [{"name": "km", "value": 2}]}), "'km'", ["--weight km"], "a-b:2 b-c"),
        (node_link({"stats": {"n": 2}}), "'stats.n'", ["--weight stats.n"], "a-b:2 b-c"),
        (node_link({"weight": 2, "data": {"weight": 3}}), "several values", ["--unweighted"], "a-b b-c"),
        (node_link({}, weights=[2, 3]), "'weights'", ["--unweighted"], "a-b b-c"),
        (node_link({"arrows": "to"}), "'arrows'", ["--undirected"], "a-b b-c"),
        (node_link({}, directed=True, graph={"directed": False}), "'directed'", ["--undirected"], "a-b b-c"),
        (node_link({}, type="directed"), "not strongly", ["--undirected"], "a-b b-c"),
        (gml((0, 1, "length 2 flow 7"), (1, 2, "length 3")), "'length', 'flow'", ["--weight flow"], "a-b:7 b-c"),
        (gml((0, 1, "weight 2 weight 3"), (1, 2, "")), "several values", ["--unweighted"], "a-b b-c"),
        (gml((0, 1, "t 5"), (1, 0, "t 6"), (1, 2, "t 6")), "another 't'", ["--repeats sum"], "a-b:2 b-c"),
        (gexf(9, 1), "several values", ["--unweighted"], "a-b b-c"),
        (xml(("a", "b", 'cost="2">'), ("b", "c", ">")), "'cost'", ["--weight cost"], "a-b:2 b-c"),
        (xml(("a", "b", yed("none", "none", "4"))), "'label'", ["--weight label"], "a-b:4"),
        (xml(("a", "b", yed("none", "none")), graph='edgedefault="directed"'), "'arrows'", ["--undirected"], "a-b"),
        (xml(("a", "b", ">"), ("b", "a", ">"), ("b", "c", ">")), "repeated", ["--repeats sum"], "a-b:2 b-c"),
        (xml(("a", "b", 'weight="3">'), ("a", "b", 'weight="3">')), "repeated", ["--repeats once"], "a-b:3"),
        (f"{PAJEK}*Edges\n1: 1 2\n2: 1 2 3\n2: 2 3", "':1', ':2'", ["--repeats sum"], "a-b:4 b-c"),
        (f"{PAJEK}*Edges\n1 2\n2 3\n*Arcs\n2 1", "repeated", ["--repeats sum"], "a>b b>a:2 b-c"),
        (
            PAJEK + "*Matrix\n0 1 0\n1 0 0\n0 0 0\n*Matrix\n0 0 0\n0 0 1\n0 1 0",
            "relations",
            ["--repeats sum"],
            "a-b b-c",
        ),
        (
            "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 3\n2 1 3",
            "repeated",
            ["--repeats sum"],
            "1-2:6",
        ),
        ("% sym positive\n1 2\n2 1\n2 3", "multigraph", ["--repeats sum"], "1-2:2 2-3"),
        ("a b {'strength': 2}\nb c {}", "'strength'", ["--weight strength"], "a-b:2 b-c"),
        ("from,to,type\na,b,kin\nb,a,ally\nb,c,kin", "another 'type'", ["--repeats sum"], "a-b:2 b-c"),
        ("from,to,direction\na,b,in\nb,c,out", "'direction' 'in'", ["--undirected"], "a-b b-c"),
        ("from,to,n,days\na,b,2,7\nb,c,3,8", "'n' and 'days'", ["--weight days"], "a-b:7 b-c:8"),
        (",a,b,c\na,NA,2,0\nb,NA,NA,3\nc,NA,NA,NA", "'NA'", ["--undirected"], "a-b:2 b-c:3"),
        (",a,b,c\na,0,1,NA\nb,1,0,1\nc,NA,1,0", "'NA'", ["--unweighted"], "a-b b-c"),
        (npy(np.array([[0, 1, np.inf], [1, 0, 1], [np.inf, 1, 0]])), "'inf'", ["--unweighted"], "0-1 1-2"),
        (contacts("{t} {}"), "--ends 2,3", ["--ends 2,3", "--repeats sum"], COUNTED),
        (contacts("1385982{t:03} {} MP PC"), "--ends 2,3", ["--ends 2,3", "--repeats sum"], COUNTED),
        (contacts("2020-01-0{step} {}"), "--ends 2,3", ["--ends 2,3", "--repeats sum"], COUNTED),
        (contacts("{t} {t}5 {}"), "--ends 3,4", ["--ends 3,4", "--repeats sum"], COUNTED),
        (contacts("{t} {}", "day bird mate\n"), "'bird', 'mate'", ["--ends bird,mate", "--repeats sum"], COUNTED),
        (contacts("{t} {t}5 {}", "start end bird mate\n"), "--ends 3,4", ["--ends 3,4", "--repeats sum"], COUNTED),
        (contacts("{t} {t}5 {}", "start end id1 id2\n"), "'start', 'end'", ["--repeats sum"], COUNTED),
        (contacts("{t} {}", "t i j\n"), "'t'", ["--repeats sum"], COUNTED),
        (contacts("{} 1385982{t:03}"), "'column 3'", ["--repeats sum"], COUNTED),
        (contacts("{} {t}"), "two different weights", ["--repeats sum", "--unweighted"], COUNTED),
        ("0.5 a b\n2 b c", "--ends 2,3", ["--ends 2,3", "--weight 1"], "a-b:0.5 b-c:2"),
        ("0,0,1\n1,0,2\n2,0,3", "number the rows", ["--ends 2,3"], "0-1 0-2 0-3"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_advice_leads_to_the_true_graph(data, cause, advice, edges):
    for step, option in enumerate(advice):
        with pytest.raises(graphdb.InputError, match=f"(?=.*{cause if step == 0 else ''}).*{option.split()[0]}"):
            read(data, **keywords(" ".join(advice[:step])))
    assert read_arcs(read(data, **keywords(" ".join(advice)))[0]) == true_arcs(edges)


@pytest.mark.parametrize("options", ["", "--unweighted", "--repeats sum", "--undirected --largest-component"])
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (contacts("{t} {}"), "--ends 2,3"),
        ("20 ann bo\n20 bo cy\n40 ann bo\n40 ann cy", "--ends 2,3"),
        ("from,to,weight\na,b,1\nb,c,1\na,c,NA", "line 4: .*may be no edge"),
        ("from,to\nash,elm\nelm,oak\noak,NA", "line 4: 'NA' marks a missing value"),
        (node_link({}, edges=[{"source": "a", "target": "c"}]), "'edges' holds edges"),
        (node_link({}, hyperedges=[["a", "b", "c"]]), "'hyperedges' may hold edges"),
        (node_link({"weight": 2}).replace('"weight"', '"weight": 3, "weight"'), "'weight' twice"),
        ('{"nodes": [{"id": "1"}, {"id": "0"}], "links": [{"source": 0, "target": 1}]}', "positions or the ids"),
        (gml((0, 1, ""), (1, 2, "")) + "\nedge [ source 0 target 2 ]", "'edge' holds edges"),
        (gml((0, 1, ""), (1, 7, "")), "7, which is the id of no node"),
        (xml(("a", "b", ">"), inside='<link source="b" target="c"/>'), "'link' holds edges"),
        (f"{PAJEK}*Edges\n1 2\n2 3\n*Description x\n1 3", "line 9: .*no section"),
        ("%%MatrixMarket matrix coordinate real general\n2 1 5\n1 2 5", "size line is missing"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n2 1\n3 2", "size line is missing"),
        (workbook('<c r="C2"><f>1+2</f></c><c r="D2" t="str"><f>""</f><v></v></c>'), "formula in C2"),
        (workbook('<c r="C2"><f t="shared" si="0" ref="C2:C3">1+2</f><v/></c>'), "formula in C2"),
        (workbook('<c r="C2"><f>1+2</f><v>0</v></c>', 'fullCalcOnLoad="1"'), "formula in C2"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_other_options_do_not_settle(data, cause, options):
    with pytest.raises(graphdb.InputError, match=cause):
        read(data, **keywords(options))


@pytest.mark.parametrize(
    ("data", "note"),
    [
        (node_link({"weight": 1, "distance": 4}), "'weight' is the weight, and 'distance' is ignored; --weight"),
        (node_link({"sign": "hostile"}), "'sign' is ignored"),
        (node_link({}, scores=[2, 3]), "'scores' is ignored"),
        (gml((0, 1, "year 1999 mass NaN"), (1, 2, "")), "'year', 'mass' are ignored"),
        (gml((0, 1, ""), (1, 0, ""), (1, 2, "")), "a repeated edge counts once"),
        ("from,to,weight\na,b,1\nb,c,", "no weight has the weight 1"),
        (f"{PAJEK}*Edges\n1 2 1 [1-5]\n2 3 [2-*]", "'times' is ignored"),
        (xlsx(Edges=[["a", "b"], ["b", "c"]], Nodes=[["a"]], More=[["a", "c"]]), "'sheet More' is ignored"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_is_left_is_named(data, note):
    with pytest.warns(graphdb.InputWarning, match=note):
        assert read_arcs(read(data)[0]) == true_arcs("a-b b-c")


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ("x,y,n\na,b,2", {"ends": "x,q"}, "choose from 'x', 'y', 'n'"),
        ("a b 2", {"ends": (0, 1)}, "choose from 'column 1'"),
        ("a b 2", {"ends": "1,1"}, "columns of their own"),
        ("a b 2", {"ends": "1,2", "weight": 2}, "columns of their own"),
        ("a b 2", {"ends": "1"}, "two columns"),
        ("a b 2", {"ends": 12}, "two columns"),
        ("a b 2", {"weight": 9}, "no column"),
        ("from,to,n\na,b,2", {"weight": "m"}, "choose from 'n'"),
        ("from,to,weight\na,b,0,5\nb,c,1", {"weight": "weight"}, "comma may have split"),
        ("a b 2", {"weight": 3, "unweighted": True}, "not both"),
        ("a b 2", {"repeats": "mean"}, "sum or once"),
        (node_link({}), {"weight": "w"}, "the edges have none"),
        (node_link({}), {"ends": "1,2"}, "read as node-link JSON"),
    ],
)
def test_faulty_options(data, options, message):
    with pytest.raises(graphdb.InputError, match=message):
        read(data, **options)


@pytest.mark.parametrize("options", ["--unweighted", "--repeats sum"])
def test_small_times_do_not_pass_for_vertices_when_weights_are_not_compared(options):
    with pytest.raises(graphdb.InputError, match="--ends 2,3"):
        read(contacts("{step} {}"), **keywords(options))


def test_a_weaker_doubt_about_times_is_a_warning():
    with pytest.warns(graphdb.InputWarning, match="--ends 2,3"):
        assert read("2 1 3\n3 2 4\n4 2 5\n5 1 2", unweighted=True)[0].n == 5


def test_networkx_graphs_take_the_options():
    network = nx.MultiGraph([("a", "b", {"n": 2}), ("b", "a", {"n": 3}), ("b", "c", {"n": 1})])
    assert arcs(graphdb.as_graph(network, weight="n", repeats="sum")) == "ab:5 ba:5 bc:1 cb:1"
    with pytest.warns(graphdb.InputWarning, match="'n' is ignored"):
        assert graphdb.as_graph(nx.Graph(network)).is_simple


@pytest.mark.filterwarnings("ignore:.*is ignored")
def test_the_options_reach_the_solver(cli, tmp_path):
    """Each edge of the triangle comes twice, so the graph is isothermal, and Φ(2) is 4/7."""
    (path := tmp_path / "contacts.txt").write_text("5 a b\n5 b c\n6 c a\n7 b a\n8 c b\n9 a c")
    (row,) = json.loads(
        cli("solve", path, "star:3", "--ends", "2,3", "--repeats", "sum", "-r", 2, "--format", "json").out
    )[:1]
    assert row["phi"] == pytest.approx(4 / 7)
    assert graphdb.as_graph(path, ends=(2, 3), repeats="sum").weights == ((2, 2),) * 3
