"""Questions whose plain answer would read as a fact and be false, and those that took too much SQL."""

import re
import warnings
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import graphdb
from tests.helpers import ROOT, canonical, fetch, reference

COUNT = "SELECT count(*) FROM fixation WHERE n = 7 AND "


def warnings_of(path, statement, values=()):
    with graphdb.open(path) as database, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        list(database.sql(statement, values))
    return [str(warning.message) for warning in caught]


def test_an_r_off_the_grid_gets_a_warning_that_names_the_grid_and_solve(cli, order7):
    outcome = cli("sql", COUNT + "r = 1.1 AND delta < 0", "--db", order7)
    assert outcome.out.split() == ["count(*)", "0"]
    assert "r = 1.1" in outcome.err and "0.25:10:0.25" in outcome.err and "graphdb solve" in outcome.err


@pytest.mark.parametrize(
    ("test", "values"),
    [
        *((test, ()) for test in ("R==1.1", "1.1 = r", "fixation.r IS 1.1", '"r" = 11e-1', "r = '1.1'", "r = 12")),
        *((test, ()) for test in ("r IN (2, 1.1)", "r = 4.0/3", "r = (1 + 0.1)", "r != 1.1", "round(r, 2) = 1.1")),
        *((test, ()) for test in ("r BETWEEN 1.05 AND 1.2", "r > 1 AND r <= 1.1", "r > 10", "abs(r - 1.1) < 1e-9")),
        ("r /* two */ = -- or so\n 1.1", ()),
        ("delta < ? AND graph6 != '?' AND r = ?", [0, 1.1]),
        ("r = ?2 AND delta < ?1", [0, np.float32(1.1)]),
        ("r = :r", {"r": Fraction(11, 10)}),
    ],
)
def test_other_ways_to_ask_for_it(order7, test, values):
    assert sum("the grid is" in text for text in warnings_of(order7, COUNT + test, values)) == 1


@pytest.mark.parametrize(
    "statement",
    [
        *(COUNT + test for test in ("r = 1.25", "r = 5/4.0", "r IN (1, 2)", "r > 1.1", "r BETWEEN 1.1 AND 1.3")),
        *(COUNT + test for test in ("(r < 1 OR r > 2)", "r - 1 = 1.1 - 0.1", "1 / r = 0.8", "2 * r = 15", "phi = 1.1")),
        COUNT + "r = 1 + phi -- r = 1.1",
        "SELECT 'r = 1.1', sum(r < 1), sum(r > 2) FROM fixation WHERE n = 3",
        "SELECT * FROM crossings WHERE r > 20 OR r = 1.1",
        "SELECT * FROM graphs WHERE proved_regime IN ('suppressor', 'amplifier-suppressor') AND graph6 = 'Et\\w'",
    ],
)
def test_a_fair_question_gets_no_warning(order7, statement):
    assert warnings_of(order7, statement) == []


@pytest.mark.parametrize(
    ("test", "words"),
    [
        ("proved_regime = 'supressor'", "the nearest is 'suppressor'"),
        ("grid_regime IN ('amplifier', \"Suppressor amplifier\")", "the nearest is 'suppressor-amplifier'"),
        ("rule = 'dB'", "in this file it is 'Bd'"),
        ("graph6 = 'ETno'", canonical("ETno")),
        ("n = 9", "order 9 is missing"),
    ],
)
def test_a_word_that_no_row_has_gets_a_warning(cli, order7, test, words):
    assert words in warnings_of(order7, f"SELECT * FROM graphs WHERE {test}")[0]
    assert words in cli("query", "--where", test, "--db", order7).err
    with graphdb.open(order7) as database, pytest.warns(UserWarning) as caught:
        database.query(where=test)
    assert words in str(caught[0].message)


def test_a_misspelt_regime_in_a_filter(cli, order7):
    outcome = cli("query", "--where", "regime = 'supressor'", "--db", order7)
    assert outcome.status == 0 and "no regime 'supressor'; the nearest is 'suppressor'" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sql", "SELECT * FROM graph"], "the tables are graphs, fixation, proofs"),
        (["sql", "SELECT delta FROM graphs"], "it is a column of fixation"),
        (["sql", "SELECT g.regime FROM graphs g"], "`graphs` calls it proved_regime"),
        (["sql", "SELECT size FROM graphs"], "graphs has graph6, n, edges"),
        (["query", "--where", "delta < 0"], "-r adds phi"),
        (["query", "--sort", "delta"], "give -r"),
        (["query", "-r", "1.1"], "nearest to it: 1 and 1.25"),
        (["query", "-r", "11"], "nearest to it: 10."),
        (["query", "-r", "2,3"], "one value of r"),
    ],
)
def test_a_refusal_says_what_exists(cli, order7, arguments, words):
    assert cli(*arguments, "--db", order7).refuses(words)


def test_candidates_are_listed_with_how_many_are_proved(cli, order7):
    proved = [row for row in reference("proved_regimes.csv") if row["regime"] == "suppressor" and row["graph6"] > "F"]
    for arguments in (["query"], ["query", "--format", "graph6"], ["export", "-o", "out.csv"]):
        outcome = cli(*arguments, "--order", 7, "--suppressors", "--db", order7)
        assert f"proved suppressors among them: {len(proved)} of 9" in outcome.err
        assert "--proved-regime suppressor" in outcome.err
    assert len(cli("query", "--order", 7, "--suppressors", "--db", order7, "--format", "json").json) == 9
    assert cli("query", "--order", 7, "--proved-regime", "suppressor", "--db", order7).err == ""


def test_the_best_at_one_r(cli, order7):
    options = ["--order", 7, "-r", "5/4", "--sort", "delta", "--desc", "--where", "phi > phi0", "--limit", 3]
    rows = cli("query", *options, "--db", order7, "--format", "json").json
    assert list(rows[0])[-4:] == ["r", "phi", "phi0", "delta"]
    statement = "SELECT graph6, r, phi, delta FROM fixation WHERE n = 7 AND r = 1.25 ORDER BY delta DESC LIMIT 3"
    assert [(row["graph6"], row["r"], row["phi"], row["delta"]) for row in rows] == fetch(order7, statement)
    with graphdb.open(order7) as database:
        (best,) = database.query(order=7, r=1.25, sort="phi", descending=True, limit=1)
    assert sorted(best.graph.degrees) == [1] * 6 + [6] and best.proved_regime == "amplifier"


def test_times_come_with_the_point(cli):
    assert cli("build", "--max-order", 3, "--grid", "4/3", "--times", "--workers", 1).status == 0
    (row,) = cli("query", "-r", "4/3", "--order", 2, "--format", "json").json
    assert row["absorption_time"] == pytest.approx(1) and row["phi"] == pytest.approx(4 / 7)


def test_proved_regime_needs_no_join_and_has_an_index(order7):
    statement = "SELECT graph6 FROM graphs WHERE proved_regime = 'suppressor'"
    known = [row["graph6"] for row in reference("proved_regimes.csv") if row["regime"] == "suppressor"]
    assert sorted(name for (name,) in fetch(order7, statement)) == sorted(map(canonical, known))
    assert "graph_rows_by_proved_regime" in str(fetch(order7, f"EXPLAIN QUERY PLAN {statement}"))


@pytest.mark.parametrize("r", ["1.1", "30"])
def test_the_cookbook_reads_the_sign_at_any_r_from_the_crossings(order7, r):
    (recipe,) = re.findall(r"```sql\n(WITH asked.*?)```", (ROOT / "docs/cookbook.md").read_text(), re.DOTALL)
    names = [name for (name,) in fetch(order7, "SELECT graph6 FROM graphs WHERE n = 7")]
    effects = {-1: "suppresses", 0: "neither", 1: "amplifies"}
    assert dict(fetch(order7, recipe.replace("1.1", r))) == Counter(effects[s.sign] for s in graphdb.solve(names, r))
    ((inside,),) = fetch(order7, "SELECT max(r) FROM crossings")
    assert dict(fetch(order7, recipe.replace("1.1", repr(inside))))["too close to tell"] == 1


def test_an_empty_answer_keeps_its_columns_in_a_frame(order7):
    with graphdb.open(order7) as database:
        frame = graphdb.to_frame(database.query(order=5, proved_regime="suppressor", r=2))
    assert frame.empty and {"graph6", "regime", "delta"} <= set(frame.columns)


def test_an_unknown_function_points_to_the_other_engine(cli, copy7):
    statement = "SELECT corr(edges, triangles) FROM graphs WHERE n = 5"
    assert cli("sql", statement).refuses("--engine duckdb")
    assert cli("sql", statement, "--engine", "duckdb").status == 0
