"""DuckDB against SQLite, the limits of DuckDB, and the cache that it reads."""

import random
import re
import subprocess
import sys
import threading
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

import graphdb
from graphdb.cli import terminal
from graphdb.explorer import cache_keeper
from graphdb.store import cache_file, duckdb_engine
from graphdb.store.cache_folder import all_caches, cache_path
from graphdb.store.cached_database import CachedDatabase
from graphdb.store.files import writer_lock
from graphdb.store.views import PUBLIC_TABLES
from tests.helpers import ROOT, fetch, wait_for
from tests.release.test_files import unpack

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
COOKBOOK = re.findall(r"```sql\n(.*?)\n```", (ROOT / "docs/cookbook.md").read_text(), re.DOTALL)
COUNT = ("sql", "SELECT count(*) AS graphs FROM graphs", "--engine", "duckdb", "--format", "json")


@pytest.fixture
def needs_cache(monkeypatch):
    """Treats every file as a large one, in several parts."""
    monkeypatch.setattr(duckdb_engine, "_MAX_UNCACHED", 0)
    monkeypatch.setattr(cache_file, "MIN_GRAPHS", 0)
    monkeypatch.setattr(cache_file, "PART_ROWS", 100)


def answers(path, statement, values=()):
    with graphdb.open(path) as database:
        both = [database.sql(statement, values, engine=engine) for engine in ("sqlite", "duckdb")]
        return [(rows.columns, list(rows)) for rows in both]


@pytest.mark.parametrize("query", COOKBOOK, ids=lambda query: query[7:47])
def test_both_engines_agree_on_the_cookbook(cli, order7, needs_cache, query):
    assert cli("cache", "--db", order7).status == 0
    rng = random.Random(query)
    varied = re.sub(r"\br = [\d.]+", f"r = {rng.randrange(5, 41) / 4}", query).replace(
        "n = 7", f"n = {rng.choice([5, 6])}"
    )
    for statement in {query, varied.replace("1.1", f"{rng.uniform(1, 30):.3f}")}:
        (columns, expected), (names, found) = answers(order7, statement)
        assert names == columns and (expected or statement != query)
        for row, other in zip(sorted(found), sorted(expected), strict=True):
            assert list(row) == [pytest.approx(v, rel=1e-12, abs=0) if isinstance(v, float) else v for v in other]


@pytest.mark.parametrize("is_cached", [False, True])
@pytest.mark.parametrize("name", ["format1/plain", "format2/digraphs", "format3/death_birth_times", "format3/plain"])
def test_every_table_has_the_same_columns_types_and_digits(cli, tmp_path, request, name, is_cached):
    path = unpack(name, tmp_path)
    if is_cached:
        request.getfixturevalue("needs_cache")
        assert cli("cache", "--db", path).status == 0
    for table in PUBLIC_TABLES:
        (columns, expected), (names, found) = answers(path, f"SELECT * FROM {table}")
        assert names == columns and sorted(map(repr, found)) == sorted(map(repr, expected)), table


def test_degrees_of_two_digits_and_rounded_group_orders(tmp_path):
    graphdb.build(path := tmp_path / "db", source=["star:4", "star:21"], grid="2", solver="exact", workers=1)
    sqlite, duckdb = answers(path, "SELECT * FROM graph_values ORDER BY n")
    assert sqlite == duckdb


@pytest.mark.parametrize(
    ("statement", "values"),
    [
        ("SELECT edges / 2 AS a, edges / 4.0 AS b, edges > 3 AS c, 1.5 AS d FROM graphs ORDER BY graph6", ()),
        ("SELECT proved_regime FROM graphs ORDER BY 1 LIMIT 28", ()),
        ("SELECT graph6 FROM graphs WHERE n = :n AND graph6 != ':n' AND edges < :n ORDER BY 1", {"n": 4}),
        ("SELECT graph6 FROM graphs WHERE n = ? AND rule = ? ORDER BY 1", [4, "dB"]),
        ("SELECT count(*) AS found FROM graphs JOIN crossings USING (graph6) WHERE r_low_exact = '1'", ()),
    ],
)
def test_duckdb_follows_sqlite(unproved, statement, values):
    sqlite, duckdb = answers(unproved, statement, values)
    assert repr(sqlite) == repr(duckdb) and sqlite[1]


def test_what_still_differs_is_said(unproved):
    for part, words in (("graph6 LIKE 'b%'", "ILIKE"), ("CAST(n AS REAL)", "7 digits"), ("CAST(n AS INT)", "rounds")):
        with graphdb.open(unproved) as database, pytest.warns(UserWarning, match=words):
            database.sql(f"SELECT {part} FROM graphs", engine="duckdb")


@pytest.mark.parametrize(
    "statement",
    [
        *("", "SELEC", "SELECT 1; SELECT 2", "SELECT nothing FROM graphs", "SELECT * FROM graph", "SELECT ?"),
        *("DELETE FROM graphs", "CREATE TABLE t AS FROM graphs", "SET enable_external_access = true"),
        *(
            "ATTACH 'new'",
            "COPY graphs TO 'new.csv'",
            "COPY graphs TO '{cache}'",
            "EXPLAIN ANALYZE COPY graphs TO '{cache}'",
        ),
        *(
            "FROM 'other.csv'",
            "FROM read_text('other.csv')",
            "FROM graphs, read_blob('graphs.sqlite')",
            "FROM glob('*')",
        ),
    ],
)
def test_duckdb_writes_nothing_and_reads_no_other_file(cli, copy7, tmp_path, statement):
    (tmp_path / "other.csv").write_text("a\n1\n")
    assert cli("cache").status == 0
    before = {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}
    statement = statement.format(cache=str(cache_path(copy7)).replace("'", "''"))
    assert cli("sql", statement, "--engine", "duckdb").refuses("")
    assert {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()} == before


def test_duckdb_is_locked_offline(unproved):
    names = (
        "enable_external_access",
        "autoinstall_known_extensions",
        "autoload_known_extensions",
        "lock_configuration",
    )
    with graphdb.open(unproved) as database:
        found = database.sql("SELECT " + ", ".join(f"current_setting('{name}')" for name in names), engine="duckdb")
        assert list(found) == [(0, 0, 0, 1)]
        with pytest.raises(graphdb.InputError, match="sqlite or duckdb"):
            database.sql("SELECT 1", engine="other")


def statuses(cli, *options):
    return [(row["database"], row["status"]) for row in cli("cache", "--list", "--format", "json", *options).json]


def test_a_cache_follows_a_rename_and_never_outlives_a_write(cli, copy7, tmp_path, needs_cache):
    assert statuses(cli) == [] and cli(*COUNT).refuses("run `graphdb cache`")
    assert "995 graphs" in cli("cache").err and cli(*COUNT).json == [{"graphs": 995}]
    (listed,) = cli("cache", "--list", "--format", "json").json
    assert (listed["status"], listed["bytes"]) == ("current", cache_path(copy7).stat().st_size)
    renamed = copy7.rename(tmp_path / "renamed")
    assert cli(*COUNT, "--db", renamed).json == [{"graphs": 995}]
    assert statuses(cli) == [(str(copy7), "database moved or deleted")]
    assert statuses(cli, "--db", renamed) == [(str(renamed), "current")]
    graphdb.build(renamed, source="star:8", workers=1)
    assert cli(*COUNT, "--db", renamed).refuses("has changed")
    assert cli("cache", "--db", renamed).status == 0 and statuses(cli) == [(str(renamed), "current")]
    assert cli(*COUNT, "--db", renamed).json == [{"graphs": 996}]
    fetch(renamed, "UPDATE runs SET solver = 'other'")
    assert statuses(cli) == [(str(renamed), "stale")]


def test_removing_deletes_one_cache_and_nothing_else(cli, copy7, unproved):
    for path in (copy7, unproved):
        cli("cache", "--db", path)
    kept = cache_path(unproved)
    assert cli("cache", "--remove", "../graphs.sqlite").refuses("there is no cache")
    copy7.unlink()
    assert cli("cache", "--remove").status == 0 and list(all_caches()) == [kept]
    kept.write_bytes(b"damaged")
    assert statuses(cli) == [(None, "unreadable or old")]
    assert cli(*COUNT, "--db", unproved).refuses("cache --remove", status=1)
    assert cli("cache", "--remove", kept.name).status == 0 and not list(all_caches()) and unproved.exists()
    assert cli("cache").refuses("does not exist")


def test_an_odd_folder_does_not_get_a_good_cache_deleted(cli, copy7, needs_cache, monkeypatch):
    cli("cache")
    monkeypatch.setattr("graphdb.store.database.Database.select", None)  # so that only the cache can answer
    with CachedDatabase(copy7) as database:
        (best,) = database.query(r=2, sort="delta", descending=True, limit=1)
    assert best.degree_sequence == "6,1,1,1,1,1,1" and cache_path(copy7).exists()


def test_the_cache_is_read_while_a_writer_has_the_file_to_itself(copy7, monkeypatch):
    script = "import sqlite3, sys; (c := sqlite3.connect(sys.argv[1])).execute('BEGIN EXCLUSIVE'); print(); input()"
    select = cache_file.cache_rows
    with ExitStack() as stack:

        def lock_and_select(settings):
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
            writer = stack.enter_context(subprocess.Popen([sys.executable, "-uc", script, copy7], **pipes))
            assert writer.stdout.readline()
            return select(settings)

        monkeypatch.setattr(cache_file, "cache_rows", lock_and_select)
        assert len(cache_file.read_part(copy7, 0)) == 995


def test_a_write_meanwhile_leaves_no_cache(cli, copy7, monkeypatch):
    def read_and_write(path, start):
        part = cache_file.read_part(path, start)
        fetch(path, "UPDATE graph_rows SET triangles = 0")
        return part

    monkeypatch.setattr("graphdb.cli.caching.read_part", read_and_write)
    outcome = cli("cache")
    assert outcome.status == 1 and "changed while" in outcome.err and not list(all_caches())


def test_rows_that_are_still_in_the_log_reach_the_cache(cli, tmp_path, needs_cache):
    path = unpack("format3/unfinished", tmp_path)
    assert Path(f"{path}-wal").stat().st_size and cli("cache", "--db", path).status == 0
    sqlite, duckdb = answers(path, "SELECT * FROM graph_values ORDER BY graph6, r")
    assert sqlite == duckdb and len(sqlite[1]) >= 1000


def test_a_second_explorer_takes_over_when_the_first_stops(copy7, monkeypatch):
    monkeypatch.setattr(cache_file, "MIN_GRAPHS", 0)
    monkeypatch.setattr(cache_keeper, "_POLL_SECONDS", 0.02)
    tries, make, progress, warnings = [], cache_keeper.make_cache, graphdb.Progress(), []
    monkeypatch.setattr(cache_keeper, "make_cache", lambda *given: tries.append(1) or make(*given))
    progress.warn = warnings.append
    (target := cache_path(copy7)).parent.mkdir(parents=True)
    with closing(cache_keeper.CacheKeeper(copy7, progress)) as keeper:
        with writer_lock(target):
            keeper.start()
            wait_for(lambda: len(tries) > 1, "a second try")
        wait_for(target.exists, "the cache")
    assert warnings == []


@pytest.mark.parametrize("slow_row", [1, 3000])
def test_a_slow_statement_shows_that_it_is_alive(cli, order7, monkeypatch, slow_row):
    said, has_spoken, rows, connect = [], threading.Event(), iter(range(1, 10**6)), graphdb.store.database.connect

    def pause():
        if next(rows) == slow_row:
            has_spoken.clear()
            assert has_spoken.wait(60)

    def connect_with_pause(*given):
        (connection := connect(*given)).create_function("pause", 0, pause)
        return connection

    monkeypatch.setattr("graphdb.store.database.connect", connect_with_pause)
    monkeypatch.setattr(terminal, "QUIET_SECONDS", 0.3)
    monkeypatch.setattr(terminal, "say", lambda text: said.append(text) or has_spoken.set())
    assert cli("sql", "SELECT pause() FROM fixation WHERE n = 6", "--db", order7).status == 0
    assert "still running" in said[0] and "--engine duckdb" in said[0] and "graph_values" in said[0]
