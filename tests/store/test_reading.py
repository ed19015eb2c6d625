import csv
import json
import math
import os
import shutil

import networkx as nx
import numpy
import pyarrow.parquet
import pytest

import graphdb
from graphdb.store.export import export_rows
from graphdb.store.results import Rows
from tests.helpers import fetch, shuffled


@pytest.fixture
def database(order7):
    with graphdb.open(order7) as opened:
        yield opened


def test_filters(database):
    def count(**filters):
        return len(list(database.query(**filters)))

    assert (count(), count(order=6), count(limit=40), count(limit=0)) == (995, 112, 40, 0)
    assert (count(order=7, amplifiers=True), count(order=7, regime="amplifier-suppressor")) == (801, 2)
    assert count(order=7, proved_regime="amplifier-suppressor") == 3
    assert count(order=7, where="edges = 6 OR edges = 21 -- the 11 trees and K7") == 12
    (best,) = database.query(order=7, sort="max_delta", descending=True, limit=1)
    assert best.degree_sequence == "6,1,1,1,1,1,1"


def test_show_finds_any_labelling(database):
    graph = nx.relabel_nodes(shuffled(graphdb.ell(2, 3).to_networkx(), 1), lambda v: (v, "label"))
    stored = database.show(graph)
    assert (stored.row.grid_regime, stored.row.regime) == ("suppressor", "suppressor-amplifier")
    assert stored.crossings == [pytest.approx(25.471013135)] and len(stored.fixation) == 40


@pytest.mark.parametrize(
    "statement", ["DELETE FROM proofs", "ATTACH 'new' AS x", "VACUUM INTO 'new'", "SELECT 1; SELECT 2", "SELEC", ""]
)
def test_sql_cannot_write(cli, copy7, statement):
    before = copy7.read_bytes()
    assert cli("sql", statement).refuses("")
    assert copy7.read_bytes() == before and os.listdir() == ["graphs.sqlite"]


@pytest.mark.parametrize(
    "source",
    [
        "graphs WHERE n = 7",
        "graphs WHERE grid_regime = 'isothermal'",
        "suppressor_candidates WHERE n = 7",
        "fixation WHERE graph6 = 'Bw'",
        "fixation WHERE n = 6 AND r = 2",
        "graph_values WHERE graph6 = 'Bw'",
        "graph_values WHERE n = 6 AND r = 2",
        "suppressor_candidates JOIN fixation USING (graph6)",
    ],
)
def test_common_filters_use_an_index(order7, source):
    plan = [row[-1] for row in fetch(order7, f"EXPLAIN QUERY PLAN SELECT * FROM {source}")]
    assert {step.replace("TABLE ", "").split()[1] for step in plan if step.startswith("SCAN")} <= {"regimes", "grid"}


def test_odd_paths_and_a_read_only_folder(order7, tmp_path):
    folder = tmp_path / "a b?c#d%41é"
    folder.mkdir()
    shutil.copy(order7, folder / "db")
    graphdb.build(folder / "new", order=3, workers=1)
    folder.chmod(0o555)
    with graphdb.open(folder / "db") as database:
        assert len(list(database.query(order=5))) == 21
        assert sorted(os.listdir(folder)) == ["db", "new"]
    folder.chmod(0o755)


READERS = {
    "csv": lambda path: list(csv.DictReader(path.read_text().splitlines())),
    "jsonl": lambda path: list(map(json.loads, path.read_text().splitlines())),
    "json": lambda path: json.loads(path.read_text()),
    "parquet": lambda path: pyarrow.parquet.read_table(path).to_pylist(),
    "g6": lambda path: [{"graph6": line} for line in path.read_text().splitlines()],
}


@pytest.mark.parametrize("suffix", READERS)
def test_exports_keep_every_character_and_digit(database, order7, tmp_path, suffix):
    path, names = tmp_path / f"out.{suffix}", [name for (name,) in fetch(order7, "SELECT graph6 FROM graphs")]
    assert set("\\`[]{}") <= set("".join(names))
    assert database.export(path) == 995
    assert sorted(row["graph6"] for row in READERS[suffix](path)) == sorted(names)
    assert database.export(path, order=9) == 0 and READERS[suffix](path) == []
    if suffix != "g6":
        database.export(path, fixation=True, order=5)
        found = {(row["graph6"], float(row["r"]), float(row["delta"])) for row in READERS[suffix](path)}
        assert found == set(fetch(order7, "SELECT graph6, r, delta FROM fixation WHERE n = 5"))


@pytest.mark.parametrize("suffix", READERS)
def test_a_failed_export_leaves_the_old_file(tmp_path, suffix):
    def batches():
        yield [("Bw",)]
        raise KeyboardInterrupt

    (path := tmp_path / f"out.{suffix}").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        export_rows(Rows(["graph6"], batches()), path, None)
    assert os.listdir(tmp_path) == [path.name] and path.read_text() == "old"


def test_numpy_integers_are_numbers(database):
    six = numpy.int64(6)
    assert len(list(database.query(order=six, limit=numpy.int32(200)))) == 112
    assert list(database.sql("SELECT count(*) FROM graphs WHERE n = ?", [six])) == [(112,)]
    assert list(database.sql("SELECT count(*) FROM graphs WHERE n = :n", {"n": six})) == [(112,)]
    assert database.show(graphdb.ell(six)).row.regime == "suppressor"
    with pytest.raises(graphdb.InputError, match="whole number"):
        database.query(order="6")


def test_a_rounded_group_order_is_shown_as_a_float(cli):
    graphdb.build(source=["star:18", "star:21"], grid="2", solver="exact", workers=1)
    exact, rounded = (row["automorphisms"] for row in cli("query", "--format", "json").json)
    assert (exact, type(exact)) == (math.factorial(17), int)
    assert type(rounded) is float and rounded == pytest.approx(math.factorial(20), rel=1e-14)
    assert "2.43290200818e+18" in cli("query", "--columns", "automorphisms").out
    assert cli("export", "-o", "out.parquet").status == 0


def test_empty_values_sort_last(cli):
    graphdb.build(source=["ell:14", "star:4", "ell:6"], grid="2", workers=1, proofs=False)
    for descending, orders in ((False, [4, 6, 14]), (True, [6, 4, 14])):
        with graphdb.open() as database:
            assert [row.n for row in database.query(sort="regime", descending=descending)] == orders
