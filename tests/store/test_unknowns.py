"""A value that was never computed must not read as "none", and no warning may be false."""

import shutil
import warnings

import pytest

import graphdb
from tests.helpers import fetch
from tests.release.test_files import unpack
from tests.store.test_questions import warnings_of

BELOW_ONE = "SELECT count(*) FROM proofs WHERE n = 8 AND regime = 'suppressor' AND below_one != 'positive'"


@pytest.mark.parametrize("engine", ["sqlite", "duckdb"])
def test_signs_below_one_that_no_proof_gave(cli, order8, tmp_path, engine):
    path = shutil.copy(order8, tmp_path / "my graphs.sqlite")
    outcome = cli("sql", BELOW_ONE, "--db", path, "--engine", engine)
    assert "below_one leaves out 72 graphs" in outcome.err and f"prove --db '{path}' --below-one" in outcome.err
    for name in ("GoSoz[", "GcLax{"):
        fetch(path, "UPDATE graph_rows SET below_one = 'negative-positive' WHERE graph6 = ?", name)
    assert "leaves out 70 graphs" in cli("sql", BELOW_ONE, "--db", path, "--engine", engine).err
    fetch(path, "UPDATE graph_rows SET below_one = 1 WHERE proved_regime = -1 AND below_one IS NULL")
    outcome = cli("sql", BELOW_ONE, "--db", path, "--engine", engine)
    assert (outcome.out.split()[1], outcome.err) == ("2", "")


@pytest.mark.parametrize(
    ("statement", "count"),
    [
        ("SELECT graph6 FROM graphs WHERE proved_regime = 'amplifier'", 27),
        ("SELECT graph6 FROM graphs WHERE n = 4 AND proved_regime = 'amplifier'", 6),
        ("SELECT * FROM suppressor_candidates WHERE n BETWEEN 3 AND 4", 6),
        ("SELECT r FROM graph_values WHERE 4 < n AND proved_regime != 'suppressor'", 21),
        ("SELECT count(*) FROM proofs", 27),
        ("SELECT count(*) FROM Crossings", 27),
        ("SELECT sum(graphs) FROM proved_census WHERE n = 5", 21),
        ("WITH t AS (SELECT proved_regime AS p FROM graphs) SELECT count(p) FROM t", 27),
        ("SELECT proved_regime FROM graphs WHERE n = 3 OR edges = 4", 27),
        ("SELECT proved_regime FROM graphs WHERE NOT n = 3", 27),
        ("SELECT count(proved_regime), count(*) FILTER (WHERE n = 3) FROM graphs", 27),
        ("SELECT b.proved_regime FROM graphs a JOIN graphs b USING (edges) WHERE a.n = 3", 27),
        ("SELECT proved_regime FROM graphs WHERE edges IN (SELECT edges FROM graphs WHERE n = 3)", 27),
    ],
)
def test_graphs_with_no_proof_are_counted(unproved, statement, count):
    (warning,) = warnings_of(unproved, statement)
    assert f"{count} graphs with no proof" in warning and f"prove --db {unproved} --method enclosure" in warning


def test_a_statement_that_only_duckdb_takes_is_checked_too(cli, unproved):
    outcome = cli("sql", "FROM graphs SELECT mode(proved_regime)", "--db", unproved, "--engine", "duckdb")
    assert outcome.status == 0 and "27 graphs with no proof" in outcome.err


@pytest.mark.parametrize(
    "statement",
    [
        "SELECT count(*), max(edges) FROM graphs",
        "SELECT avg(delta) FROM graph_values WHERE r = 2",
        "SELECT graph6 FROM suppressor_candidates",
        "SELECT 'proved_regime', edges AS proved_regime FROM graphs -- proofs",
        "SELECT * FROM graphs JOIN proofs USING (graph6, n) WHERE n = 3",
    ],
)
def test_nothing_is_said_when_all_that_is_read_is_known(unproved, statement):
    assert warnings_of(unproved, statement) == []


def test_every_way_of_asking_gets_the_warning(cli, unproved):
    where, words = "proved_regime = 'suppressor'", "27 graphs with no proof"
    for command in ("query --format graph6", "export -o a.g6", "export --fixation -o a.csv", "plot --limit 1 -o a.svg"):
        assert cli(*command.split(), "--where", where, "--db", unproved).err.count(words) == 1, command
    assert words in cli("query", "--format", "graph6", "--sort", "slope_at_one", "--db", unproved).err
    assert words in cli("query", "-r", 2, "--where", "delta < 0 AND method = 'exact'", "--db", unproved).err
    assert "proof" not in cli("query", "--format", "graph6", "--db", unproved).err
    with graphdb.open(unproved) as database:
        for ask in (
            lambda: database.query(where=where),
            lambda: graphdb.plot_gallery(database, where=where, limit=1),
            lambda: graphdb.plot_scatter(database, "edges", "slope_at_one"),
        ):
            with pytest.warns(UserWarning, match=words):
                ask()
        with pytest.warns(UserWarning, match="order 9 is missing"), pytest.raises(graphdb.InputError):
            graphdb.plot_scatter(database, "edges", "n", order=9)


@pytest.mark.parametrize("name", ["format1/plain", "format2/plain", "format3/plain", "format3/notable"])
def test_the_counts_are_those_of_the_nulls_in_a_released_file(tmp_path, name):
    path, pristine = unpack(name, tmp_path), unpack(name, tmp_path / "pristine")
    for column, lack in (("regime", "proof;"), ("below_one", "proof for r < 1"), ("orbits", "exact proof")):
        ((nulls,),) = fetch(pristine, f"SELECT count(*) - count({column}) FROM graphs LEFT JOIN proofs USING (graph6)")
        found = [text for text in warnings_of(path, f"SELECT {column} FROM proofs") if f"with no {lack}" in text]
        assert len(found) == (nulls > 0) and all(f"out {nulls} graph" in text for text in found)
    assert not [text for text in warnings_of(path, "SELECT count(*) FROM graphs") if "leaves out" in text]


def test_the_other_things_that_can_be_unknown(order7, tmp_path):
    ((long,),) = fetch(order7, "SELECT count(*) FROM proofs WHERE numerator IS NULL")
    assert f"{long} graphs whose Φ is too long" in warnings_of(order7, "SELECT numerator FROM proofs")[0]
    graphdb.build(path := tmp_path / "low", order=4, grid="0.5", workers=1)
    assert "6 graphs with no value above r = 1" in warnings_of(path, "SELECT max(min_delta) FROM graphs")[0]
    fetch(path, "UPDATE graph_rows SET strong_selection_sign = NULL WHERE edges = 3")
    (warning,) = warnings_of(path, "SELECT weak_selection_sign, strong_selection_sign FROM graphs")
    assert "strong_selection_sign leaves out 2 graphs" in warning
    fetch(path, "UPDATE census_rows SET graphs = graphs + 5 WHERE kept = (SELECT max(kept) FROM census_rows)")
    assert "neither proved nor kept" in warnings_of(path, "SELECT * FROM proved_census")[0]


@pytest.mark.parametrize(
    ("statement", "values"),
    [
        ("SELECT sum(delta > 0 AND r < 1), sum(delta > 0 AND r > 1) FROM fixation", ()),
        ("SELECT edges, count(*) AS n FROM graphs GROUP BY edges HAVING n >= 100", ()),
        ("SELECT * FROM (SELECT edges, count(*) AS n FROM graphs WHERE n = 7 GROUP BY 1) WHERE n >= 100", ()),
        ("SELECT count(*) FROM fixation WHERE r = (1-?)", [-1]),
        ("SELECT count(*) FROM fixation WHERE r = ?2 AND n = ?", [0, 2, 7]),
        ("SELECT count(*) FROM fixation a JOIN fixation b USING (graph6) WHERE a.r < 0.5 AND b.r > 9.9", ()),
        ("SELECT count(*) FROM fixation WHERE r < 1 UNION SELECT count(*) FROM fixation WHERE r > 1", ()),
        ("WITH t (r) AS (SELECT r / 3 FROM grid) SELECT * FROM t WHERE r < 0.1", ()),
        ("SELECT max(r) FROM grid GROUP BY point % 2 HAVING sum(r) > 100", ()),
        ("SELECT upper(rule) AS init FROM graphs GROUP BY 1 HAVING init = 'BD' OR lower(rule) = 'bd'", ()),
        ("SELECT graph6 FROM graphs WHERE graph6 > 'F' AND n != 9 AND grid_regime >= 's'", ()),
        ("SELECT count(*) FROM grid WHERE r = " + "(" * 70 + "2" + ")" * 70, ()),
    ],
)
def test_a_valid_statement_runs_without_a_warning(order7, statement, values):
    with graphdb.open(order7) as database, warnings.catch_warnings(action="error"):
        assert list(database.sql(statement, values)) == fetch(order7, statement, *values)


def test_an_alias_does_not_hide_a_missing_order(order7):
    assert "order 9 is missing" in warnings_of(order7, "SELECT count(*) AS n FROM graphs WHERE n = 9")[0]
    assert "order 8 is missing" in warnings_of(order7, "SELECT count(*) FROM graphs WHERE n > 7")[0]


def test_a_statement_that_is_run_again_is_checked_again(unproved):
    with graphdb.open(unproved) as database:
        for _ in range(2):
            with pytest.warns(UserWarning, match="27 graphs with no proof"):
                database.sql("SELECT count(proved_regime) FROM graphs")
