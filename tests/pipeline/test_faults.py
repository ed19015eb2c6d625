"""Real builds in real processes, really stopped."""

import os
import resource
import signal
import subprocess
import sys

import psutil
import pytest

import graphdb
from tests.helpers import COMMAND, contents, fake_geng, fetch, run_command, wait_for

BUILD = ["build", "--order", "8", "--grid", "2"]


def stored(path):
    if not path.exists():
        return 0
    with graphdb.open(path) as database:
        return database.fetch("SELECT count(*) FROM graphs")[0][0]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_resumes(path, order8):
    assert fetch(path, "SELECT complete FROM orders") == [(0,)]
    assert run_command(*BUILD, "--db", path).returncode == 0
    assert contents(path) == contents(order8)
    assert [name for name in os.listdir(path.parent) if name.startswith(path.name)] == [path.name]


@pytest.mark.parametrize(("fault", "status"), [("ctrl-c", 130), ("term", 130), ("kill", -9), ("worker", 1)])
def test_a_stopped_build_resumes(tmp_path, order8, fault, status):
    path = tmp_path / "db"
    # Small chunks make the build last long enough to be caught halfway.
    script = (
        "import sys, signal, graphdb.pipeline.build as b, graphdb.store.writer as w, time\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "b.chunk_size = lambda *_: 50\n"
        "add = w.Writer._add_graphs\n"
        "w.Writer._add_graphs = lambda *a: (add(*a), time.sleep(0.1))\n"
        "from graphdb.cli.main import main\nsys.exit(main())"
    )
    command = [sys.executable, "-c", script, *BUILD, "--workers", "2", "--db", path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as build:
        wait_for(lambda: stored(path) >= 200, "rows to appear")  # this also reads during a build
        children = psutil.Process(build.pid).children(recursive=True)
        workers = [child for child in children if not is_gone(child) and "LokyProcess" in " ".join(child.cmdline())]
        assert len(workers) == 2
        if fault == "ctrl-c":
            os.killpg(build.pid, signal.SIGINT)
        else:
            {"term": build.terminate, "kill": build.kill, "worker": workers[0].kill}[fault]()
        messages = build.communicate(timeout=120)[1]
    assert build.returncode == status and "Traceback" not in messages, messages
    assert ("SIGKILL" in messages) == (fault == "worker") and "memory" not in messages
    wait_for(lambda: all(map(is_gone, children)), "the children to end")
    assert 200 <= stored(path) < 11117
    assert_resumes(path, order8)


def test_a_full_disk(tmp_path, order8):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))  # room for one of the two chunks

    failed = run_command(*BUILD, "--workers", 1, "--db", tmp_path / "db", preexec_fn=limit_files)
    assert failed.returncode == 1 and "if the disk is full" in failed.stderr and "Traceback" not in failed.stderr
    assert 0 < stored(tmp_path / "db") < 11117
    assert_resumes(tmp_path / "db", order8)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("write(lines[:10000]); os.kill(os.getpid(), 9)", "geng stopped early"),
        ("write(lines[:10000] + ['G?'])", "not graph6"),
        ("write(lines[:10000])", "but there are 11,117"),
    ],
)
def test_a_geng_that_fails_halfway(tmp_path, geng, order8, body, message):
    failed = run_command(*BUILD, "--workers", 1, "--db", tmp_path / "db", env=fake_geng(tmp_path, geng, body))
    assert failed.returncode == 1 and message in failed.stderr
    assert 0 < stored(tmp_path / "db") < 11117
    assert_resumes(tmp_path / "db", order8)


def test_a_different_stream_is_detected(tmp_path, geng, order8):
    arguments = [*BUILD, "--workers", 1, "--db", tmp_path / "db"]
    run_command(*arguments, env=fake_geng(tmp_path, geng, "write(lines[:5000])"))
    failed = run_command(*arguments, env=fake_geng(tmp_path, geng, "write(lines[::-1])"))
    assert failed.returncode == 2 and "different stream" in failed.stderr
    assert stored(tmp_path / "db") == 5000


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text("import graphdb\nprint(graphdb.build(order=5, workers=2)[5].graphs)")
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("21\n", "")


def test_a_reader_that_leaves_early(order7):
    command = [*COMMAND, "sql", "SELECT * FROM fixation", "--db", order7]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"graph6")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_build_needs_no_other_program(tmp_path):
    environment = {key: value for key, value in os.environ.items() if key != "GRAPHDB_GENG"} | {"PATH": ""}
    done = run_command("build", "--order", 5, "--workers", 2, cwd=tmp_path, env=environment, timeout=120)
    assert done.returncode == 0 and stored(tmp_path / "graphs.sqlite") == 21
