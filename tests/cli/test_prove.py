"""The prove command: which method answers, the signs below r = 1, certificates, and proofs in a database."""

import subprocess
import sys

import networkx as nx
import pytest

import graphdb
from graphdb.moran.regime_proof import quick_proof
from tests.helpers import fetch, random_graphs, shuffled
from tests.release.test_files import unpack

JSON = "--format", "json"
RIGID = "J?ouPjI[@k?"  # of order 11 and with no symmetry, so under dB it is past the exact prover
REGIMES = "SELECT graph6, regime FROM proofs ORDER BY graph6"


def test_with_no_method_another_answers_where_the_exact_prover_refuses(cli, tmp_path):
    nx.write_edgelist(shuffled(graphdb.ell(99, 100).to_networkx(), 1), tmp_path / "odd.txt", data=False)
    rows = cli("prove", "ell:6", "ell:1000", "odd.txt", *JSON).json
    assert [(row["regime"], row["method"], row["below_one"]) for row in rows] == [
        ("suppressor", "exact", "positive"),
        *[("suppressor", "theorem", None)] * 2,
    ]
    assert len({tuple(row) for row in rows}) == 1 and rows[1]["numerator"] is None and rows[1]["slope_at_one"] < 0
    (row,) = cli("prove", RIGID, "--rule", "dB", *JSON).json
    assert (row["regime"], row["method"], row["below_one"]) == ("suppressor", "enclosure", None)
    assert cli("prove", "ell:1000", RIGID).status == 0


def test_the_exact_method_by_name_still_refuses(cli):
    assert cli("prove", "ell:1000", "--method", "exact").refuses("too large")
    with pytest.raises(graphdb.TooLargeError):
        graphdb.prove("ell:1000")


def test_the_theorem_claims_nothing_else(cli):
    outcome = cli("prove", "ell:1000", "--below-one", *JSON)
    assert outcome.json[0]["below_one"] is None and "says nothing about r < 1" in outcome.err
    for model in (("--rule", "dB"), ("--init", "temperature")):
        assert cli("prove", "ell:2004", *model).refuses("at most 2,000 vertices")


def test_below_one_of_given_graphs(cli):
    (row,) = cli("prove", "GoSoz[", "--method", "enclosure", "--below-one", *JSON).json
    (truth,) = graphdb.prove("GoSoz[").crossings_below_one
    assert (row["below_one"], row["crossings_below_one"]) == ("negative-positive", [pytest.approx(truth.r, rel=1e-6)])
    assert graphdb.enclose("GoSoz[")[0].below_one is None


def test_a_certificate(cli, tmp_path):
    assert cli("prove", "fan:3,0.001", "--rule", "dB", "--certificate", "fan", *JSON).json[0]["method"] == "exact"
    assert subprocess.run([sys.executable, "-I", "-S", "check.py"], cwd=tmp_path / "fan").returncode == 0
    assert cli("prove", "ell:6", "ell:8", "--certificate", "two").refuses("one graph")
    assert cli("prove", "ell:6", "--method", "enclosure", "--certificate", "two").refuses("the exact method")
    assert cli("prove", "ell:14", "--certificate", "two").refuses("at most 12 vertices")
    assert not (tmp_path / "two").exists()


@pytest.mark.parametrize(
    "options",
    [
        {"max_order": 5, "rule": "dB"},
        {"max_order": 5, "rule": "mixed:1/3", "init": "parent"},
        {"max_order": 4, "directed": True},
        {"max_order": 4, "directed": True, "rule": "dB"},
    ],
)
def test_a_build_proves_every_graph_in_every_model(tmp_path, options):
    graphdb.build(exact := tmp_path / "exact", grid="2", workers=1, **options)
    graphdb.build(floats := tmp_path / "floats", grid="2", workers=1, solver="float", **options)
    assert fetch(floats, REGIMES) == fetch(exact, REGIMES) and len(fetch(floats, REGIMES)) > 29
    assert fetch(floats, "SELECT avg(method = 'enclosure') > 0.9 FROM proofs") == [(1,)]
    graphdb.prove_database(floats, method="enclosure", below_one=True, workers=1)
    below = "SELECT graph6, below_one FROM proofs ORDER BY graph6"
    assert fetch(floats, below) == fetch(exact, below)
    assert graphdb.verify(floats, sample=10, seed=1, workers=1).problems == []


def test_no_proofs_and_filling_them_in_later(cli):
    options = "--order", 7, "--rule", "dB", "--grid", 2, "--workers", 1
    assert "853 graphs with no proof" in cli("build", *options, "--no-proofs").err
    assert "400 proved now" in cli("prove", "--method", "enclosure", "--limit", 400, "--workers", 1).err
    assert "453 proved now, 400 proved before" in cli("prove", "--method", "enclosure", "--workers", 2).err
    assert fetch("graphs.sqlite", "SELECT * FROM proved_census ORDER BY 2") == [
        (7, "isothermal", 1),
        (7, "suppressor", 852),
    ]
    assert cli("build", "--order", 8, "--no-proofs", "--grid", 2, "--db", "Bd.sqlite").status == 0
    assert fetch("Bd.sqlite", "SELECT count(*) FROM proofs") == [(11117,)]  # there they cost nothing


def test_below_one_is_stored_and_resumes(cli, order8, tmp_path):
    (tmp_path / "graphs.sqlite").write_bytes(order8.read_bytes())
    command = "prove", "--proved-regime", "suppressor", "--below-one", "--workers", 1, *JSON
    question = "SELECT count(*) AS graphs FROM proofs WHERE regime = 'suppressor' AND below_one != 'positive'"
    assert "--below-one" in cli("sql", question).err
    rows = cli(*command).json
    assert len(rows) == 72 and {row["graph6"] for row in rows if row["below_one"] != "positive"} == {"GoSoz[", "GcLax{"}
    outcome = cli("sql", question, *JSON)
    assert (outcome.json, outcome.err) == ([{"graphs": 2}], "")
    assert "0 proved now, 72 proved before" in cli(*command).err


def test_verify_finds_a_wrong_sign_below_one(tmp_path):
    graphdb.build(path := tmp_path / "db", source="star:5", grid="2", solver="float", workers=1)
    fetch(path, "UPDATE graph_rows SET below_one = 1")
    assert graphdb.verify(path, workers=1).problems == ["D?{: below r = 1 it is negative, not positive"]


def test_a_released_file_is_filled_in(cli, tmp_path):
    path = unpack("format3/mixed", tmp_path)
    assert "30 proved now" in cli("prove", "--db", path, "--method", "enclosure", "--workers", 1).err
    expected = [(name, graphdb.prove(name, rule="mixed:1/3").regime) for name, _ in fetch(path, REGIMES)]
    assert fetch(path, REGIMES) == expected and len(expected) == 30


def test_a_database_with_no_method_encloses_what_is_too_large(cli):
    graphdb.build("graphs.sqlite", source=["star:4", RIGID], rule="dB", grid="2", proofs=False, workers=1)
    for expected in ("1 proved now, 1 proved before", "0 proved now, 2 proved before"):
        outcome = cli("prove", "--db", "graphs.sqlite", "--workers", 1, *JSON)
        assert [row["method"] for row in outcome.json] == ["exact", "enclosure"] and expected in outcome.err
    assert graphdb.verify("graphs.sqlite", sample=2, workers=1).problems == []


def test_pictures_get_a_proof_in_any_model():
    (graph,) = random_graphs(4, 1, [10])
    nx.set_edge_attributes(graph, {edge: 1 + sum(edge) % 3 for edge in graph.edges}, "weight")
    assert quick_proof(graphdb.as_graph(graph), graphdb.Model("mixed:1/2")).method == "enclosure"
    assert quick_proof(graphdb.ell(200), graphdb.Model()).method == "theorem"
    assert quick_proof(graphdb.ell(200), graphdb.Model("dB")) is None
