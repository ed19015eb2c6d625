"""The second promise: a released database opens, whole. The expected rows are what the file's own views give."""

import lzma
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import graphdb
from graphdb.store.records import pack_below_one
from tests.helpers import ROOT, contents, fetch, reference_census
from tests.release.surface import sql_columns

pytestmark = pytest.mark.filterwarnings(
    "ignore:migrating",
    "ignore:.*not kept",
    "ignore:only suppressors",
    "ignore:order .* is",
    "ignore:.*grid regime alone",
)

DATA = ROOT / "tests/data"
NAMES = sorted(str(path.relative_to(DATA)).removesuffix(".sqlite.xz") for path in DATA.glob("format*/*.sqlite.xz"))
RESULTS = ("graphs", "fixation", "census", "proved_census", "proofs", "crossings")
each_format = pytest.mark.parametrize("release", ["format1", "format2", "format3"])
SMALL = {"order": 6, "grid": "0.5,1,1.25,2", "solver": "float"}
SUPERSTAR = {"source": "superstar:2,1,3", "grid": SMALL["grid"], "directed": True}
SIEVED = {"keep": "suppressors", "grid": "1.25,2"}


def unpack(name, folder):
    folder.mkdir(exist_ok=True)
    for packed in DATA.glob(f"{name}.sqlite*.xz"):
        (folder / packed.stem).write_bytes(lzma.decompress(packed.read_bytes()))
    return folder / f"{name.partition('/')[2]}.sqlite"


def released_rows(name, folder):
    """For each statement that selects the released columns of a view, its rows."""
    with closing(sqlite3.connect(unpack(name, folder / "pristine"))) as connection:
        columns = sql_columns(connection)
        statements = [f"SELECT {', '.join(columns[view])} FROM {view}" for view in RESULTS if view in columns]
        return {statement: set(connection.execute(statement)) for statement in statements}


def assert_nothing_is_lost(path, released):
    """The census is left out, since it grows with the file."""
    with graphdb.open(path) as database:
        for statement, rows in released.items():
            assert "census" in statement or rows <= set(database.sql(statement)), statement
    assert graphdb.verify(path, sample=3, seed=1, workers=1).problems == []


@pytest.mark.parametrize("name", NAMES)
def test_reading_gives_every_row_and_changes_nothing(cli, tmp_path, name):
    path, released = unpack(name, tmp_path), released_rows(name, tmp_path)
    before = path.read_bytes()
    with graphdb.open(path) as database:
        assert {statement: set(database.sql(statement)) for statement in released} == released
        rows = list(database.query())
        assert len(rows) == len(next(iter(released.values()))) > 0
        assert database.show(rows[-1].graph).row == rows[-1]
    for command in ("info", "query --proved-regime suppressor", "export -o out.parquet", "verify --sample 3"):
        assert cli(*command.split(), "--db", path).status == 0, command
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((f"format{k}/plain", {"source": "ell:10"}) for k in (1, 2, 3)),
        *((f"format{k}/death_birth_times", SMALL | {"rule": "dB", "times": True}) for k in (1, 2, 3)),
        *((f"format{k}/notable", {"source": ["ell:8", "star:8"], "keep": "notable"}) for k in (1, 2, 3)),
        *((f"format{k}/temperature", SMALL | {"init": "temperature"}) for k in (2, 3)),
        *((f"format{k}/death_birth_temperature", SMALL | {"rule": "dB", "init": "temperature"}) for k in (2, 3)),
        *((f"format{k}/digraphs", SUPERSTAR) for k in (2, 3)),
        ("format3/mixed", SMALL | {"rule": "mixed:1/3"}),
        ("format3/parent", SMALL | {"rule": "dB", "init": "parent"}),
        ("format3/suppressors", SIEVED | {"order": 9}),
    ],
)
def test_a_file_can_be_extended(tmp_path, name, options):
    path, released = unpack(name, tmp_path), released_rows(name, tmp_path)
    (before,) = fetch(path, "SELECT count(*) FROM graphs")
    graphdb.build(path, workers=1, **options)
    assert fetch(path, "SELECT count(*) FROM graphs") > [before]
    assert_nothing_is_lost(path, released)


def test_a_file_can_be_proved(tmp_path):
    path, released = unpack("format1/plain", tmp_path), released_rows("format1/plain", tmp_path)
    run = graphdb.prove_database(path, suppressors=True, workers=1)
    assert (run.proved, run.already_proved) == (1, 2)
    assert fetch(path, "SELECT n FROM proofs WHERE regime = 'suppressor' ORDER BY n") == [(6,), (8,), (9,)]
    assert_nothing_is_lost(path, released)


def test_an_enclosure_of_format_2_gives_way_to_an_exact_proof(tmp_path):
    path, regimes = unpack("format2/plain", tmp_path), "SELECT graph6, regime FROM proofs ORDER BY 1"
    before = fetch(path, regimes)
    assert graphdb.prove_database(path, order=8, workers=1).proved == 2
    assert fetch(path, regimes) == before and fetch(path, "SELECT DISTINCT method FROM proofs") == [("exact",)]
    assert graphdb.verify(path, sample=3, seed=1, workers=1).ok


@each_format
def test_a_killed_build_resumes(release, tmp_path, order8):
    path, released = unpack(f"{release}/unfinished", tmp_path), released_rows(f"{release}/unfinished", tmp_path)
    assert fetch(tmp_path / "pristine/unfinished.sqlite", "SELECT graphs, complete FROM orders WHERE n = 8") == [
        (1000, 0)
    ]
    assert graphdb.build(path, order=8, grid="2", workers=1)[8].complete
    assert_nothing_is_lost(path, released)
    statement = "SELECT graph6, grid_regime, strong_selection_sign FROM graphs WHERE n = 8 ORDER BY graph6"
    assert fetch(path, statement) == fetch(order8, statement)


@each_format
def test_a_shard_merges_with_new_ones(release, tmp_path):
    old, released = unpack(f"{release}/shard", tmp_path), released_rows(f"{release}/shard", tmp_path)
    before, options = old.read_bytes(), {"max_order": 7, "grid": "1.25,2"}
    for part in (0, 2):
        graphdb.build(tmp_path / f"{part}", shard=(part, 3), **options)
    graphdb.merge([tmp_path / "0", old, tmp_path / "2"], tmp_path / "merged")
    graphdb.build(tmp_path / "local", **options)
    assert contents(tmp_path / "merged") == contents(tmp_path / "local")
    assert_nothing_is_lost(tmp_path / "merged", released)
    assert old.read_bytes() == before


@each_format
def test_a_notable_shard_merges_with_new_ones(release, tmp_path):
    old, released = unpack(f"{release}/notable_shard", tmp_path), released_rows(f"{release}/notable_shard", tmp_path)
    for part in (0, 2):
        graphdb.build(tmp_path / f"{part}", order=7, shard=(part, 3), keep="notable", solver="float", workers=1)
    graphdb.merge([tmp_path / "0", old, tmp_path / "2"], tmp_path / "merged")
    assert set(fetch(tmp_path / "merged", "SELECT * FROM census")) == reference_census(7) - reference_census(6)
    assert_nothing_is_lost(tmp_path / "merged", released)


def suppressors_of_order_8(path):
    return fetch(path, "SELECT graph6 FROM proofs WHERE n = 8 AND regime = 'suppressor' ORDER BY 1")


def test_a_killed_sieve_resumes_inside_its_part(tmp_path, order8):
    name = "format3/suppressors_unfinished"
    path, released = unpack(name, tmp_path), released_rows(name, tmp_path)
    assert fetch(tmp_path / "pristine" / path.name, "SELECT survivors > 0 FROM sieve_progress") == [(1,)]
    assert graphdb.build(path, order=8, workers=1, **SIEVED)[8].complete
    assert suppressors_of_order_8(path) == suppressors_of_order_8(order8)
    assert_nothing_is_lost(path, released)


def test_a_sieved_shard_merges_with_new_ones(tmp_path, order8):
    name = "format3/suppressors_shard"
    old, released = unpack(name, tmp_path), released_rows(name, tmp_path)
    for part in (0, 2):
        graphdb.build(tmp_path / f"{part}", order=8, shard=(part, 3), workers=1, **SIEVED)
    graphdb.merge([tmp_path / "0", old, tmp_path / "2"], tmp_path / "merged")
    assert suppressors_of_order_8(tmp_path / "merged") == suppressors_of_order_8(order8)
    assert_nothing_is_lost(tmp_path / "merged", released)


def layout(path):
    """Each table's columns, and the text of each index and view."""
    objects = fetch(path, "SELECT name, type, sql FROM sqlite_master")
    return {name: fetch(path, f"PRAGMA table_info({name})") if kind == "table" else sql for name, kind, sql in objects}


def test_the_first_write_migrates_and_says_so(cli, tmp_path):
    path, released = unpack("format1/plain", tmp_path), released_rows("format1/plain", tmp_path)
    before, values = path.read_bytes(), "SELECT rootpage FROM sqlite_master WHERE name = 'phi_rows'"
    assert cli("build", "--max-order", 6, "--db", path).status == 0 and path.read_bytes() == before
    assert cli("sql", "SELECT sum(graphs) AS n FROM proved_census", "--db", path, "--format", "json").json == [
        {"n": 143}
    ]
    outcome = cli("prove", "--method", "enclosure", "--db", path, "--workers", 1)
    assert "from format 1 to 4" in outcome.err and "1 proved now, 143 proved before" in outcome.err
    assert fetch(path, "SELECT n, regime FROM proofs WHERE method = 'enclosure'") == [(8, "suppressor")]
    assert fetch(path, values) == fetch(tmp_path / "pristine/plain.sqlite", values)
    assert_nothing_is_lost(path, released)
    graphdb.build(tmp_path / "new", order=3, workers=1)
    assert layout(path) == layout(tmp_path / "new")


@pytest.mark.parametrize(
    "victim", ["proofs.missing_exact_proofs", "proofs.set_proofs", "schema.set_planner_statistics"]
)
def test_a_killed_migration_loses_nothing(tmp_path, victim):
    path, released = unpack("format1/plain", tmp_path), released_rows("format1/plain", tmp_path)
    script = (
        "import os, sys, graphdb\nfrom graphdb.store import proofs, schema\n"
        f"{victim} = lambda *_: os.kill(os.getpid(), 9)\n"
        "graphdb.prove_database(sys.argv[1], workers=1)"
    )
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == -9
    assert fetch(path, "PRAGMA user_version") == [(1,)]
    assert graphdb.prove_database(path, workers=1).proved == 1
    assert_nothing_is_lost(path, released)


@pytest.mark.parametrize("name", NAMES)
def test_every_file_has_proved_regime_before_and_after_it_is_migrated(cli, tmp_path, name):
    path, released = unpack(name, tmp_path), released_rows(name, tmp_path)
    pristine, statement = tmp_path / "pristine" / path.name, "SELECT graph6, proved_regime FROM graphs"
    expected = set(fetch(pristine, "SELECT graph6, regime FROM graphs LEFT JOIN proofs USING (graph6)"))
    with graphdb.open(path) as database:
        assert set(database.sql(statement)) == expected
        assert {row.delta for row in database.query(r=2)} == {
            delta for (delta,) in fetch(pristine, "SELECT delta FROM fixation WHERE r = 2")
        }
    outcome = cli("migrate", "--db", path)
    assert outcome.status == 0 and f"from format {name[6]} to 4" in outcome.err
    assert set(fetch(path, statement)) == expected
    pages = "SELECT name, rootpage FROM sqlite_master WHERE name IN ('graph_rows', 'phi_rows')"
    assert fetch(path, pages) == fetch(pristine, pages)
    assert_nothing_is_lost(path, released)
    before = path.read_bytes()
    assert cli("migrate", "--db", path).status == 0 and path.read_bytes() == before


@pytest.mark.parametrize("name", NAMES)
def test_every_file_has_graph_values_and_below_one_before_and_after_it_is_migrated(tmp_path, name):
    path, pristine = unpack(name, tmp_path), unpack(name, tmp_path / "pristine")
    below_one = dict(fetch(pristine, "SELECT graph6, below_one FROM graphs LEFT JOIN proofs USING (graph6)"))
    for _ in ("as released", "migrated"):
        with graphdb.open(path) as database:
            joined = database.sql("SELECT * FROM graphs JOIN fixation USING (graph6, n) WHERE r = 2")
            direct = database.sql("SELECT * FROM graph_values WHERE r = 2")
            assert direct.columns == joined.columns and set(direct) == set(joined) != set()
            assert dict(database.select(graphdb.Selection(), ["graph6", "below_one"])) == below_one
        graphdb.migrate(path)


@pytest.mark.parametrize("signs", ["positive", "negative", "zero", "negative-positive", None])
def test_below_one_comes_from_the_exact_proof_or_else_from_the_graphs_row(tmp_path, signs):
    graphdb.migrate(path := unpack("format3/plain", tmp_path))
    exact = dict(fetch(path, "SELECT graph6, below_one FROM exact_proofs"))
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE graph_rows SET below_one = ?", [pack_below_one(signs)])
    for view in ("proofs", "graph_details"):
        found = dict(fetch(path, f"SELECT graph6, below_one FROM {view}"))
        assert 0 < len(exact) < len(found) and found == dict.fromkeys(found, signs) | exact


@each_format
def test_a_migrated_file_is_laid_out_as_a_new_one(cli, release, tmp_path):
    assert cli("migrate", "--db", path := unpack(f"{release}/plain", tmp_path)).status == 0
    graphdb.build(tmp_path / "new", order=3, workers=1)
    assert layout(path) == layout(tmp_path / "new")


@pytest.mark.parametrize("version", [2, 3])
def test_a_migration_that_is_killed_at_its_views_loses_nothing(tmp_path, version):
    path, released = unpack(f"format{version}/plain", tmp_path), released_rows(f"format{version}/plain", tmp_path)
    script = (
        "import os, sys, graphdb\nfrom graphdb.store import migration\n"
        "migration.views = lambda *_: os.kill(os.getpid(), 9)\n"
        "graphdb.migrate(sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == -9
    assert fetch(path, "PRAGMA user_version") == [(version,)]
    assert_nothing_is_lost(path, released)


def test_a_notable_file_keeps_its_own_rule(tmp_path):
    """This graph is an amplifier on the grid, and the exact prover shows that it suppresses near r = 1."""
    old, options = unpack("format1/notable", tmp_path), {"source": "G?\\z~k", "keep": "notable", "workers": 1}
    with pytest.warns(UserWarning, match="by their grid regime alone"):
        graphdb.build(old, **options)
    graphdb.build(tmp_path / "new", **options)
    for path, kept in ((old, 0), (tmp_path / "new", 1)):
        assert fetch(path, "SELECT count(*) FROM graphs WHERE n = 8") == [(kept,)]
        assert fetch(path, "SELECT * FROM proved_census WHERE n = 8") == [(8, "suppressor-amplifier", 1)]
