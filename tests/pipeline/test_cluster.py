"""A real Dask scheduler and worker processes, on 127.0.0.1."""

import socket
import subprocess
import sys

import pytest
from distributed import LocalCluster

import graphdb
from graphdb.pipeline import build, cluster
from tests.helpers import contents, fetch, wait_for


@pytest.fixture
def scheduler(tmp_path):
    workers = []
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local:

        def add_worker(prelude=""):
            code = f"{prelude}\nfrom distributed.cli.dask_worker import main\nmain()"
            flags = ["--no-nanny", "--no-dashboard", "--nthreads", "1", "--host", "127.0.0.1"]
            command = [sys.executable, "-c", code, local.scheduler_address, *flags]
            workers.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
            return workers[-1]

        local.add_worker = add_worker
        yield local
        for worker in workers:
            worker.kill()
            worker.wait()


def test_a_build_survives_a_dead_worker_and_equals_the_local_one(scheduler, order8, tmp_path, monkeypatch):
    monkeypatch.setattr(build, "chunk_size", lambda *_: 100)
    victim, _ = scheduler.add_worker(), scheduler.add_worker()
    wait_for(lambda: len(scheduler.scheduler.workers) == 2, "two workers")

    class Saboteur(graphdb.Progress):
        done = most_in_flight = 0

        def advance(self, count):
            self.done += count
            self.most_in_flight = max(self.most_in_flight, len(scheduler.scheduler.tasks))
            if self.done == 3000:
                victim.kill()
                scheduler.add_worker()

    graphdb.build(
        tmp_path / "db", order=8, grid="2", scheduler=scheduler.scheduler_address, progress=(watch := Saboteur())
    )
    assert victim.poll() == -9 and watch.most_in_flight < 50  # of 112
    assert contents(tmp_path / "db") == contents(order8)
    graphdb.prove_database(tmp_path / "db", where="isothermal", scheduler=scheduler.scheduler_address)
    assert fetch(tmp_path / "db", "SELECT regime, count(*) FROM proofs GROUP BY 1") == [("isothermal", 17)]


def test_a_worker_with_another_version(scheduler, cli):
    scheduler.add_worker("import graphdb; graphdb.__version__ = '0.0.1'")
    outcome = cli("build", "--order", 4, "--scheduler", scheduler.scheduler_address)
    assert outcome.status == 1 and "a Dask worker has graphdb 0.0.1" in outcome.err
    assert fetch("graphs.sqlite", "SELECT count(*) FROM graphs") == [(0,)]


def test_an_unreachable_scheduler(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # bound, so nobody else has it, but not listening
        outcome = cli("build", "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert outcome.refuses("cannot reach a Dask scheduler", 1) and not list(tmp_path.iterdir())
