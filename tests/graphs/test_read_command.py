"""The command `read`, and the function that does the same for a pasted text."""

import warnings

import pytest

import graphdb
from graphdb.graphs.formats.sources import interpret_text
from tests.graphs.forms import read_and_told
from tests.graphs.test_accounting import read_arcs, true_arcs

TABLE = b"to,from,type,km,note\nb,a,directed,2.5,\nc,b,directed,1/3,wet\na,c,undirected,4,\na,b,directed,0,\n"


def test_the_account_names_each_column_and_what_was_dropped(cli):
    done = cli("read", "-", stdin=TABLE)
    assert [" ".join(line.split()) for line in done.out.splitlines()] == [
        "standard input: read as edge list: 3 vertices, 4 arcs, weighted, directed",
        "ends 'from', 'to'",
        "rows 4, from line 2 on",
        "direction 'type'",
        "weight 'km'",
        "ignored 'note'",
        "guess 'km' is taken for the weight, which --weight or --unweighted would settle",
        "warning standard input, line 5: a weight of 0 removes 1 of 4 rows",
        "edges up to 10 follow",
        "source target weight",
        "b c 1/3",
        "a b 2.5",
        "a c 4",
        "c a 4",
    ]
    assert done.status == 0 and done.err == ""


def test_the_account_counts_repeats_and_loops(cli):
    out = " ".join(cli("read", "-", "--unweighted", stdin=b"a b\nb a\nb b\nb c\nc b").out.split())
    assert "2 edges" in out and "rows 5," in out and "repeats 2 joined" in out and "loops 1 dropped" in out


def test_every_graph_gets_an_account_but_a_list_of_edges_is_of_one(cli):
    out = cli("read", "-", stdin=b"Bw\n&BP_\n").out
    assert (
        "line 1: read as graph6: 3 vertices, 3 edges" in out and "line 2: read as digraph6: 3 vertices, 3 arcs" in out
    )
    assert cli("read", "-", "--format", "csv", stdin=b"Bw\nCx\n").refuses("only one graph")


def test_only_the_first_edges_are_shown_and_all_are_written(cli):
    assert cli("read", "complete:6").out.partition("weight\n")[2].count("\n") == 10
    assert len(cli("read", "complete:6", "--format", "json").json) == 15


def test_the_list_of_a_digraph_comes_with_a_warning(cli):
    done = cli("read", "-", "--format", "csv", stdin=TABLE)
    assert done.out == "source,target,weight\nb,c,1/3\na,b,2.5\na,c,4\nc,a,4\n" and "give --directed" in done.err


@pytest.mark.parametrize("label", ["#tag", "% x", "//x", "a, b", 'say "hi"', "x;y", "New York", "é", "a #1"])
def test_the_written_list_is_read_back_as_the_same_graph(cli, label):
    quoted = '"' + label.replace('"', '""') + '"'
    data = f"from,to,weight\n{quoted},p,1e-300\n{quoted},q,0.1234567890123456789\nq,q,7"
    graph, told = read_and_told(cli("read", "-", "--format", "csv", stdin=data.encode()).out)
    expected = true_arcs("x-p:1e-300 x-q:0.1234567890123456789 q-q:7")
    assert read_arcs(graph) == {(a.replace("x", label), b.replace("x", label)): w for (a, b), w in expected.items()}
    assert not told


def test_labels_stay_text(cli, monkeypatch):
    data = b"from,to,\x1b[2Jx\n=1+1,\x1b[31mred,y\n"
    assert "\x1b" not in cli("read", "-", stdin=data).out
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert cli("read", "-", "--format", "csv", stdin=data).out.endswith("\n'=1+1,\\x1b[31mred,1\n")


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_guess_brings_the_summary_once_on_or_off_a_terminal(cli, monkeypatch, is_terminal):
    monkeypatch.setattr("sys.stderr.isatty", lambda: is_terminal)
    told = cli("solve", "-", "-r", 2, stdin=b"from,to,km\na,b,2\nb,c,3").err
    assert told.count("read as edge list: 3 vertices, 2 edges, weighted, undirected") == 1 and "'km' is taken" in told


def test_a_pasted_text_is_described_and_gives_no_warning():
    with warnings.catch_warnings(action="error"):
        found = interpret_text("from,to,km\na,b,2\nb,c,3\nc,a,0")
    assert read_arcs(found.graph) == true_arcs("a-b:2 b-c:3")
    assert found.summary().startswith("read as edge list: 3 vertices, 2 edges, weighted, undirected; 'km' is taken")
    assert found.details["weight"] == "'km'" and found.notes == ["the text, line 4: a weight of 0 removes 1 of 3 rows"]
    assert interpret_text("0 1\n1 0", "matrix", directed=True).graph.directed


@pytest.mark.parametrize("text", ["{path}", "-", "", "Bw\nCx", "a \ud800\0"])
def test_a_pasted_text_is_never_a_path_and_holds_one_graph(text, tmp_path):
    (path := tmp_path / "edges.txt").write_text("a b\nb c")
    with pytest.raises(graphdb.InputError, match=r"^the text"):
        interpret_text(text.format(path=path))


def test_a_warning_about_a_file_points_at_the_callers_line(tmp_path):
    (path := tmp_path / "edges.txt").write_text("a b 2\nb c 3")
    with pytest.warns(graphdb.InputWarning) as caught:
        graphdb.as_graph(path)
    assert caught[0].filename == __file__
