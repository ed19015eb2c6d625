"""This module finds the signs of an integer polynomial on (1, ∞) exactly, by Descartes' rule and bisection."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flint import fmpz_poly

from graphdb.moran.rational import sign, to_fmpq

WIDTH = Fraction(1, 2**40)

Interval = tuple[Fraction, Fraction]

_SHIFT, _UPPER_HALF = fmpz_poly([1, 1]), fmpz_poly([1, 2])


@dataclass(frozen=True)
class SignPattern:
    """A SignPattern has a polynomial's signs above 1. Each root has its own interval, at most WIDTH wide."""

    first_sign: int  # just above 1
    crossings: list[Interval]  # roots of odd multiplicity, in order
    touches: list[Interval]  # roots of even multiplicity

    @property
    def signs(self) -> list[int]:
        return [self.first_sign * (-1) ** run for run in range(len(self.crossings) + 1)]


def reverse(polynomial: fmpz_poly) -> fmpz_poly:
    """Return the polynomial with its coefficients reversed, whose roots are the reciprocals of this one's."""
    return fmpz_poly(polynomial.coeffs()[::-1])


def _coefficient_signs(polynomial: fmpz_poly) -> list[int]:
    return [sign(coefficient) for coefficient in polynomial.coeffs() if coefficient]


def _count_sign_changes(signs: list[int]) -> int:
    return sum(a != b for a, b in pairwise(signs))


def _splitting_point(low: Fraction, high: Fraction | None) -> Fraction:
    """Return the middle of an interval, or twice `low` if `high` is None, which stands for infinity."""
    return 2 * low if high is None else (low + high) / 2


def _bisect_root(polynomial: fmpz_poly, low: Fraction, high: Fraction | None, sign_above_low: int) -> Interval:
    """Narrow an interval that holds one sign change to at most WIDTH, or to one point if the root is hit."""
    while high is None or high - low > WIDTH:
        middle = _splitting_point(low, high)
        found = sign(polynomial(to_fmpq(middle)))
        if found == 0:
            return middle, middle
        low, high = (middle, high) if found == sign_above_low else (low, middle)
    return low, high


def _isolate(polynomial: fmpz_poly, shifted: fmpz_poly) -> Iterator[Interval]:
    """Yield an interval for each root above 1, which must be simple. `shifted` is the polynomial at 1 + x.

    Each interval carries a polynomial whose positive roots stand for the roots inside it, with x = 1 at
    the middle.
    """
    pending: list[tuple[fmpz_poly, Fraction, Fraction | None]] = [(shifted, Fraction(1), None)]
    while pending:
        mapped, low, high = pending.pop()
        signs = _coefficient_signs(mapped)
        if _count_sign_changes(signs) == 1:
            yield _bisect_root(polynomial, low, high, signs[0])
        elif _count_sign_changes(signs) > 1:
            middle = _splitting_point(low, high)
            if mapped(1) == 0:
                yield middle, middle
            pending.append((mapped(_UPPER_HALF), middle, high))
            # The unbounded interval is r = low (1 + x), and a bounded one r = (low + high x) / (1 + x).
            lower_half = _SHIFT if high is None else _UPPER_HALF
            pending.append((reverse(reverse(mapped)(lower_half)), low, middle))


def sign_pattern(polynomial: fmpz_poly) -> SignPattern:
    """Return the sign of a polynomial just above 1, and all its roots above 1.

    >>> sign_pattern(fmpz_poly([-3, 1]) * fmpz_poly([-2, 1]) ** 2).crossings
    [(Fraction(3, 1), Fraction(3, 1))]
    """
    if polynomial.is_zero():
        return SignPattern(0, [], [])
    shifted = polynomial(_SHIFT)
    signs = _coefficient_signs(shifted)
    if _count_sign_changes(signs) <= 1:
        return SignPattern(signs[0], list(_isolate(polynomial, shifted)), [])
    parts = [fmpz_poly([1]), fmpz_poly([1])]
    for factor, multiplicity in polynomial.factor_squarefree()[1]:
        parts[multiplicity % 2] *= factor
    touches, crossings = (sorted(_isolate(part, part(_SHIFT))) for part in parts)
    return SignPattern(signs[0], crossings, touches)
