"""A legend says which curve is which, and calls nothing proved that is not."""

from collections import Counter

import networkx as nx
import pytest

import graphdb
from tests.helpers import fetch, reference
from tests.report.test_figures import legend_of
from tests.report.test_pictures import svg_texts


def weighted_path(weight, name=""):
    return nx.Graph([(0, 1, {"weight": weight}), (1, 2, {"weight": 1})], name=name)


def names_in(graphs, **options):
    return [text.partition(",")[0] for text in legend_of(graphdb.plot(graphs, r=[1, 2], overlay=True, **options))]


def test_weighted_variants_are_told_apart():
    assert names_in([weighted_path(2, "light"), weighted_path(9, "heavy")]) == ["light", "heavy"]
    assert names_in([weighted_path(2), weighted_path(9)]) == ["graph #1", "graph #2"]
    assert names_in((weighted_path(w, "path") for w in (2, 9)), labels=["w = 2", 9]) == ["w = 2", "9"]


def test_labels_stay_text_and_must_match_the_graphs(cli, copy7):
    assert cli("plot", "star:3", "Bw", "--label", "_$a$ <b>", "--label", "K", "--overlay", "-o", "a.svg").status == 0
    assert {"_$a$ <b>: amplifier (proved)", "K: isothermal (proved)"} <= set(svg_texts("a.svg"))
    assert cli("plot", "star:3", "Bw", "--label", "a", "-o", "b.svg").refuses("not 1 label for 2")
    assert cli("plot", "--order", 3, "--label", "a", "-o", "b.svg").refuses("--label goes with graphs")


def test_an_overlay_draws_every_rule(cli):
    outcome = cli("plot", "star:3", "--rule", "Bd", "--rule", "dB", "--overlay", "-o", "a.svg")
    expected = ["star:3: amplifier (proved) under Bd, uniform", "star:3: suppressor (proved) under dB, uniform"]
    assert "warning" not in outcome.err and set(expected) <= set(svg_texts("a.svg"))
    figure = graphdb.plot("star:3", r=[1, 2], rule=["Bd", "dB"], overlay=True)
    curves = [dict(line.get_xydata()) for line in figure.axes[0].lines if line.get_label() in expected]
    assert curves[0][2] == pytest.approx(7 / 12 - 4 / 7) and curves[1][2] < 0


def test_elsewhere_a_second_value_gets_a_warning(cli):
    for command in ("solve Bw -r 2", "plot Bw -r 1,2 -o a.svg"):
        outcome = cli(*command.split(), "--rule", "Bd", "--rule", "dB")
        assert outcome.status == 0 and "--rule takes one value, and got Bd and dB" in outcome.err
    assert "--format takes one value" in cli("solve", "Bw", "-r", 2, "--format=csv", "--format", "json").err
    assert cli("solve", "Bw", "-r", 2, "-r", 3, "--rule", "dB", "--rule", "dB").err == ""


def test_a_scatter_uses_the_proof_wherever_there_is_one(copy7):
    known = Counter(row["regime"] for row in reference("proved_regimes.csv") if row["graph6"] > "F")
    graphdb.build(path := copy7.with_name("times.sqlite"), order=7, grid="1.25", times=True, solver="float", workers=1)
    with graphdb.open(path) as database:
        legend = legend_of(graphdb.plot_scatter(database, "phi", "fixation_time", r=1.25))
    assert f"suppressor ({known['suppressor']})" in legend and "candidate" not in "".join(legend)
    fetch(path, "UPDATE graph_rows SET proved_regime = NULL WHERE proved_regime = -1")
    with graphdb.open(path) as database:
        legend = legend_of(graphdb.plot_scatter(database, "phi", "fixation_time", r=1.25))
    assert [text for text in legend if "candidate" in text] == [f"suppressor candidate ({known['suppressor']})"]
