"""Check that ℓ-graphs suppress selection. Run this with python-flint, and with ell_coefficients.jsonl beside it.

The graph is a clique in halves of a = n and b = n + odd vertices, and two adjacent extra vertices, each joined to one
half. In the state (e, f, k, m) the extra vertices hold e and f mutants, and their halves hold k and m. The rule is
Birth-death, the start is uniform, and the fitness is r = 1 + s > 1. Let Ā be the mean of a function A over the N states
with one mutant. Optional stopping gives Φ < Φ0 under four conditions, as graphdb's page ell-theorem.md explains:

    1. A = 1 with no mutant.    2. One step never lowers the mean of A / r^(number of mutants).
    3. 1 ≤ Ā < r.               4. A - 1 < N (Ā - 1) with no resident.
"""

import json
import sys
from itertools import product
from math import comb, factorial, prod
from pathlib import Path

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

COEFFICIENTS = Path(__file__).with_name("ell_coefficients.jsonl")  # Each line has odd, a word and its table.
LEAST_N = {0: 2, 1: 3}  # The theorem starts at these n, for odd = 0 and for odd = 1.
DEGREE = 4  # This is the drift's degree in k and m. Each smaller n is checked on its own.
RING = fmpq_mpoly_ctx.get(("n", "s", "k", "m"))
n, s, k, m = RING.gens()
r, ZERO = 1 + s, RING.constant(0)


def require(condition: bool, what: str) -> None:
    """Raise an ArithmeticError unless the condition holds."""
    if not condition:
        raise ArithmeticError(f"could not show {what}")


def is_nonnegative(p: fmpq_mpoly, least_n: int, strictly: bool = False) -> bool:
    """Return True only if p(n, s) ≥ 0, or strictly p(n, s) > 0, for all whole n ≥ least_n and all s > 0."""
    cases = [p.subs({"n": size}) for size in range(least_n, DEGREE)] + [p.compose(DEGREE + n, s, k, m)]
    can_vanish = any(case.subs({"n": 0}) == 0 for case in cases)
    return all(c >= 0 for case in cases for c in (r**6 * case).coeffs()) and not (strictly and can_vanish)


def choose(x: fmpq_mpoly, count: int) -> fmpq_mpoly:
    """Return the binomial coefficient C(x, count)."""
    return prod((x - i for i in range(count)), start=ZERO + 1) / factorial(count)


def cleared_function(tables: dict, a: fmpq_mpoly, b: fmpq_mpoly) -> tuple[fmpq_mpoly, dict]:
    """Return a positive polynomial `unit`, and for each (e, f) the polynomial unit * A."""
    # A = 1 + (a + 1)² / ((a + b)(b + 1)) Σ word c[word][j][i] u^j t^(i + 1), with u = 1/(n + 1) and t = s/(1 + 2s).
    # The letters x = (k + m) u and y = (k - m) u each bring one more power of u.
    terms = [
        (word, fmpq(c), j + word.count("x") + word.count("y"), i + 1)
        for word, table in tables.items()
        for j, row in enumerate(table)
        for i, c in enumerate(row)
    ]
    most_u, most_t = max(term[2] for term in terms), max(term[3] for term in terms)
    unit = (a + b) * (b + 1) * (n + 1) ** most_u * (1 + 2 * s) ** most_t
    function = dict.fromkeys(product((0, 1), repeat=2), unit)
    for (e, f), (word, c, u_power, t_power) in product(function, terms):
        letters = {"E": e + f, "P": e * f, "D": e - f, "x": k + m, "y": k - m}
        powers = (n + 1) ** (most_u - u_power) * s**t_power * (1 + 2 * s) ** (most_t - t_power)
        function[e, f] = function[e, f] + (a + 1) ** 2 * c * powers * prod(letters[letter] for letter in word)
    return unit, function


def drift(function: dict, a: fmpq_mpoly, b: fmpq_mpoly, e: int, f: int) -> fmpq_mpoly:
    """Return a positive multiple of the mean change of A / r^(number of mutants) in one step from (e, f, k, m)."""
    degrees = a + b, a + 1, b + 1  # A parent in the clique, at e or at f takes each edge with the chance 1/degree.
    by_clique, by_e, by_f = (prod(degrees) / degree for degree in degrees)
    now, mutants, residents = function[e, f], k + m, a + b - k - m
    gains = [
        ((a - k) * (mutants * by_clique + e * by_e), now.compose(n, s, k + 1, m)),
        ((b - m) * (mutants * by_clique + f * by_f), now.compose(n, s, k, m + 1)),
        ((1 - e) * (k * by_clique + f * by_f), function[1, f]),
        ((1 - f) * (m * by_clique + e * by_e), function[e, 1]),
    ]
    losses = [
        (k * (residents * by_clique + (1 - e) * by_e), now.compose(n, s, k - 1, m)),
        (m * (residents * by_clique + (1 - f) * by_f), now.compose(n, s, k, m - 1)),
        (e * ((a - k) * by_clique + (1 - f) * by_f), function[0, f]),
        (f * ((b - m) * by_clique + (1 - e) * by_e), function[e, 0]),
    ]
    # A gain has a parent of fitness r and divides by r, and a loss has a parent of fitness 1 and multiplies by r.
    return sum(rate * (new - r * now) for rate, new in gains) + sum(rate * (r * new - now) for rate, new in losses)


def check_triangle(p: fmpq_mpoly) -> None:
    """Show that p ≥ 0 at all whole k, m ≥ 0 with k + m ≤ n, for n ≥ DEGREE."""
    pairs = [(i, j) for i in range(DEGREE + 1) for j in range(DEGREE + 1 - i)]
    # Forward differences give each beta. They need no trust, since the last line confirms the expansion.
    values, weights, total = {(i, j): p.subs({"k": i, "m": j}) for i, j in pairs}, {}, ZERO
    for i, j in pairs:
        difference = sum((-1) ** (i + j + g + h) * comb(i, g) * comb(j, h) * values[g, h] for g, h in pairs)
        weights[i, j] = difference * choose(n, i + j) / comb(DEGREE, i + j)
        beta = sum(comb(i, g) * comb(j, h) * weight for (g, h), weight in weights.items())
        require(is_nonnegative(beta, DEGREE), f"condition 2 for n >= {DEGREE}")
        total = total + beta * choose(k, i) * choose(m, j) * choose(n - k - m, DEGREE - i - j)
    require(total == choose(n, DEGREE) * p, "that the drift equals its expansion")


def check_family(tables: dict, odd: int, least_n: int) -> None:
    """Show the four conditions for all n ≥ least_n and r > 1, or raise an ArithmeticError."""
    a, b, order = n, n + odd, 2 * n + odd + 2
    unit, function = cleared_function(tables, a, b)

    def excess(e: int, f: int, left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
        """Return unit * (A - 1) in one state."""
        return function[e, f].compose(n, s, ZERO + left, ZERO + right) - unit

    require(excess(0, 0, 0, 0) == 0, "condition 1")
    singles = excess(1, 0, 0, 0) + excess(0, 1, 0, 0) + a * excess(0, 0, 1, 0) + b * excess(0, 0, 0, 1)
    require(is_nonnegative(singles, least_n), "the lower bound of condition 3")
    require(is_nonnegative(order * s * unit - singles, least_n, strictly=True), "the upper bound of condition 3")
    require(is_nonnegative(singles - excess(1, 1, a, b), least_n, strictly=True), "condition 4")
    for change in (drift(function, a, b, e, f) for e, f in function):
        for size in range(least_n, DEGREE):
            for left, right in product(range(size + 1), range(size + odd + 1)):
                in_state = change.subs({"n": size, "k": left, "m": right})
                require(is_nonnegative(in_state, size), f"condition 2 for n = {size}")
        # The states with k ≥ m form one triangle, and those with m ≥ k + odd form another.
        check_triangle(change.compose(n, s, k + m, m))
        check_triangle(change.compose(n, s, m, k + m + odd))


def check_theorem() -> str:
    """Return the statement that was proved, or raise an ArithmeticError."""
    rows = [json.loads(line) for line in COEFFICIENTS.read_text().splitlines()]
    for odd, least_n in LEAST_N.items():
        check_family({word: table for family, word, table in rows if family == odd}, odd, least_n)
    return f"ell:n,n for n >= {LEAST_N[0]} and ell:n,n+1 for n >= {LEAST_N[1]} suppress for all r > 1"


if __name__ == "__main__":
    try:
        print("Proved:", check_theorem())
    except (ArithmeticError, OSError, ValueError) as error:
        sys.exit(f"NOT PROVED: {error}")
