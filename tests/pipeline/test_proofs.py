"""Proofs in a database."""

import re
from collections import Counter
from fractions import Fraction

import pytest

import graphdb
from graphdb.moran.pencil import attempts
from tests.helpers import contents, fetch, random_graphs

FLOATS = {"order": 7, "solver": "float", "workers": 1}
PROOFS = "SELECT graph6, regime FROM proofs WHERE n = 7 ORDER BY graph6"
TRIPLE_ZERO = "FKdXw"  # its Δ falls as 1/r³, which no enclosure can tell from a far crossing
# Alcalde Cuesta, González Sequeiros and Lozano Rojo, "Evolutionary regime transitions in structured populations".
ORDER_7 = {"suppressor": 3, "suppressor-amplifier": 52, "amplifier-suppressor": 3, "isothermal": 4, "amplifier": 791}


def census(path):
    return dict(fetch(path, "SELECT regime, graphs FROM proved_census WHERE n = 7"))


@pytest.mark.parametrize(
    "options", [{}, {"grid": "1/2"}, {"grid": "1"}, {"grid": "50,1000"}, {"grid": "2", "times": True}]
)
def test_any_build_proves_every_graph(order7, tmp_path, options):
    graphdb.build(path := tmp_path / "db", **FLOATS, **options)
    assert fetch(path, PROOFS) == fetch(order7, PROOFS) and census(path) == census(order7) == ORDER_7
    known = (
        "SELECT graph6, method FROM proofs WHERE coalesce(below_one, orbits, degree, numerator, denominator) NOT NULL"
    )
    assert fetch(path, known) == [(TRIPLE_ZERO, "exact")]
    assert fetch(path, "SELECT count(*) FROM proofs WHERE method = 'enclosure'") == [(852,)]
    exact = dict(fetch(order7, "SELECT graph6, r FROM crossings"))
    rows = fetch(path, "SELECT graph6, r_low, r_high, r_low_exact, r_high_exact FROM crossings")
    assert len(rows) == 55
    for name, low, high, low_exact, high_exact in rows:
        assert low <= Fraction(low_exact) <= exact[name] <= Fraction(high_exact) <= high
    assert graphdb.verify(path, sample=5, workers=1).problems == []


def test_order_8_has_its_suppressors(order8):
    assert fetch(order8, "SELECT count(*), sum(regime = 'suppressor') FROM proofs") == [(11117, 72)]


def test_graphs_from_a_file_are_proved_at_any_order(cli):
    source = ["ell:12", "path:13", "ell:14", *random_graphs(1, 1, [13]), *random_graphs(2, 1, [14])]
    graphdb.build(source=source, grid="2", workers=1)
    rows = fetch(
        "graphs.sqlite", "SELECT graphs.n, method, weak_selection_sign FROM graphs LEFT JOIN proofs USING (graph6)"
    )
    expected = {(12, "enclosure"): 1, (13, "enclosure"): 2, (14, "exact"): 1, (14, "enclosure"): 1}
    assert Counter(row[:2] for row in rows) == expected and (14, "exact", -1) in rows
    assert "0 proved now, 5 proved before" in cli("prove", "--method", "enclosure").err


def test_a_graph_that_nothing_proves_is_kept_and_counted(cli, monkeypatch):
    monkeypatch.setattr(attempts, "MAX_STEPS", 2)
    graphdb.build(source=["star:8", *random_graphs(1, 1, [13])], grid="2", keep="notable", workers=1)
    rows = cli("info", "--format", "json").json
    assert [(row["n"], row["proved_in_order"], row["unproved_in_order"]) for row in rows] == [(8, 1, 0), (13, 0, 1)]
    assert fetch("graphs.sqlite", "SELECT n, exact_fallbacks FROM orders") == [(8, 1), (13, 0)]
    assert fetch("graphs.sqlite", "SELECT n FROM graphs") == [(13,)]


def test_the_exact_prover_replaces_an_enclosure(order7, tmp_path):
    graphdb.build(path := tmp_path / "db", **FLOATS)
    run = graphdb.prove_database(path, where="regime != 'amplifier'", workers=1)
    assert (run.proved, run.already_proved) == (62, 0) and census(path) == ORDER_7
    ours, theirs = contents(path), contents(order7)
    assert [row for row in ours["proofs"] if row[-1] == "exact" and row[0] != TRIPLE_ZERO] == [
        row for row in theirs["proofs"] if row[1] == 7 and row[2] != "amplifier"
    ]
    assert ours["crossings"] == [row for row in theirs["crossings"] if row[0].startswith("F")]
    assert graphdb.prove_database(path, method="enclosure", workers=1).already_proved == 853


def test_notable_keeps_what_only_a_proof_finds(cli, order7):
    graphdb.build(keep="notable", **FLOATS)
    notable = "SELECT graph6 FROM graphs JOIN proofs USING (graph6, n) WHERE n = 7 AND regime != 'amplifier'"
    assert sorted(fetch("graphs.sqlite", "SELECT graph6 FROM graphs")) == sorted(fetch(order7, notable))
    assert census("graphs.sqlite") == ORDER_7
    assert cli("show", "FQhV_", "--format", "json").json[0]["grid_regime"] == "amplifier"
    assert cli("query", "--proved-regime", "amplifier-suppressor").err == "" and "not kept" in cli("query").err
    assert cli("verify", "--workers", 1).status == 0


def test_enclosures_of_given_graphs_and_their_limits(cli):
    (row,) = cli("prove", "ell:2,3", "--method", "enclosure", "--format", "json").json
    assert Fraction(row["crossings_low"][0]) < 25.471013135 + 1e-9 and row["crossings"] == [pytest.approx(25.471013135)]
    for arguments in (["ell:6", "--rule", "dB"], ["superstar:2,2,3"]):
        found, truth = (
            cli("prove", *arguments, "--method", method, "--format", "json").json[0]
            for method in ("enclosure", "exact")
        )
        assert (found["method"], found["regime"], found["directed"]) == (
            "enclosure",
            truth["regime"],
            truth["directed"],
        )
    assert cli("prove", "grid:6,6", "--method", "enclosure").refuses("left unproved")


@pytest.mark.parametrize(("rule", "init"), [("Bd", "uniform"), ("Bd", "temperature"), ("dB", "uniform")])
def test_the_weak_selection_sign_is_that_of_the_first_run(tmp_path, rule, init):
    graphdb.build(tmp_path / "db", order=5, solver="float", grid="2", rule=rule, init=init, workers=1)
    for name, found in fetch(tmp_path / "db", "SELECT graph6, weak_selection_sign FROM graphs"):
        delta = graphdb.prove(name, rule=rule, init=init).delta("1.000000001")
        assert found == (delta > 0) - (delta < 0)


def test_the_weak_sign_finds_the_amplifiers_that_the_grid_misses(tmp_path):
    """Richter's transient amplifiers under death-Birth."""
    source = ["J?`@`eoRAW?", "J?`CP_p[C[?", "J?`@`eoRAW_", "J?ouPjI[@i?"]
    graphdb.build(tmp_path / "db", source=source, rule="dB", grid="1.25,2", workers=1)
    assert fetch(tmp_path / "db", "SELECT grid_regime, weak_selection_sign FROM graphs") == [("suppressor", 1)] * 4


def test_a_table_shows_only_the_digits_that_are_proved(cli):
    (root,) = graphdb.prove("G_Lztk").crossings  # at 1.002, where the enclosure is at its widest
    graphdb.build(source="G_Lztk", workers=1)
    for command in ("show G_Lztk", "prove G_Lztk --method enclosure", "prove --method enclosure"):
        (digits,) = re.findall(r"1\.002\d*", cli(*command.split()).out)
        assert abs(Fraction(digits) - root.low) < Fraction(1, 10 ** len(digits[2:]))
