"""Worker processes in the places that users start them from, and what is said when one dies."""

import os
import signal
import subprocess
import sys
from itertools import count

import pytest

import graphdb
from graphdb.pipeline import processes
from tests.helpers import ROOT

IMPOSTOR = "raise SystemExit('the wrong module was run')"


def run_python(*arguments, cwd):
    done = subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True, timeout=120)
    return done.stdout, done.stderr


def test_a_working_folder_that_shadows_standard_modules(tmp_path):
    for name in ("random", "signal", "json", "fractions"):
        (tmp_path / f"{name}.py").write_text(IMPOSTOR)
    code = "import graphdb, os; print(graphdb.build(order=4, workers=2)[4].graphs, os.environ.get('PYTHONSAFEPATH'))"
    assert run_python("-P", "-c", code, cwd=tmp_path) == (f"6 {os.environ.get('PYTHONSAFEPATH')}\n", "")


def test_workers_take_graphdb_from_the_users_path_but_not_the_standard_library(tmp_path):
    (own := tmp_path / "own").mkdir()
    (own / "graphdb").symlink_to(ROOT / "graphdb")
    (own / "colorsys.py").write_text(IMPOSTOR)
    (own / "script.py").write_text(
        "from graphdb.pipeline.workers import open_executor\n"
        "with open_executor(2) as executor:\n"
        "    print(executor.submit(eval, \"__import__('colorsys') and __import__('graphdb').__file__\")())"
    )
    assert run_python(own / "script.py", cwd=tmp_path) == (f"{own / 'graphdb' / '__init__.py'}\n", "")


def test_a_build_inside_a_pool(tmp_path):
    (tmp_path / "script.py").write_text(
        "import graphdb, multiprocessing\n"
        "from graphdb.pipeline.workers import worker_count\n"
        "def job(order):\n"
        "    return graphdb.build(order=order, workers=2)[order].graphs, worker_count(None)\n"
        "if __name__ == '__main__':\n"
        "    with multiprocessing.Pool(1) as pool:\n"
        "        print(pool.map(job, [4]))\n"
        "        pool.close(), pool.join()"
    )
    assert run_python("script.py", cwd=tmp_path) == ("[(6, 1)]\n", "")


@pytest.mark.parametrize(
    ("function", "argument", "system_kills", "words"),
    [
        (os._exit, 3, True, "status 3"),
        (signal.raise_signal, signal.SIGTERM, True, "SIGTERM"),
        (signal.raise_signal, signal.SIGKILL, False, "SIGKILL"),
        (signal.raise_signal, signal.SIGKILL, True, "lack of memory"),
    ],
)
def test_memory_is_blamed_only_on_evidence(monkeypatch, function, argument, system_kills, words):
    monkeypatch.setattr(processes, "_kills_for_memory", count(5, system_kills).__next__)
    with processes.ProcessExecutor(1) as executor, pytest.raises(graphdb.GraphdbError, match=words) as caught:
        executor.submit(function, argument)()
    assert ("memory" in str(caught.value)) == ("memory" in words)
