import os
import shutil
import sqlite3
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import pytest

import graphdb
from graphdb.pipeline import build as build_module
from graphdb.store.writer import open_writer
from tests.helpers import contents, each_model, fetch, random_graphs, reference_census, shuffled
from tests.plain import plain


def test_the_default_build(order7):
    assert set(fetch(order7, "SELECT * FROM census")) == reference_census(7)
    assert fetch(order7, "SELECT n, count(*) FROM suppressor_candidates GROUP BY n") == [(6, 1), (7, 9)]
    assert fetch(order7, "SELECT DISTINCT solver FROM graphs") == [("exact",)]
    assert fetch(order7, "SELECT count(*) FROM suppressor_candidates WHERE n = 7 AND strong_selection_sign = 1") == [
        (6,)
    ]
    zeros = "SELECT DISTINCT (delta = 0) = (r = 1 OR isothermal) FROM fixation JOIN graphs USING (graph6)"
    assert fetch(order7, zeros) == [(1,)]
    assert os.listdir(order7.parent) == [order7.name]
    assert fetch(order7, "PRAGMA journal_mode") == [("delete",)]


def test_floats_give_the_census_and_stay_within_the_stored_bound(order7, tmp_path, geng):
    graphdb.build(path := tmp_path / "db", max_order=8, solver="float")
    assert set(fetch(path, "SELECT * FROM census")) == reference_census(8)
    exact = {row[:2]: row[2:] for row in fetch(order7, "SELECT graph6, r, phi, delta FROM fixation")}
    statement = "SELECT graph6, r, phi, delta, error_bound FROM fixation JOIN graphs USING (graph6, n) WHERE n < 8"
    for name, r, phi, delta, bound in fetch(path, statement):
        true_phi, true_delta = exact.pop((name, r))
        assert max(abs(phi - true_phi), abs(delta - true_delta)) <= bound <= 1e-12
        assert (delta > 0, delta < 0) == (true_delta > 0, true_delta < 0)
    assert not exact


def test_extending_equals_building_at_once(tmp_path):
    for top in (4, 6, 5):
        graphdb.build(tmp_path / "steps", max_order=top, workers=1)
    graphdb.build(tmp_path / "once", max_order=6, workers=2)
    assert contents(tmp_path / "steps") == contents(tmp_path / "once")


def test_without_geng(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(build_module, "find_geng", lambda: None)
    assert cli("build", "--max-order", 8).refuses("apt-get install nauty", 1)
    assert not os.listdir(tmp_path)
    assert cli("build", "--max-order", 5, "--workers", 1).status == 0
    assert set(fetch("graphs.sqlite", "SELECT * FROM census")) == reference_census(5)
    assert "networkx atlas" in cli("info").out


@each_model
@pytest.mark.parametrize("solver", ["auto", "exact", "float"])
def test_models_times_and_custom_grids(tmp_path, rule, init, solver):
    options = {"grid": "2,1/3,1", "rule": rule, "init": init, "times": True, "solver": solver, "workers": 1}
    graphdb.build(tmp_path / "db", max_order=4, **options)
    with graphdb.open(tmp_path / "db") as database:
        rows = list(database.query())
        assert len(rows) == 9 and {(row.rule, row.init) for row in rows} == {(rule, init)}
        for row in rows:
            for r, stored in zip((Fraction(1, 3), 1, 2), database.fixation(row.graph6), strict=True):
                truth = plain(row.graph.to_networkx(), r, rule, init)
                delta = truth.phi - plain(nx.complete_graph(row.n), r, rule).phi
                assert abs(Fraction(stored.delta) - delta) <= row.error_bound and (stored.delta == 0) == (delta == 0)
                assert stored[4:] == pytest.approx(truth.times, rel=1e-9)
    assert graphdb.verify(tmp_path / "db", workers=1).ok


def test_a_grid_with_no_point_above_one(tmp_path):
    graphdb.build(tmp_path / "db", order=4, grid="0.5,1", workers=1)
    flags = "SELECT grid_regime, suppressor_candidate + amplifier_candidate, min_delta, sum(isothermal) FROM graphs"
    assert fetch(tmp_path / "db", flags + " GROUP BY 1, 2, 3") == [(None, 0, None, 2)]
    assert fetch(tmp_path / "db", "SELECT * FROM census") == [(4, None, 6)]
    assert graphdb.verify(tmp_path / "db", workers=1).ok


def test_a_sign_below_the_precision_of_a_double_is_still_stored(tmp_path):
    """D]w suppresses just above 1 and amplifies for large r; both times Δ is under 1e-18."""
    graphdb.build(tmp_path / "db", source="D]w", grid="1.000000000000000001,1e12", solver="float", workers=1)
    assert fetch(tmp_path / "db", "SELECT grid_regime, solver FROM graphs") == [("suppressor-amplifier", "float+exact")]
    assert fetch(tmp_path / "db", "SELECT exact_fallbacks FROM orders") == [(1,)]
    assert graphdb.verify(tmp_path / "db", workers=1).ok


@pytest.mark.parametrize("keep", ["all", "notable"])
def test_graphs_from_a_file_count_once_and_complete_nothing(tmp_path, keep):
    graphs, options = (
        [g for g in nx.graph_atlas_g() if len(g) == 5 and nx.is_connected(g)],
        {"keep": keep, "workers": 1},
    )
    graphdb.build(tmp_path / "db", source=graphs[:9] + [shuffled(graph, 1) for graph in graphs[:9]], **options)
    status = graphdb.build(tmp_path / "db", source=graphs, **options)[5]
    assert (status.graphs, status.complete) == (21, False)
    assert graphdb.build(tmp_path / "db", order=5, **options)[5].complete
    graphdb.build(tmp_path / "plain", order=5, **options)
    assert contents(tmp_path / "db") == contents(tmp_path / "plain")
    assert graphdb.verify(tmp_path / "db", workers=1).ok


def test_large_graphs_from_a_file(tmp_path):
    graphdb.build(tmp_path / "db", source=["ell:22", "star:70", *random_graphs(1, 1, [14])], grid="2", workers=1)
    rows = fetch(tmp_path / "db", "SELECT n, solver, suppressor_candidate FROM graphs ORDER BY n")
    assert rows == [(14, "float", 0), (22, "exact", 1), (70, "exact", 0)]
    result = graphdb.verify(tmp_path / "db", workers=1)
    assert (result.problems, result.sampled, result.too_large) == ([], 2, 1)


def test_a_bad_line_stops_an_import_before_it_starts(cli, tmp_path):
    assert cli("build", "--from", "-", stdin=b"Bw\nCx\nC`\n").refuses("line 3: the graph is disconnected")
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        (None, ["--grid", "2"], "grid 0.25:10:0.25, not 2"),
        (None, ["--rule", "dB"], "rule Bd, not dB"),
        (None, ["--init", "temperature"], "init uniform"),
        (None, ["--times"], "times no"),
        (None, ["--keep", "notable"], "keep all"),
        (None, ["--shard", "0/2"], "shard 0/1"),
        ("PRAGMA user_version = 5", [], "newer format"),
        ("PRAGMA application_id = 0", [], "not a graphdb database"),
        ("UPDATE metadata SET value = '0' WHERE key = 'labelling'", [], "labels graphs differently"),
    ],
)
def test_a_file_that_does_not_fit_stays_untouched(cli, copy7, change, arguments, message):
    if change:
        fetch(copy7, change)
    before = copy7.read_bytes()
    assert cli("build", "--max-order", 8, *arguments).refuses(message)
    assert copy7.read_bytes() == before and os.listdir(copy7.parent) == [copy7.name]


def test_a_file_that_is_no_database(cli, tmp_path):
    (tmp_path / "graphs.sqlite").write_text("my thesis\n" * 100)
    for command in ("build", "info", "verify", "query"):
        assert cli(command).refuses("not a graphdb database")
    assert (tmp_path / "graphs.sqlite").read_text() == "my thesis\n" * 100


def test_a_second_writer(cli, copy7):
    with open_writer(copy7, None, print):
        assert cli("build").refuses("another graphdb is writing", 1)
        assert cli("info").status == 0
    assert cli("build").status == 0


def test_the_disk_is_checked_first(cli, monkeypatch, geng):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**9))
    assert cli("build", "--max-order", 10).refuses("only 1,000 MB is free", 1)
    assert fetch("graphs.sqlite", "SELECT count(*) FROM graphs") == [(0,)]


def test_a_bulk_order_gets_its_index_back(tmp_path, monkeypatch, order8):
    monkeypatch.setattr(build_module, "BULK_ROWS", 10)
    graphdb.build(tmp_path / "db", order=8, grid="2", workers=1)
    schema = "SELECT name, sql FROM sqlite_master WHERE type = 'index' ORDER BY name"
    assert fetch(tmp_path / "db", schema) == fetch(order8, schema)


def test_proving_a_database_resumes(cli):
    cli("build", "--order", 7, "--solver", "float", "--workers", 1)
    first = graphdb.prove_database(suppressors=True, sort="min_delta", limit=4, workers=1)
    second = graphdb.prove_database(suppressors=True, workers=2)
    assert [(run.proved, run.already_proved) for run in (first, second)] == [(4, 0), (5, 4)]
    rows = cli("prove", "--order", 7, "--suppressors", "--format", "json").json
    assert sorted(len(row["crossings"]) for row in rows) == [0] * 3 + [1] * 6
    assert len(cli("query", "--proved-regime", "suppressor", "--format", "json").json) == 3
    assert cli("prove", "--order", 7, "--rule", "dB").refuses("one database holds one model")


def test_the_temporary_folder_is_checked_too(cli, monkeypatch, geng, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("SQLITE_TMPDIR", str(scratch))
    monkeypatch.setattr(shutil, "disk_usage", lambda place: SimpleNamespace(free=10**8 if place == scratch else 10**12))
    assert cli("build", "--max-order", 10).refuses("set SQLITE_TMPDIR", 1)


def test_an_old_sqlite_is_named_before_any_work(cli, monkeypatch, tmp_path):
    connect = sqlite3.connect

    def limited(*arguments, **options):
        (connection := connect(*arguments, **options)).setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
        return connection

    monkeypatch.setattr(sqlite3, "connect", limited)
    options = ["build", "--order", 3, "--solver", "float", "--workers", 1, "--grid", "0.01:6:0.01"]
    assert cli(*options, "--times").refuses("needs SQLite 3.32", 1) and not os.listdir(tmp_path)
    assert cli(*options).status == cli("verify", "--workers", 1).status == 0
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 22, 0))
    assert cli("info").refuses("needs SQLite 3.24", 1)
