import csv
import os
import random
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import networkx as nx
import pytest

from graphdb.graphs import graph6
from graphdb.graphs.symmetry import canonical_graph6

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "graphdb"]
MODELS = [("Bd", "uniform"), ("Bd", "temperature"), ("dB", "uniform"), ("dB", "temperature")]
each_model = pytest.mark.parametrize(("rule", "init"), MODELS)


def reference(name):
    with open(ROOT / "tests" / "data" / name, newline="") as file:
        return list(csv.DictReader(file))


def reference_census(max_order):
    rows = reference("grid_census.csv")
    return {(int(r["n"]), r["grid_regime"], int(r["graphs"])) for r in rows if int(r["n"]) <= max_order}


def canonical(text):
    return canonical_graph6(graph6.decode(text))


def random_graphs(seed, count, orders):
    """Connected graphs, from trees to dense ones."""
    rng = random.Random(seed)
    for _ in range(count):
        n = rng.choice(orders)
        graph = nx.gnp_random_graph(n, rng.random() * 0.8, seed=rng.randrange(2**32))
        graph.add_edges_from((v, rng.randrange(v)) for v in range(1, n))
        yield graph


def shuffled(graph, seed):
    order = random.Random(seed).sample(list(graph), len(graph))
    result = nx.Graph()
    result.add_nodes_from(order)
    result.add_edges_from(graph.edges)
    return result


def fetch(path, statement, *values):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement, values).fetchall()


def contents(path):
    """Everything that two builds of the same graphs must agree on."""
    tables = ("graphs", "fixation", "census", "proved_census", "proofs", "crossings")
    return {table: sorted(fetch(path, f"SELECT * FROM {table}"), key=lambda row: row[:3]) for table in tables}


def run_command(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options)


def wait_for(condition, what):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return result


def fake_geng(folder, real, body):
    """An environment whose geng runs `body` on `lines`, the output of the real one."""
    path = folder / "fake-geng"
    path.write_text(
        f"#!{sys.executable}\nimport os, subprocess, sys, time\n"
        f"lines = subprocess.run([{real!r}, *sys.argv[1:]], capture_output=True, text=True).stdout.splitlines(True)\n"
        "write = lambda lines: print(*lines, sep='', end='', flush=True)\n"
        f"if '--version' in sys.argv: sys.exit()\n{body}\n"
    )
    path.chmod(0o755)
    return os.environ | {"GRAPHDB_GENG": str(path)}
