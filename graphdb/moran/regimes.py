"""A regime names the runs of the sign of Δ for r > 1, as "suppressor-amplifier" does."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import groupby

from graphdb.errors import InputError

ISOTHERMAL, AMPLIFIER, SUPPRESSOR = "isothermal", "amplifier", "suppressor"
PROOF_METHODS = ("exact", "enclosure")
SIGN_NAMES = {1: "positive", 0: "zero", -1: "negative"}


@dataclass(frozen=True)
class Root:
    """A Root is a value of r at which Δ is 0. It lies between the fractions `low` and `high`, ends included."""

    low: Fraction
    high: Fraction

    @property
    def r(self) -> float:
        """Return the middle of the interval."""
        return float((self.low + self.high) / 2)

    @property
    def rounded(self) -> float:
        """Return `r`, rounded to the decimals that are right to within one unit of the last.

        >>> Root(Fraction("1.01055"), Fraction("1.01094")).rounded
        1.011
        """
        width = self.high - self.low
        return round(self.r, math.floor(-math.log10(width))) if width else self.r

    @property
    def text(self) -> str:
        """Return `r` as text of at most 12 digits, which are right to within one unit of the last.

        >>> Root(Fraction("1.0996"), Fraction("1.1002")).text, Root(Fraction(84100), Fraction(84130)).text
        ('1.100', '8.41e+4')
        """
        middle, width = (self.low + self.high) / 2, self.high - self.low
        places = 11 - math.floor(math.log10(middle))
        if not width:
            return f"{self.r:.12g}"
        places = min(places, math.floor(-math.log10(width)))
        return f"{Decimal(round(middle * Fraction(10) ** places)).scaleb(-places):g}"


def regime_code(signs: Iterable[int]) -> int:
    """Return the number of runs of equal signs, negated if the first run is negative. Zeros are passed over."""
    runs = [sign for sign, _ in groupby(sign for sign in signs if sign)]
    return runs[0] * len(runs) if runs else 0


@cache
def regime_name(code: int) -> str:
    """Return the name of the regime that has this `regime_code`.

    >>> regime_name(regime_code([-1, -1, 0, 1]))
    'suppressor-amplifier'
    """
    words = (AMPLIFIER, SUPPRESSOR) if code > 0 else (SUPPRESSOR, AMPLIFIER)
    return "-".join(words[run % 2] for run in range(abs(code))) or ISOTHERMAL


def below_one_name(code: int) -> str:
    """Return the signs of Δ from r = 0 up to 1, given the `regime_code` of those from r = 1 down to 0.

    >>> below_one_name(2), below_one_name(0)
    ('negative-positive', 'zero')
    """
    return "-".join(SIGN_NAMES[sign] for sign in reversed(regime_signs(regime_name(code))))


def regime_signs(name: str) -> list[int]:
    """Return the sign of Δ in each run of the regime with this name, such as [-1, 1] for suppressor-amplifier."""
    return [{AMPLIFIER: 1, SUPPRESSOR: -1, ISOTHERMAL: 0}[word] for word in name.split("-")]


def check_regime(name: str) -> str:
    """Return the name as it is, or raise InputError if it names no regime."""
    runs = name.count("-") + 1
    if name not in (ISOTHERMAL, regime_name(runs), regime_name(-runs)):
        raise InputError(
            f"{name!r} is no regime: give isothermal, or amplifier and suppressor in turn, joined by hyphens"
        )
    return name
