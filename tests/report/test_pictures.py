import csv
import re
import subprocess
import sys
from fractions import Fraction
from functools import partial
from xml.etree import ElementTree

import matplotlib
import pytest

import graphdb
from graphdb.report import published


def svg_texts(path):
    return ["".join(node.itertext()) for node in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize(("name", "magic"), [("a.png", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.svg", b"<?xml")])
def test_formats(cli, tmp_path, name, magic):
    assert cli("plot", "ell:6", "star:5", "-o", name).status == 0
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_titles_stay_text(cli, tmp_path):
    (tmp_path / r"$\bad{$<&.g6").write_text("E]yw")
    assert cli("plot", r"$\bad{$<&.g6", "-o", "a.svg").status == 0
    assert {graphdb.solve("ell:6", 2)[0].graph6, r"$\bad{$<&.g6, line 1"} <= set(svg_texts("a.svg"))


def test_gallery_and_scatter(cli, copy7):
    assert cli("plot", "--order", 7, "--proved-regime", "suppressor", "-o", "a.svg").status == 0
    assert svg_texts("a.svg").count("suppressor (proved)") == 3
    assert cli("plot", "--order", 7, "--scatter", "temperature_variance", "delta", "-r", 2, "-o", "b.svg").status == 0
    assert {"suppressor (3)", "amplifier (791)", "temperature variance"} <= set(svg_texts("b.svg"))


def test_reproduce_fails_on_exactly_the_figure_that_is_wrong(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(published.LEADING_DELTA_COEFFICIENT, 8, Fraction(-1, 305))
    monkeypatch.setattr(graphdb, "reproduce", partial(graphdb.reproduce, trials=20_000))
    assert cli("reproduce", "-o", "paper").status == 1
    claims = list(csv.DictReader((tmp_path / "paper/claims.csv").read_text().splitlines()))
    assert [claim["computed"] for claim in claims if claim["result"] == "MISMATCH"] == ["-1/304"]
    page = (tmp_path / "paper/index.html").read_text()
    assert "25.471" in page and "Δ &lt; 0" in page and f"1 of {len(claims)} checks failed" in page
    assert [claim["result"] for claim in claims if "proved by a theorem" in claim["computed"]] == ["agrees"]
    assert subprocess.run([sys.executable, "-I", tmp_path / "paper/check_ell_theorem.py"]).returncode == 0
    assert set(re.findall(r'(?:src|href)="(\w*)', page)) == {"data"}
    assert all((tmp_path / "paper" / name).exists() for name in re.findall(r"<code>(\w+\.csv)", page))


def test_the_proved_regime_and_its_crossings_are_named(cli):
    assert cli("plot", "ell:2,3", "superstar:2,2,3", "-o", "a.svg").status == 0
    assert {"suppressor-amplifier (proved)", "25.47", "directed"} <= set(svg_texts("a.svg"))


def test_weights_and_loops_are_written(cli):
    assert cli("plot", "-", "--directed", "-o", "a.svg", stdin=b"a b 2/3\nb a 17\nb b 41").status == 0
    assert {"0.667", "17", "41", "weighted, directed"} <= set(svg_texts("a.svg"))


@pytest.mark.parametrize("command", ["plot Bw", "plot --order 4 --limit 1", "plot --scatter n edges"])
def test_a_matplotlibrc_that_asks_for_tex(cli, command):
    graphdb.build(order=4, workers=1)
    with matplotlib.rc_context({"text.usetex": True, "text.latex.preamble": r"\no_such_command"}):
        assert cli(*command.split(), "-o", "a.png").status == 0
