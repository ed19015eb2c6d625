import csv
import subprocess
import sys
from fractions import Fraction

import pytest

import graphdb
from graphdb.cli import terminal
from graphdb.report import published


def test_query_and_show_find_ell6(cli, copy7):
    (row,) = cli("query", "--order", 6, "--suppressors", "--format", "json").json
    (shown,) = cli("show", "ell:6", "--format", "json").json
    assert shown["graph6"] == row["graph6"] and len(shown["edge_list"]) == 11
    assert cli("query", "--order", 6, "--suppressors", "--format", "graph6").out == row["graph6"] + "\n"
    assert "\\" in row["graph6"]
    for command in (["show", "E]yw"], ["query", "--suppressors"], ["solve", "E]yw"], ["prove", "E]yw"]):
        for kind in ("table", "csv"):
            assert row["graph6"] in cli(*command, "--format", kind).out


def test_missing_orders_get_a_warning(cli, copy7):
    for command in (["query", "--order", 9], ["sql", "SELECT * FROM graphs WHERE n IN (7, 9)"]):
        outcome = cli(*command, "--format", "csv")
        assert outcome.status == 0 and outcome.err.count("\n") == 1 and "order 9 is missing" in outcome.err
    cli("build", "--from", "ell:8", "--workers", 1)
    assert "order 8 is incomplete: 1 of 11,117" in cli("sql", "SELECT count(*) FROM graphs").err
    cli("build", "--from", "ell:14", "--workers", 1, "--no-proofs")
    assert "leaves out 1 graph with no proof" in cli("query", "--proved-regime", "suppressor").err
    assert cli("query", "--order", 7, "--proved-regime", "suppressor").err == ""


def test_solve_exactly(cli):
    assert "290563457033894472128/573017130923792511951" in cli("solve", "ell:6", "-r", 2, "--exact").out
    (row,) = cli("solve", "ell:24", "-r", "1.0000000000000000001", "--exact", "--format", "json").json
    assert len(row["phi_exact"]) > 2 * 4300 and row["sign"] == -1


def test_solve_from_stdin_with_labels_that_look_like_formulas(cli):
    edges = b"=1+1,-2\n-2,\x1b[31m\n"
    rows = list(
        csv.DictReader(cli("solve", "-", "-r", 1, "--per-vertex", "--format", "csv", stdin=edges).out.splitlines())
    )
    assert [(row["vertex"], float(row["vertex_phi"])) for row in rows][:2] == [
        ("'=1+1", pytest.approx(0.4)),
        ("-2", pytest.approx(0.2)),
    ]
    assert "\x1b" not in cli("solve", "-", "-r", 1, "--per-vertex", stdin=edges).out


def test_repeated_values_of_r_add_up(cli):
    assert [row["r"] for row in cli("solve", "Bw", "-r", 3, "-r", "1/2,2", "--format", "json").json] == [3, 0.5, 2]
    assert graphdb.prove("Bw").phi(1.1) == Fraction(121, 331)


def test_prove_formats(cli):
    (row,) = cli("prove", "ell:6", "--format", "json").json
    assert list(map(Fraction, row["numerator"])) == published.ELL6_NUMERATOR and row["denominator"][-1] == "1/1"
    assert (row["regime"], row["crossings"]) == ("suppressor", [])
    # The triangle has Φ = r² / (r² + r + 1).
    assert "(r^2) / (r^2 + r + 1)" in cli("prove", "Bw", "--format", "text").out
    assert r"\frac{r^{2}}{r^{2} + r + 1}" in cli("prove", "Bw", "--format", "latex").out
    assert graphdb.prove("ell:6").delta.text().startswith("(-")


def test_every_output_names_the_model(cli):
    cli("build", "--order", 4, "--rule", "dB", "--workers", 1)
    on_database = [["info"], ["query"], ["show", "star:4"], ["sql", "SELECT 1"], ["prove", "--order", 4]]
    on_graphs = [[name, "star:4", "--rule", "dB"] for name in ("solve", "prove", "simulate")]
    for command in on_database + on_graphs:
        for kind in ("table", "csv", "json"):
            outcome = cli(*command, "--format", kind)
            assert outcome.status == 0 and "dB" in outcome.out + outcome.err


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "required"),
        ("build --max-order 12", "from 2 to 11"),
        ("build --order 0", "from 2 to 11"),
        ("build --workers 0", "workers"),
        ("build --shard 3/3", "shard"),
        ("build --grid 0:1:0.5", "positive"),
        ("build --db no/such/folder", "cannot write"),
        ("build --db .", "not a file"),
        ("info --db other", "does not exist"),
        ("query --sort n;DROP", "no column"),
        ("query --where nonsense", "no such column"),
        ("query --regime supressor", "no regime"),
        ("query --limit -1", "negative"),
        ("export -o graphs.sqlite --format csv", "database itself"),
        ("export -o out.xyz", "--format"),
        ("export -o no/out.csv", "cannot write"),
        ("solve Bw -r -1/2", "greater than 0"),
        ("solve missing.txt", "no such file"),
        ("solve E]y", "truncated"),
        ("solve -", "empty"),
        ("solve .", "directory"),
        ("prove", "give a graph"),
        ("prove Bw --order 3", "not both"),
        ("simulate Bw --trials 0", "trials"),
        ("simulate Bw --trials nan", "whole number"),
        ("plot Bw -o out.gif", ".png"),
        ("plot --order 6 --scatter graph6 n -o out.png", "needs numbers"),
        ("plot --order 6 --scatter n delta -o out.png", "-r 2"),
        ("plot --order 6 --limit 0 -o out.png", "no graph"),
        ("reproduce -o graphs.sqlite", "cannot make the folder"),
    ],
)
def test_bad_usage_gets_one_line(cli, copy7, command, message):
    assert cli(*command.split()).refuses(message)


def test_reading_imports_nothing_heavy(order7):
    script = (
        "import sys\nfrom graphdb.cli.main import main\n"
        "for command in (['info'], ['query'], ['show', 'ell:6']): main([*command, '--db', sys.argv[1]])\n"
        "sys.exit(str({'numpy', 'flint', 'networkx', 'sqlalchemy', 'matplotlib', 'loky'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script, order7], capture_output=True).stderr == b"set()\n"


def test_progress_in_a_log_and_on_a_terminal(cli, monkeypatch):
    monkeypatch.setattr(terminal, "LOG_SECONDS", 0)
    log = cli("build", "--order", 5, "--workers", 1).err
    assert "21 of 21 graphs" in log and "ETA" in log and "\r" not in log
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "21/21" in cli("build", "--order", 5, "--workers", 1, "--db", "other").err


def test_every_exported_name_exists():
    assert all(getattr(graphdb, name).__name__ == name for name in dir(graphdb))


def test_a_table_shows_no_delta_whose_sign_is_uncertain(cli):
    outcome = cli("solve", "MzH[g}NRBpAaSxPG?", "-r", "1.00000000000000000001")
    header, row = (line.split() for line in outcome.out.splitlines())
    assert "not certified" in outcome.err and row[header.index("delta")] == "-"
