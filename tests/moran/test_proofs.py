import pickle
import random
from fractions import Fraction
from itertools import chain

import pytest
from flint import fmpz, fmpz_poly

import graphdb
from graphdb.moran.exact import function
from graphdb.moran.exact.chain import build_chain
from graphdb.moran.exact.roots import sign_pattern
from graphdb.moran.exact.series import series_recurrence
from graphdb.report import published
from tests.helpers import canonical, each_model, fetch, random_graphs, reference
from tests.plain import plain


def with_roots(*roots):
    result = fmpz_poly([1, 0, 1])
    for root in map(Fraction, roots):
        result *= fmpz_poly([-root.numerator, root.denominator])
    return result


def encloses(intervals, roots):
    pairs = zip(intervals, map(Fraction, roots), strict=True)
    return all(low <= root <= high and high - low <= Fraction(1, 10**9) for (low, high), root in pairs)


@each_model
def test_the_function_equals_direct_solves_at_random_rationals(rule, init):
    rng = random.Random(1)
    for graph in random_graphs(2, 10, [2, 4, 5, 6, 7]):
        r = Fraction(rng.randint(1, 999), rng.randint(1, 999))
        assert graphdb.prove(graph, rule=rule, init=init).phi(r) == plain(graph, r, rule, init).phi


@pytest.mark.parametrize(("graph", "rule"), [("ell:24", "Bd"), ("ell:14", "dB"), ("cycle:30", "dB")])
def test_large_symmetric_graphs_agree_with_a_linear_solve(graph, rule):
    (direct,) = graphdb.solve(graph, "7/3", exact=True, per_vertex=True, rule=rule)
    assert graphdb.prove(graph, rule=rule).phi(direct.r) == direct.phi_exact


def test_the_published_functions():
    proofs = {n: graphdb.prove(graphdb.ell(n)) for n in (6, 8, 10)}
    assert proofs[6].phi.numerator == published.ELL6_NUMERATOR
    assert proofs[6].phi.denominator == published.ELL6_DENOMINATOR
    assert proofs[8].phi.denominator[-2] == Fraction(142590263789341, 8309364148800)
    assert [(p.orbits, p.phi.degree, p.delta.numerator[-1]) for p in proofs.values()] == [
        (21, 17, Fraction(-1, 408)),
        (36, 31, Fraction(-1, 304)),
        (55, 49, Fraction(-81, 26800)),
    ]
    assert {(p.regime, p.below_one) for p in proofs.values()} == {("suppressor", "positive")}
    assert pickle.loads(pickle.dumps(proofs[6])) == proofs[6]


def test_orders_3_to_7_match_the_reference(order7):
    statement = "SELECT graph6, regime, r FROM proofs LEFT JOIN crossings USING (graph6) WHERE n > 2"
    found = {name: (regime, r) for name, regime, r in fetch(order7, statement + " AND regime != 'amplifier'")}
    assert fetch(
        order7, "SELECT count(*), max(r_high - r_low) <= 1e-9 FROM proofs LEFT JOIN crossings USING (graph6)"
    ) == [(995, 1)]
    for row in reference("proved_regimes.csv"):
        crossing = pytest.approx(float(row["crossing"]), abs=1e-9) if row["crossing"] else None
        assert found.pop(canonical(row["graph6"])) == (row["regime"], crossing)
    assert not found


def test_the_slope_and_the_crossings_below_one():
    proof, step = graphdb.prove("ETno"), Fraction(1, 10**20)
    graph = graphdb.as_graph("ETno").to_networkx()

    def delta(r):
        return plain(graph, r).phi - r**5 / sum(r**k for k in range(6))

    assert abs(delta(1 + step) / step - proof.slope_at_one) < 10 * step
    (root,) = proof.crossings_below_one
    assert proof.below_one == "negative-positive" and delta(root.low) < 0 < delta(root.high)


def test_the_largest_deviation_beats_a_fine_grid():
    r, delta = graphdb.prove("ell:6").largest_deviation()
    best = min(graphdb.solve("ell:6", "1:4:0.001"), key=lambda s: s.delta)
    assert abs(r - best.r) < 0.001 and 0 <= best.delta - delta < 1e-9


def test_a_double_root_is_no_crossing():
    pattern = sign_pattern(with_roots("7/3", "7/3", 5, 5, 5, 1, "1/2"))
    assert pattern.signs == [-1, 1]
    assert encloses(pattern.crossings, [5]) and encloses(pattern.touches, ["7/3"])


def test_roots_on_bisection_points():
    roots = ["5/4", "3/2", 2, "2.1", 3, 4, 1024]
    assert encloses(sign_pattern(with_roots(*roots)).crossings, roots)
    assert sign_pattern(with_roots(2)).crossings == [(2, 2)]


def test_two_roots_in_one_octave():
    for roots in (["1.2", "1.4"], ["4/3", "1.9"], ["4.1", "5.5", "7.9"]):
        assert encloses(sign_pattern(with_roots(*roots)).crossings, roots)


def test_random_and_close_roots():
    rng = random.Random(3)
    for _ in range(100):
        roots = {Fraction(rng.randint(1, 60), rng.choice([1, 2, 3, 4, 8])) for _ in range(rng.randint(0, 6))}
        roots |= {root + Fraction(1, 10**20) for root in roots if rng.random() < 0.2}
        above = sorted(root for root in roots if root > 1)
        pattern = sign_pattern(with_roots(*roots))
        assert encloses(pattern.crossings, above) and pattern.first_sign == (-1) ** len(above)


@pytest.mark.parametrize("position", [0, 1])
def test_a_prime_where_the_degree_falls(position):
    recurrence = series_recurrence(build_chain(graphdb.ell(6), graphdb.Model()))
    sweeper, good = function._Sweeper(recurrence), function._primes_that_fit_a_word()
    images = (sweeper.image(p) for p in range(3, 2000) if fmpz(p).is_prime())
    unlucky = next(image.prime for image in images if image and image.degree < 17)
    primes = [next(good)]
    primes.insert(position, unlucky)
    # 3 divides the rates, so that the sweep cannot even run.
    found = function.fixation_function(recurrence, chain([3], primes, good))
    assert (found.numerator, found.denominator) == (published.ELL6_NUMERATOR, published.ELL6_DENOMINATOR)


def test_death_birth_refuses_a_high_degree():
    with pytest.raises(graphdb.TooLargeError, match="under this rule Φ can have degree"):
        graphdb.prove("ell:60", rule="dB")
