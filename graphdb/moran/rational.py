"""Between FLINT's rationals, which do the work, and Python's, which callers get."""

from fractions import Fraction

from flint import fmpq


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
