"""What the results for single graphs tell their reader."""

import pickle
import re
from fractions import Fraction

import pandas
import pytest

import graphdb
from graphdb.moran.regimes import Root


def test_simulate_gives_delta_with_its_interval(cli):
    outcome = cli("simulate", "star:3", "-r", 2, "--seed", 1, "--trials", 400_000, "--format", "json")
    (row,) = outcome.json
    assert list(row)[-4:] == ["delta", "delta_ci_low", "delta_ci_high", "input"]
    assert 0 < row["delta_ci_low"] < 7 / 12 - 4 / 7 < row["delta_ci_high"]
    assert (row["delta"], row["input"]) == (row["phi"] - 4 / 7, "star:3")
    assert "not settled" not in outcome.err
    (estimate,) = graphdb.simulate("star:3", 2, seed=1, trials=400_000)
    assert (estimate.delta, estimate.delta_ci_low, estimate.name) == (row["delta"], row["delta_ci_low"], "star:3")


def test_an_open_sign_comes_with_the_trials_that_would_settle_it(cli):
    outcome = cli("simulate", "ell:6", "-r", 2, "--seed", 1, "--trials", 1000, "--format", "json")
    (row,) = outcome.json
    assert row["delta_ci_low"] < 0 < row["delta_ci_high"]
    needed = int(re.search(r"not settled.* about ([\d,]+) trials", outcome.err)[1].replace(",", ""))
    # Φ is near 1/2, so a trial has the standard deviation 1/2; and 1.96 + 0.84 = 2.8.
    assert needed == pytest.approx((2.8 * 0.5 / row["delta"]) ** 2, rel=0.06)


def test_an_estimate_of_zero_asks_for_no_number_of_trials(cli):
    assert "no number of trials" in cli("simulate", "star:4", "-r", "1e-100", "--trials", 10).err
    for graph, r in (("cycle:5", 2), ("star:5", 1)):
        assert "Δ is exactly 0" in cli("simulate", graph, "-r", r, "--seed", 1, "--trials", 1000).err


@pytest.mark.parametrize("method", ["exact", "enclosure"])
def test_prove_names_its_inputs(cli, method):
    names = ["ell:6", "star:6", "cycle:6"]
    assert [row["input"] for row in cli("prove", *names, "--method", method, "--format", "json").json] == names
    for kind, separator in (("table", None), ("csv", ",")):
        lines = cli("prove", *names, "--method", method, "--format", kind).out.splitlines()
        column = lines[0].split(separator).index("input")
        assert [line.split(separator)[column] for line in lines[1:]] == names


@pytest.mark.parametrize("kind", ["text", "latex"])
def test_a_printed_function_names_its_input(cli, kind):
    assert re.findall(r"input:? +(.*)", cli("prove", "star:4", "path:4", "--format", kind).out) == ["star:4", "path:4"]


def test_a_frame_finds_r_by_a_float():
    estimates = graphdb.simulate("star:4", [1.1, 2], trials=10)
    found = [graphdb.search(4, "amplifier", r, limit=1, steps=1, workers=1)[0] for r in (1.1, 2)]
    for results in (graphdb.solve("star:4", [1.1, 2]), graphdb.solve("star:4", [1.1, 2], exact=True), estimates, found):
        frame = pandas.DataFrame(results)
        assert [len(frame[test]) for test in (frame.r == 1.1, frame.r != 1.1, frame.r >= 1.1, frame.r < 1.1)] == [
            1,
            1,
            2,
            0,
        ]


def test_r_stays_an_exact_fraction():
    r = pickle.loads(pickle.dumps(graphdb.solve("star:4", 1.1)[0].r))
    assert isinstance(r, Fraction)
    assert (repr(r), str(r), r * 10, {Fraction(11, 10): "found"}[r]) == ("Fraction(11, 10)", "11/10", 11, "found")
    assert r == 1.1
    assert r != Fraction(1.1)


def test_a_proof_shows_as_its_regime_and_crossings():
    graph = graphdb.as_graph("ell:2,3").named("<b>&")
    for proof in (graphdb.prove(graph), *graphdb.enclose(graph)):
        html = proof._repr_html_()
        assert "suppressor-amplifier" in html
        assert "&lt;b&gt;&amp;" in html
        (root,), (shown,) = proof.crossings, re.findall(r"r = ([\d.]+)", html)
        unit = Fraction(1, 10 ** len(shown.partition(".")[2]))
        assert Fraction(shown) - unit <= root.low <= root.high <= Fraction(shown) + unit
        assert float(shown) == pytest.approx(25.471, abs=max(unit, 0.001))
    assert Root(Fraction(3), Fraction(3)).text == "3"
