"""The enclosure against exact functions."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from flint import arb, arb_series, ctx, fmpq, fmpq_poly

import graphdb
from graphdb.graphs.batch import Batch
from graphdb.kernels.binding import INSTRUCTION_SETS
from graphdb.moran.enclosure.walk import walk
from graphdb.moran.pencil import attempts
from graphdb.moran.pencil.series import sum_series
from graphdb.moran.pencil.solver import decide, slopes_at_one
from graphdb.moran.pencil.taylor import DERIVATIVES, EDGES, TERMS, taylor_models
from graphdb.moran.process.floats import start_chances
from graphdb.moran.regime_proof import enclose_graphs
from graphdb.moran.regimes import regime_name
from graphdb.moran.verdicts import Verdicts
from tests.helpers import canonical, random_graphs, reference

each_start = pytest.mark.parametrize("init", ["uniform", "temperature"])
PIECES = [(Fraction(low + high) / 2, Fraction(high - low) / 2) for low, high in pairwise(EDGES.tolist())]
# Crossings at 1.22, 24.8 and 25.5, a plain suppressor, and the star, whose series converges slowly.
TRICKY = {6: ["ETno", "ell:6", "star:6"], 7: ["FQhV_", "ell:2,3", "star:7"]}


def exact(value):
    return fmpq(*Fraction(value).as_integer_ratio())


def enclosures(graphs, init, attempt):
    batch = Batch.from_graphs(list(graphdb.read_graphs(graphs)))
    return sum_series(batch, start_chances(batch, graphdb.Model(init=init)), (), attempt, True).enclosures


def in_epsilon(function):
    """The numerator and the denominator as polynomials in 1/r."""
    return [
        fmpq_poly([part[function.degree - k] for k in range(function.degree + 1)])
        for part in (function.top, function.bottom)
    ]


def taylor_coefficients(top, bottom, at):
    """Of top / bottom, where `at` is the variable as a polynomial."""
    top, bottom, found = top(at), bottom(at), []
    for j in range(DERIVATIVES):
        found.append((top[j] - sum(found[i] * bottom[j - i] for i in range(j))) / bottom[0])
    return found


def assert_same_verdict(found, proof):
    assert found.regime == proof.regime
    assert abs(found.slope_at_one - proof.slope_at_one) <= 1e-6
    for root, _ in zip(found.crossings, proof.crossings, strict=True):
        assert proof.delta(root.low) * proof.delta(root.high) <= 0


@each_start
@pytest.mark.parametrize("instruction_set", INSTRUCTION_SETS)
def test_true_errors_of_delta_and_its_derivatives_are_inside_the_bounds(monkeypatch, instruction_set, init):
    """Truncation dominates in the short series, the misfit in the tails after few sweeps, and rounding in the rest."""
    monkeypatch.setenv("GRAPHDB_SIMD", instruction_set)
    graphs, closest = [*TRICKY[7], *random_graphs(1, 3, [7])], 0
    deltas = [graphdb.prove(graph, init=init).delta for graph in graphs]
    short = [(-1.25, 2.4, 4, 4, 0), (-1.25, 2.4, 12, 12, 0), (-1.1, 3.6, 30, 30, 0)]
    tails = [(-0.5, 2.1, sweeps, 200, 1e-12) for sweeps in (4, 9, 18, 28)]
    for attempt in [*short, *tails, (-1.25, 3, 99, 99, 1e-10), (-1.25, 8, 200, 200, 1e-17)]:
        found = enclosures(graphs, init, attempts.Attempt(*attempt))
        for delta, pieces, slope, slope_error in zip(deltas, found, *slopes_at_one(found), strict=True):
            assert abs(Fraction(slope) - delta.slope_at_one()) <= slope_error
            for (centre, half_width), piece in zip(PIECES, pieces, strict=True):
                polynomial = fmpq_poly(list(map(exact, piece[: TERMS + 1])))
                for t in (fmpq(-1), fmpq(1, 3), fmpq(1)):
                    epsilon = fmpq_poly([exact(centre) + exact(half_width) * t, exact(half_width)])
                    truth, ours = taylor_coefficients(*in_epsilon(delta), epsilon), polynomial(fmpq_poly([t, 1]))
                    for j, bound in enumerate(piece[TERMS + 1 :]):
                        error = float(abs(truth[j] - ours[j])) * math.factorial(j)
                        assert error <= bound
                        closest = max(closest, error / bound)
    assert closest > 1e-3 and found[:, :, TERMS + 1].max() < 1e-8  # the bounds say something


@pytest.mark.parametrize("instruction_set", INSTRUCTION_SETS)
@pytest.mark.parametrize("order", [7, 10, 11])
def test_an_enclosure_does_not_depend_on_its_companions(monkeypatch, instruction_set, order):
    """The lanes end each piece at their own term, and graphs of each density take their own sweep."""
    monkeypatch.setenv("GRAPHDB_SIMD", instruction_set)
    graphs = [f"lollipop:{order},{order - 1}", f"star:{order}", *random_graphs(4, 19, [order])]
    attempt = attempts.Attempt(-1, 2.7, 30, 200, 1e-10)
    alone = [enclosures([graph], "temperature", attempt)[0] for graph in graphs]
    assert np.array_equal(enclosures(graphs, "temperature", attempt), alone)


def test_taylor_models_hold_their_functions(monkeypatch):
    """c_k from its closed form, differentiated at the ends of each piece, where the remainder is greatest."""
    alpha, mu = 0.3, 1.52  # wide foci put a branch point close to ε = 0
    models = taylor_models(10, alpha, mu, 100)
    monkeypatch.setattr(ctx, "prec", 300)
    for (centre, half_width), rows in zip(PIECES, models, strict=True):
        for t in (-1, 1):
            epsilon = arb_series([float(centre + half_width * t), float(half_width)])
            beta = alpha * (1 + epsilon * epsilon) + mu * epsilon
            root = (beta * beta - 4 * epsilon * epsilon).sqrt()
            functions = {k: 2 * alpha / root * math.prod([-2 * epsilon / (beta + root)] * k) for k in (1, 9, 40)}
            functions |= {0: alpha / root, -1: 1 / sum(math.prod([epsilon] * k) for k in range(10))}
            for k, function in functions.items():
                ours = fmpq_poly(list(map(exact, rows[k, :TERMS])))(fmpq_poly([t, 1]))
                for j, (size, slack) in enumerate(rows[k, TERMS:].reshape(2, -1).T):
                    assert abs(function[j]) * math.factorial(j) <= 1.001 * size
                    assert abs(function[j] - arb(ours[j])) * math.factorial(j) <= slack


@each_start
def test_a_seeded_sample_has_the_exact_verdict(init):
    graphs = [
        *TRICKY[6],
        *TRICKY[7],
        *random_graphs(2, 30, [4, 5, 6, 7]),
        *random_graphs(3, 10, [8]),
        "ell:12",
        "ell:5,6",
    ]
    for graph, found in zip(graphs, enclose_graphs(graphdb.read_graphs(graphs), graphdb.Model(init=init)), strict=True):
        assert found.method == "enclosure"
        assert_same_verdict(found, graphdb.prove(graph, init=init))


def test_the_reference_regimes_and_crossings():
    rows = reference("proved_regimes.csv")
    found = enclose_graphs(graphdb.read_graphs(row["graph6"] for row in rows), graphdb.Model())
    for row, proof in zip(rows, found, strict=True):
        assert (proof.graph6, proof.regime) == (canonical(row["graph6"]), row["regime"])
        assert all(root.low - 1e-9 <= float(row["crossing"]) <= root.high + 1e-9 for root in proof.crossings)


def test_a_short_series_is_undecided_and_never_wrong(monkeypatch):
    """With no demand on accuracy, so that only the test of signs stands between the series and a verdict."""
    monkeypatch.setattr("graphdb.moran.pencil.solver.SLOPE_ACCURACY", math.inf)
    rows = [row for row in reference("proved_regimes.csv") if row["graph6"].startswith("F")]
    decided = []
    uncut = [(steps, steps) for steps in (2, 3, 4, 5, 8, 12, 16, 20, 24, 28, 36)]
    for sweeps, steps in [*uncut, (3, 80), (6, 80), (9, 80), (12, 80), (80, 80)]:
        found = enclosures([row["graph6"] for row in rows], "uniform", attempts.Attempt(-1.25, 2.4, sweeps, steps, 0))
        with np.errstate(invalid="ignore"):
            decide(found, True, np.arange(len(rows)), verdicts := Verdicts(len(rows)), math.inf)
        for index in np.flatnonzero(verdicts.proved):
            assert regime_name(verdicts.codes[index]) == rows[index]["regime"]
            assert all(r.low <= float(rows[index]["crossing"]) + 1e-9 <= r.high + 2e-9 for r in verdicts.roots(index))
        decided.append(verdicts.proved.sum())
    assert decided[:4] == [0] * 4 and decided[-1] == sum(row["regime"] != "isothermal" for row in rows)
    assert set(decided) - {0, decided[-1]}


def signs_of(roots, error):
    """The test of signs on Δ = ε² (1 - ε) Π (ε - root)."""
    delta = math.prod([fmpq_poly([-exact(root), 1]) for root in roots], start=fmpq_poly([0, 0, 1, -1]))
    pieces = [delta(fmpq_poly([exact(centre), exact(half_width)])) for centre, half_width in PIECES]
    table = np.array([[[float(p[i]) for i in range(TERMS + 1)] + [error] * DERIVATIVES for p in pieces]])
    code, (intervals,) = walk(table, EDGES, zeros=(2, 1))
    return code[0], intervals[: max(0, abs(code[0]) - 1)].tolist()


@pytest.mark.parametrize("roots", [[], ["1e-5"], ["0.999999"], ["0.3546", "0.3547"], ["0.01", "0.02", "0.6", "0.97"]])
def test_signs_of_a_known_polynomial(roots):
    code, intervals = signs_of(roots, 1e-16)
    assert code == len(roots) + 1
    assert all(low < Fraction(root) < high for root, (low, high) in zip(roots, intervals, strict=True))


@pytest.mark.parametrize(
    ("roots", "error"),
    [(["0.3", "0.3"], 1e-16), (["0.3", "0.30001"], 1e-9), (["0"], 1e-16), (["1"], 1e-16), ([], math.nan)],
)
def test_what_the_error_could_hide_is_undecided(roots, error):
    assert signs_of(roots, error)[0] == 0


def test_what_no_enclosure_decides_goes_to_the_exact_prover(monkeypatch):
    monkeypatch.setattr(attempts, "MAX_STEPS", 2)
    (found,) = enclose_graphs([graphdb.ell(2, 3)], graphdb.Model())
    assert (found.method, found.regime) == ("exact", "suppressor-amplifier")


def test_wider_foci_take_a_graph_on_which_the_first_diverge():
    (found,) = enclose_graphs([graphdb.as_graph("I???CBobg")], graphdb.Model())
    assert found.method == "enclosure"
    assert_same_verdict(found, graphdb.prove("I???CBobg"))
