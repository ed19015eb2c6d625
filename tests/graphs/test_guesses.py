"""No column is guessed in silence, no row vanishes in silence, and the advice of a refusal is safe to follow."""

import random
import re
import shlex

import networkx as nx
import pytest

import graphdb
from tests.graphs.forms import read, read_and_told
from tests.graphs.test_accounting import gml, keywords, node_link, read_arcs, true_arcs, xml
from tests.helpers import ROOT, random_graphs, reference

FOLDER = ROOT / "tests/data/inputs/guesses"
CASES = reference("inputs/guesses/expected.csv")
CAUSES = {
    "space-then-tab.txt": "like two cells; separate all the cells of a row in one way",
    "yed-no-arrows.gml": "has the 'arrows' 'none', which leaves its direction in doubt",
    "flag-column.csv": "'Kin' does not look like a weight",
    "two-mode-table.csv": "two-mode table",
    "colon-adjlist.txt": "not '0:1:2'; put a space, tab, comma or semicolon between them",
}
OPTION = re.compile(r"--(?:ends \d+,\d+|repeats \w+|input-format \w+|(?:un)?directed|unweighted|largest-component)")


@pytest.mark.parametrize("rate", ["migrants_per_year", "per year", "migrants/year", "migrantsPerYear"])
def test_a_rate_per_year_could_be_the_weight(rate):
    with pytest.raises(graphdb.InputError, match="several columns could be the weight"):
        read(f"from,to,{rate},km\na,b,12,3.1\nb,c,8,4.5")


def test_a_year_is_still_passed_over_for_the_weight():
    with pytest.warns(graphdb.InputWarning, match="'papers' is taken for the weight"):
        (graph,) = read("from,to,paper_year,papers\na,b,2001,3\nb,c,2002,5")
    assert [weight for a, b, weight in graph.arcs() if a < b] == [3, 5]


def test_opposite_rows_that_differ_suggest_directions():
    with pytest.raises(graphdb.InputError, match="--directed reads the rows as arcs"):
        read("from,to,weight,kind\na,b,1,up\nb,a,1,down\nb,c,1,up")


def short(value):
    return value[:40] if isinstance(value, str) else ""


def is_the_graph(graph, edges):
    """Return whether a graph has these edges, whatever its vertices are called."""
    found, true = (
        nx.DiGraph((a, b, {"weight": weight}) for (a, b), weight in each.items())
        for each in (read_arcs(graph), true_arcs(edges))
    )
    return nx.is_isomorphic(found, true, edge_match=dict.__eq__)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("row", CASES, ids=lambda row: f"{row['file']} {row['options']}")
def test_files_that_invite_a_guess(row, cli):
    done = cli("solve", FOLDER / row["file"], "-r", 2, *shlex.split(row["options"]))
    if row["file"] in CAUSES:
        assert row["want"] != "read" and done.refuses(CAUSES[row["file"]])
        return
    options = keywords(row["options"])
    graph = graphdb.as_graph(FOLDER / row["file"], **options)
    assert row["want"] != "refuse" and done.status == 0
    assert is_the_graph(graph, row["edges"]) and graph.directed == (">" in row["edges"])


def outcomes(data, options=()):
    """Yield each graph, with its options, that some chain of the options advised by refusals leads to."""
    try:
        yield (
            read_and_told(data, keywords(" ".join(options)).get("input_format"), **without_format(options))[0],
            options,
        )
    except graphdb.InputError as error:
        given = {option.split()[0] for option in options}
        for option in dict.fromkeys(OPTION.findall(str(error))):
            if option.split()[0] not in given and "not both" not in str(error):
                yield from outcomes(data, (*options, option))


def without_format(options):
    return keywords(" ".join(option for option in options if not option.startswith("--input-format")))


def as_asked(edges, options):
    """Return the true arcs after the options that forget something on purpose."""
    arcs = true_arcs(edges)
    if "--undirected" in options:
        arcs |= {(b, a): weight for (a, b), weight in arcs.items()}
    if "--unweighted" in options:
        return " ".join(f"{a}>{b}" for a, b in arcs)
    return " ".join(f"{a}>{b}:{weight}" for (a, b), weight in arcs.items())


def yed(*arrows):
    """Return yEd's GML for the triangle a, b, c, with these words in the graphics of its three edges."""
    edges = [(k, (k + 1) % 3, f'graphics [ fill "#000000" {words} ]') for k, words in enumerate(arrows)]
    return 'Creator "yFiles"\n' + gml(*edges, top="directed 1")


def typed(name, *values, header="Source,Target"):
    """Return the triangle a, b, c as a table with one more column."""
    rows = zip(("a,b", "b,c", "c,a"), values, strict=True)
    return f"{header},{name}\n" + "".join(f"{pair},{value}\n" for pair, value in rows)


STREETS = "u,v,oneway,length\na,b,no,3\nb,a,no,3\nb,c,yes,2\nc,a,yes,1\nc,a,yes,4"
HEAD, TAIL = 'targetArrow "standard"', 'sourceArrow "delta"'


@pytest.mark.parametrize(
    ("data", "edges"),
    [
        *(((FOLDER / row["file"]).read_bytes(), row["edges"]) for row in CASES if row["file"] in CAUSES),
        ("edge no,giver,taker\n7301,21,20\n7302,22,20\n7305,22,21\n7309,23,22", "1-0 2-0 2-1 3-2"),
        ("who,bond,whom\nash,root,elm\nelm,root,oak\noak,crown,ash\noak,root,fir", "a-b b-c c-a c-d"),
        ("who,bond,whom\n1,root,2\n2,root,3\n3,crown,1\n3,root,4", "a-b b-c c-a c-d"),
        ("ash likes elm\nelm likes oak\noak fears ash\noak likes fir", "a-b b-c c-a c-d"),
        (",20,1,2\n,40,2,3\n,60,3,1\n,80,3,4\n,100,4,5", "a-b b-c c-a c-d d-e"),
        ("1 2\t5\n2 3\t5\n3 4\t5", "a-b:5 b-c:5 c-d:5"),
        (yed(HEAD, "", TAIL + " " + HEAD), "a>b b-c c-a"),
        (typed("Type", "Suunnattu", "Suunnattu", "Ei suunnattu"), "a>b b>c c-a"),
        ("plant,v1,v2,v3,v4\nbee,3,5,0,2\nfly,5,2,1,0\nant,2,3,4,7", ""),
        (",f1,f2,f3,f4\n1,1,0,0,1\n2,0,1,1,0\n3,1,1,0,0\n4,0,0,1,1\n5,1,0,1,0", ""),
    ],
    ids=short,
)
def test_all_advice_leads_to_the_true_graph_or_to_another_refusal(data, edges):
    with pytest.raises(graphdb.InputError):
        read(data)
    assert [options for graph, options in outcomes(data) if not is_the_graph(graph, as_asked(edges, options))] == []


@pytest.mark.parametrize("data", [STREETS, (FOLDER / "streets-both-ways.csv").read_text()], ids=short)
def test_no_advice_doubles_a_two_way_street(data):
    length = 3 if data == STREETS else 30.5
    found = {options: graph.arcs_from(0)[1] for graph, options in outcomes(data)}
    assert {("--directed", "--repeats sum"), ("--undirected", "--repeats sum")} <= found.keys()
    assert found == {options: 1 if "--unweighted" in options else length for options in found}


@pytest.mark.parametrize(
    ("name", "mend"),
    [("space-then-tab.txt", ("\t", " ")), ("space-then-tab.txt", (" ", "\t")), ("colon-adjlist.txt", (":", " "))],
)
def test_advice_to_mend_a_file_leads_to_the_true_graph(name, mend):
    (row,) = (row for row in CASES if row["file"] == name)
    graph, _ = read_and_told((FOLDER / name).read_text().replace(*mend), **keywords(row["options"]))
    assert is_the_graph(graph, row["edges"])


@pytest.mark.parametrize("options", ["", "--ends 1,2", "--ends 2,3 --repeats sum", "--ends f1,f2 --unweighted"])
def test_no_option_makes_edges_of_a_two_mode_table(options):
    with pytest.raises(graphdb.InputError, match=r"two-mode table(?!.*--ends)"):
        graphdb.as_graph(FOLDER / "two-mode-table.csv", **keywords(options))


@pytest.mark.parametrize("row", ["{} {}\t2", "{},{}\t2", "{} {};2", "{}\t{} 2", "{}-{},2", "{} {},2"])
@pytest.mark.parametrize("pairs", [("ab", "bc", "ca", "cd"), ("ab", "ac", "ad", "ae")])
@pytest.mark.parametrize("kind", [None, "edgelist"])
def test_weights_never_become_vertices(row, pairs, kind):
    data = "\n".join(row.format(a * 3, b * 3) for a, b in pairs)
    if row.startswith("{}\t") and pairs[1] == "ac":  # a star with the leaves "bbb 2" and so on has the true shape
        assert read(data, kind)[0].degrees == (4, 1, 1, 1, 1)
        return
    with pytest.raises(graphdb.InputError, match="like two cells"):
        read(data, kind)


@pytest.mark.parametrize(
    ("data", "options", "edges", "told"),
    [
        # A choice that rests on a column's place or contents is announced with the summary.
        (typed("km", 2, 3, 4), "", "a-b:2 b-c:3 c-a:4", "3 edges, weighted, undirected; 'km' is taken for the weight"),
        ("a b 2\nb c 3", "", "a-b:2 b-c:3", "'column 3' is taken for the weight"),
        ("b a 2\nc b 3\na c 4", "--ends 2,1 --directed", "a>b:2 b>c:3 c>a:4", "3 arcs.*column 3' is taken"),
        ("a -> b 2\nb -> a 3\nb -- c 1", "--repeats sum --undirected", "a-b:5 b-c", "'column 3' is taken"),
        (typed("plot", "x", "y", "x", header="bird,mate"), "", "a-b b-c c-a", "'bird', 'mate' are taken for the ends"),
        ("a b\nb a\nb c", "", "a-b b-c", "2 edges, unweighted, undirected; some pairs are listed both ways"),
        ("id,p,q,r\n1,1,2,0.5\n2,1,4,0.5\n3,2,3,1", "--unweighted", "1-2 1-3 2-3", "matched to them by place"),
        # A name or an option settles it.
        (typed("km", 2, 3, 4), "--weight km", "a-b:2 b-c:3 c-a:4", "^$"),
        (typed("km", 2, 3, 4), "--unweighted", "a-b b-c c-a", "^$"),
        (typed("Weight", 2, 3, 4, header="bird,mate"), "", "a-b:2 b-c:3 c-a:4", "^$"),
        ("a b 2\nb c 0.5", "", "a-b:2 b-c:0.5", "^$"),
        ("a b\nb a\nb c", "--undirected", "a-b b-c", "^$"),
        ("_start,_end\na,b\nb,c", "", "a-b b-c", "^$"),
        (":END_ID(Tree),:START_ID(Tree)\nb,a\nc,b\na,c", "--directed", "a>b b>c c>a", "^$"),
        # The rows that a zero removes are counted.
        (typed("weight", 1, 0, 1), "", "a-b c-a", "line 3: a weight of 0 removes 1 of 3 rows"),
        (typed("count", 2, 3, 0), "--unweighted", "a-b b-c", "line 4: a weight of 0 removes 1 of 3 rows"),
        (gml((0, 1, "weight 1"), (1, 2, "weight 1"), (0, 2, "weight 0")), "", "a-b b-c", "removes 1 of 3"),
        ("0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0", "", "0-1 1-2 2-3", "^$"),
        # A flag or an id is no weight unless --weight says so.
        (typed("kin", 1, 0, 1), "--unweighted", "a-b b-c c-a", "'kin' is ignored"),
        (typed("kin", "TRUE", "FALSE", "NA"), "--repeats sum", "a-b b-c c-a", "'kin' is ignored"),
        (typed("kin", 1, 0, 1), "--weight kin", "a-b c-a", "removes 1 of 3 rows"),
        (typed("reversed", "False", "False", "False"), "", "a-b b-c c-a", "'reversed' is ignored"),
        (typed("kin,km", "0,2", "1,3", "0,4"), "", "a-b:2 b-c:3 c-a:4", "'kin' is ignored"),
        (typed("kin,floor", "1,0", "0,3", "1,4"), "--unweighted", "a-b b-c c-a", "^$"),
        (typed("serial", 0, 1, 2), "--unweighted", "a-b b-c c-a", "'serial' is ignored"),
        *((typed(name, 70, 31, 52), "", "a-b b-c c-a", "ignored") for name in ("osmid", "linkID", "~id", "edge_key")),
        ("weight,seen,v,u\n2,False,a,b\n3,False,b,c", "", "a-b:2 b-c:3", "'seen' is ignored"),
        (typed("osmid", 70, 31, 52), "--weight osmid", "a-b:70 b-c:31 c-a:52", "^$"),
        (typed("lipid", 70, 31, 52), "", "a-b:70 b-c:31 c-a:52", "'lipid' is taken for the weight"),
        # A direction is read in the languages that are known.
        (typed("Type", "Dirigida", "Dirigida", "No dirigida"), "", "a>b b>c c-a", "^$"),
        (typed("Type", "Dirigé", "Non orienté", "Orienté"), "", "a>b b-c c>a", "^$"),
        (typed("Typ", "Gerichtet", "Gerichtet", "Ungerichtet"), "--directed", "a>b b>c c-a", "^$"),
        (typed("Type", "Friend", "Enemy", "Friend"), "", "a-b b-c c-a", "'Type' is ignored"),
        (yed(HEAD, HEAD, 'arrow "last"'), "", "a>b b>c c>a", "^$"),
        (yed(TAIL, TAIL, TAIL), "--directed", "b>a c>b a>c", "^$"),
        (
            xml(("a", "b", 'isDirect="true">'), ("b", "c", 'isDirect="true">'), ("c", "a", 'isDirect="false">')),
            "",
            "a>b b>c c-a",
            "^$",
        ),
        (
            STREETS.replace("b,a,no,3", "b,a,no,7"),
            "--directed --repeats sum --weight length",
            "a>b:3 b>a:7 b>c:2 c>a:5",
            "^$",
        ),
        (STREETS.replace("b,a,no,3\n", ""), "--directed --repeats sum --weight length", "a-b:3 b>c:2 c>a:5", "^$"),
        (STREETS.replace("oneway", "directed"), "--repeats sum --weight length", "a-b:3 b>c:2 c>a:5", "^$"),
        # What describes the drawing, or is a tool's own key, gets at most a warning.
        *(
            (node_link({name: 3}, {name: 0}), "", "a-b b-c", f"'{name}' is ignored")
            for name in ("_nx_multiedge_key", "igraphnxmultiedgekey", "THICKNESS", "arrow.size", "width", "x1")
        ),
        (gml((0, 1, '_order 4 label "a _b"'), (1, 2, "_order 2")), "", "a-b b-c", "'_order' is ignored"),
        ("[('a', 'b', None), ('b', 'c', None), ('c', 'a', None)]", "", "a-b b-c c-a", "^$"),
        (
            "[('a', 'b', None), ('b', 'c', 2), ('c', 'd', None), ('d', 'a', 3)]",
            "--unweighted",
            "a-b b-c c-d d-a",
            "None",
        ),
    ],
    ids=short,
)
def test_what_is_read_and_what_is_told(data, options, edges, told):
    graph, warnings = read_and_told(data, **keywords(options))
    assert read_arcs(graph) == true_arcs(edges)
    assert re.search(told, warnings), warnings


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (typed("kin", "true", "false", "true"), "'kin' does not look like a weight"),
        (typed("kin", "1.0", "0.0", "1.0"), "'kin' does not look like a weight"),
        ("".join(f"v{k} v{k + 1} {k + 1}\n" for k in range(12)), "'column 3' does not look like a weight"),
        ("serial,from,to\n70,a,b\n31,b,c", "'serial' does not look like a weight"),
        (typed("Type", "有向", "有向", "有向"), "not understood; choose with --directed or --undirected"),
        (typed("Type", "有向", "无向", "有向"), "not understood; choose with --undirected, or write"),
        (typed("type", "directed", "directd", "directed"), "'directd', which is not understood"),
        (typed("flow_direction", "up", "up", "up"), "'up', which is not understood"),
        (typed("Typ", "Gerichtet", "Gerichtet", "Gerichtet"), "leaves its direction in doubt"),
        (typed("Type", "Orienté", "Orienté", "Orienté").encode("cp1252"), "not understood"),
        (typed("kin", "1E+00", "0E+00", "1E+00"), "'kin' does not look like a weight"),
        ("Name1,Name2,Kin", "empty apart from this header"),
        ((FOLDER / "streets-both-ways.csv").read_text().replace("30.5", "#VALUE!", 1), "direction in doubt"),
        (",a,b,c,note\na,0,1,2,x\nb,1,0,3,y\nc,2,3,0,z", "a matrix or a two-mode table"),
        ("from,to,weight\na,b,2\nb,c,0\nc,d,1", "disconnected.*a weight of 0 removes 1 of 3 rows"),
    ],
    ids=short,
)
def test_a_hint_against_a_guess_is_a_refusal(data, cause):
    with pytest.raises(graphdb.InputError, match=cause):
        read(data)


def test_labels_with_spaces_may_still_belong_to_numbered_groups():
    assert read("ash lee\t1\nash lee\t2\nbo day\t2")[0].labels == ("ash lee", "1", "2", "bo day")


def test_an_extra_column_changes_nothing_in_silence():
    """A column of flags, ids or words is put anywhere in a table whose header has no usual names."""
    rng, seen = random.Random(35), set()
    for network in random_graphs(35, 300, range(4, 9)):
        edges = [(f"t{a}", f"t{b}") for a, b in network.edges]
        name, cells = rng.choice(
            [
                ("kin", [k % 2 for k in range(len(edges))]),
                ("seen", ["False"] * len(edges)),
                ("rel_id", rng.sample(range(100, 999), len(edges))),
                ("bond", rng.choices(["root", "crown"], k=len(edges))),
            ]
        )
        at = rng.randrange(3)
        rows = zip([("who", "whom"), *edges], [name, *cells], strict=True)
        data = "\n".join(",".join([*pair[:at], str(cell), *pair[at:]]) for pair, cell in rows)
        try:
            graph, told = read_and_told(data, unweighted=rng.random() < 0.5)
        except graphdb.InputError:
            seen.add("refused")
            continue
        is_right = read_arcs(graph) == true_arcs(" ".join(map("-".join, edges)))
        seen.add("right" if is_right else "announced")
        assert is_right or (at < 2 and "are taken for the ends" in told), data
    assert {"right", "refused"} <= seen
