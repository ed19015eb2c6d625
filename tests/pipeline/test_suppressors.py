"""build --keep suppressors, against the published list, which a full build made."""

import csv
import hashlib
import shutil

import pytest

import graphdb
from graphdb.moran.pencil import attempts
from graphdb.pipeline import chunks, sieving
from tests.helpers import ROOT, fake_geng, fetch, run_command

OPTIONS = {"keep": "suppressors", "workers": 1}


def published(name):
    with open(ROOT / "data" / name, newline="") as file:
        return list(csv.DictReader(file))


def contents(path):
    return {table: set(fetch(path, f"SELECT * FROM {table}")) for table in ("graphs", "fixation", "proofs", "census")}


def stored(path):
    return sorted(name for (name,) in fetch(path, "SELECT graph6 FROM graphs"))


@pytest.fixture(scope="module")
def sieved(tmp_path_factory, geng):
    path = tmp_path_factory.mktemp("sieved") / "graphs.sqlite"
    graphdb.build(path, max_order=9, **OPTIONS)
    return path


@pytest.fixture
def small_parts(monkeypatch, geng):
    monkeypatch.setattr(sieving, "GRAPHS_PER_PART", 1000)
    monkeypatch.setattr(sieving, "chunk_size", lambda *_: 5)


def test_it_stores_exactly_the_suppressors(sieved):
    assert stored(sieved) == sorted(row["graph6"] for row in published("suppressors.csv") if int(row["n"]) <= 9)
    assert fetch(sieved, "SELECT DISTINCT proved_regime FROM graphs") == [("suppressor",)]
    assert fetch(sieved, "SELECT graphs, complete, ruled_out FROM orders WHERE n = 9") == [(261080, 1, 261080 - 1596)]
    assert graphdb.verify(sieved, sample=2, seed=1, workers=1).problems == []


def test_a_suppressor_is_stored_as_a_full_build_stores_it(sieved, order7):
    ours, full = contents(sieved), contents(order7)
    names = {row[0] for row in full["proofs"] if row[2] == "suppressor"}
    for table in ("graphs", "fixation", "proofs"):
        assert {row for row in ours[table] if row[1] <= 7} == {row for row in full[table] if row[0] in names}


def test_the_published_checksums_are_those_of_the_published_list():
    names = published("suppressors.csv")
    for row in published("suppressor_census.csv")[:9]:
        lines = sorted(f"{other['graph6']}\n" for other in names if other["n"] == row["n"])
        assert (str(len(lines)), hashlib.sha256("".join(lines).encode()).hexdigest()) == (
            row["suppressors"],
            row["sha256"],
        )


def test_nothing_passes_the_stored_graphs_off_as_the_order(cli, sieved):
    for view in ("census", "proved_census"):
        assert fetch(sieved, f"SELECT * FROM {view} WHERE n = 8") == [(8, "suppressor", 72), (8, None, 11045)]
    assert ["8", "11117", "11117", "complete", "72", "11045", "0"] in map(
        str.split, cli("info", "--db", sieved).out.split("\n")
    )
    for command in (["query", "--order", 8], ["query", "--suppressors"], ["sql", "SELECT count(*) FROM graphs"]):
        assert "only suppressors are kept" in cli(*command, "--db", sieved).err
    assert cli("query", "--proved-regime", "suppressor", "--db", sieved).err == ""
    assert cli("show", "star:8", "--db", sieved).refuses("ruled out as a suppressor", status=1)


def test_a_resume_sieves_only_what_is_left(tmp_path, small_parts, monkeypatch):
    class Stopper(graphdb.Progress):
        notes = 0

        def note(self, text):
            self.notes, self.text = self.notes + 1, text
            if self.notes % 7 == 0:
                raise KeyboardInterrupt

    real, parts, stops = sieving._sieve_part, [], 0
    monkeypatch.setattr(sieving, "_sieve_part", lambda *given: parts.append(given[-1].part) or real(*given))
    for _ in range(20):
        try:
            graphdb.build(tmp_path / "db", order=8, progress=(watch := Stopper()), **OPTIONS)
            break
        except KeyboardInterrupt:
            stops += 1
            assert not fetch(tmp_path / "db", "SELECT complete FROM orders")[0][0] and "suppressor" in watch.text
    assert stops > 2 and parts == sorted(parts) and 11 < len(parts) <= 11 + stops
    graphdb.build(tmp_path / "whole", order=8, **OPTIONS)
    assert contents(tmp_path / "db") == contents(tmp_path / "whole") and len(stored(tmp_path / "db")) == 72


def test_shards_merge(tmp_path, small_parts, sieved):
    for part in range(3):
        graphdb.build(tmp_path / str(part), max_order=8, shard=(part, 3), **OPTIONS)
    assert not fetch(tmp_path / "0", "SELECT complete FROM orders WHERE n = 8")[0][0]
    assert all(s.complete for s in graphdb.merge([tmp_path / str(k) for k in range(3)], tmp_path / "db").values())
    assert stored(tmp_path / "db") == [name for name in stored(sieved) if name < "H"]
    assert graphdb.verify(tmp_path / "db", sample=1, workers=1).problems == []


def test_a_graph_that_is_neither_proved_nor_ruled_out_is_stored_as_open(cli, monkeypatch):
    def refuse(*_):
        raise graphdb.TooLargeError("as if past the limits")

    monkeypatch.setattr(attempts, "MAX_STEPS", 2)
    with monkeypatch.context() as patch:
        patch.setattr("graphdb.moran.proving.prove_graph", refuse)
        assert cli("build", "--order", 6, "--solver", "float", "--keep", "suppressors", "--workers", 1).status == 0
    assert fetch("graphs.sqlite", "SELECT graph6, proved_regime FROM graphs") == [("Et\\w", None)]
    assert cli("info").out.split()[-3:] == ["0", "111", "1"]
    assert cli("prove", "--order", 6, "--workers", 1).status == 0 and cli("info").out.split()[-3:] == ["1", "111", "0"]


def test_verify_finds_a_suppressor_that_was_ruled_out(tmp_path, geng, monkeypatch):
    real = chunks.fails_a_probe
    monkeypatch.setattr(chunks, "fails_a_probe", lambda batch: real(batch) | (batch.degrees.sum(axis=1) % 4 == 0))
    graphdb.build(tmp_path / "db", order=8, **OPTIONS)
    problems = graphdb.verify(tmp_path / "db", sample=4, seed=1, workers=1).problems
    assert problems and all("counted as ruled out" in problem for problem in problems)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("write(lines if '0:10' in sys.argv else lines[1:])", "there are 11,117"),
        ("write(lines + ['oops'])", "not graph6"),
    ],
)
def test_a_faulty_geng_never_completes_an_order(tmp_path, geng, body, words):
    options = ["build", "--order", 8, "--keep", "suppressors", "--workers", 1]
    done = run_command(*options, cwd=tmp_path, env=fake_geng(tmp_path, geng, body))
    assert done.returncode == 1 and words in done.stderr
    assert not any(complete for (complete,) in fetch(tmp_path / "graphs.sqlite", "SELECT complete FROM orders"))


def test_graphs_from_a_file(tmp_path, sieved):
    path = shutil.copy(sieved, tmp_path / "db")
    status = graphdb.build(path, source=["ell:10", "star:10", "cycle:10", "star:15"], **OPTIONS)
    assert [(status[n].graphs, status[n].ruled_out) for n in (10, 15)] == [(3, 2), (1, 1)]
    assert graphdb.verify(path, sample=0).ok
    with pytest.raises(graphdb.InputError, match="graphs from a file"):
        graphdb.build(path, order=10, **OPTIONS)


@pytest.mark.parametrize("options", ["--rule dB", "--init temperature", "--directed"])
def test_another_model_is_refused(cli, options):
    assert cli("build", "--keep", "suppressors", *options.split()).refuses("Birth-death with a uniform start")


def test_only_the_sieve_takes_order_12(cli):
    assert cli("build", "--order", 12).refuses("--keep suppressors goes to 12")
    assert cli("build", "--order", 13, "--keep", "suppressors").refuses("from 2 to 12")
