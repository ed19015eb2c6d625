"""This module holds rational functions of r with exact coefficients."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from graphdb.errors import import_extra
from graphdb.moran.fitness import Number, parse_fitness
from graphdb.moran.process.rules import Rule
from graphdb.moran.rational import to_fmpq, to_fraction


@dataclass(frozen=True, repr=False)
class RationalFunction:
    """This is `top` / `bottom`, two coprime integer polynomials. The leading coefficient of `bottom` is positive."""

    top: fmpz_poly
    bottom: fmpz_poly

    @classmethod
    def reduced(cls, top: fmpz_poly, bottom: fmpz_poly) -> RationalFunction:
        """Return `top` / `bottom` in lowest terms."""
        common = top.gcd(bottom) * (1 if bottom.leading_coefficient() > 0 else -1)
        return cls(top // common, bottom // common)

    def __repr__(self) -> str:
        return f"<RationalFunction of degree {self.degree}>"

    def __reduce__(self) -> tuple[object, ...]:
        return _from_integers, (list(map(int, self.top.coeffs())), list(map(int, self.bottom.coeffs())))

    def __call__(self, r: Number) -> Fraction:
        """Return the exact value at one r > 0, which is a number or a string such as "4/3"."""
        point = to_fmpq(parse_fitness(r))
        return to_fraction(self.top(point) / self.bottom(point))

    def __sub__(self, other: RationalFunction) -> RationalFunction:
        return self.reduced(self.top * other.bottom - other.top * self.bottom, self.bottom * other.bottom)

    @property
    def degree(self) -> int:
        """Return the greater of the degrees of `top` and `bottom`."""
        return max(self.top.degree(), self.bottom.degree())

    def _over_leading_coefficient(self, polynomial: fmpz_poly) -> list[Fraction]:
        leading = self.bottom.leading_coefficient()
        return [to_fraction(fmpq(coefficient, leading)) for coefficient in polynomial.coeffs() or [0]]

    @property
    def numerator(self) -> list[Fraction]:
        """Return the numerator's coefficients from the constant term up, scaled to go with `denominator`."""
        return self._over_leading_coefficient(self.top)

    @property
    def denominator(self) -> list[Fraction]:
        """Return the denominator's coefficients from the constant term up, scaled so that the last is 1."""
        return self._over_leading_coefficient(self.bottom)

    def of_square(self) -> RationalFunction:
        """Return the function whose value at r is the value of this one at r²."""
        square = fmpz_poly([0, 0, 1])
        return RationalFunction(self.top(square), self.bottom(square))

    def series(self) -> Iterator[fmpq]:
        """Yield the coefficients of the series in 1/r without end. The function must stay bounded as r grows."""
        rest, bottom, degree = fmpq_poly(self.top), fmpq_poly(self.bottom), self.bottom.degree()
        while True:
            yield (coefficient := rest[degree] / bottom[degree])
            rest = (rest - bottom * coefficient).left_shift(1)

    def text(self) -> str:
        """Return the formula with integer coefficients, as a computer algebra system reads it."""
        return f"({_polynomial_text(self.top, '*', '^{}')}) / ({_polynomial_text(self.bottom, '*', '^{}')})"

    def latex(self) -> str:
        """Return the formula with integer coefficients, as a LaTeX fraction."""
        top, bottom = (_polynomial_text(polynomial, " ", "^{{{}}}") for polynomial in (self.top, self.bottom))
        return f"\\frac{{{top}}}{{{bottom}}}"

    def to_sympy(self) -> Any:
        """Return the function as a SymPy expression in `sympy.Symbol("r")`. This needs the `sympy` extra."""
        sympy = import_extra("sympy", "sympy")
        top, bottom = (sympy.Poly(map(int, p.coeffs()[::-1]), sympy.Symbol("r")) for p in (self.top, self.bottom))
        return top.as_expr() / bottom.as_expr()

    def derivative_top(self) -> fmpz_poly:
        """Return the numerator of the derivative, whose denominator is the square of `bottom`."""
        return self.top.derivative() * self.bottom - self.top * self.bottom.derivative()

    def slope_at_one(self) -> Fraction:
        """Return the exact derivative at r = 1."""
        top, bottom = self.top, self.bottom
        return to_fraction(fmpq(top.derivative()(1) * bottom(1) - top(1) * bottom.derivative()(1), bottom(1) ** 2))


def _polynomial_text(polynomial: fmpz_poly, times_sign: str, power_format: str) -> str:
    text = ""
    for degree, coefficient in reversed(list(enumerate(polynomial.coeffs()))):
        if coefficient:
            factors = [str(abs(coefficient))] if abs(coefficient) != 1 or degree == 0 else []
            if degree > 0:
                factors.append("r" if degree == 1 else "r" + power_format.format(degree))
            text += (" - " if coefficient < 0 else " + ") + times_sign.join(factors)
    return "-" + text[3:] if text.startswith(" -") else text[3:] or "0"


def _from_integers(top: list[int], bottom: list[int]) -> RationalFunction:
    return RationalFunction(fmpz_poly(top), fmpz_poly(bottom))


def well_mixed_function(rule: Rule, order: int) -> RationalFunction:
    return RationalFunction.reduced(*rule.well_mixed_ratio(order, fmpz_poly([0, 1]), fmpz_poly([1])))
