"""This module converts between FLINT's rationals, which do the work, and the Python numbers that callers get."""

import math
from fractions import Fraction

from flint import fmpq

from graphdb.moran.precision import SMALLEST_DOUBLE


def to_fmpq(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def fraction_text(value: Fraction) -> str:
    """Return a fraction as "p/q". Python's own str would refuse integers of more than 4300 digits."""
    exact = to_fmpq(value)
    return f"{exact.p}/{exact.q}"


def sign(value: Fraction | fmpq | float) -> int:
    return (value > 0) - (value < 0)


def signed_float(value: Fraction) -> float:
    """Return the fraction as a float with its sign: the least double on underflow, and infinity on overflow."""
    try:
        return float(value) or sign(value) * SMALLEST_DOUBLE
    except OverflowError:
        return sign(value) * math.inf
