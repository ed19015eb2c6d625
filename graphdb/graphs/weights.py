"""Weights, which are exact rationals from the moment they are read."""

import re
from fractions import Fraction
from typing import Any

from graphdb.errors import InputError

_LIMIT = Fraction(10) ** 300


def parse_weight(value: Any) -> Fraction:
    """A decimal or a fraction, zero included. A float stands for the decimal that Python prints for it.

    >>> parse_weight("2/3"), parse_weight(0.1)
    (Fraction(2, 3), Fraction(1, 10))
    """
    text = str(int(value) if isinstance(value, bool) else value).strip()
    try:
        if re.search(r"[eE][-+]?[0-9_]{5}", text):  # Fraction would expand the power
            raise ValueError
        weight = Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"the weight {text[:40]!r} is no finite number; --unweighted ignores weights") from None
    if weight < 0:
        raise InputError(f"the weight {text[:40]} is negative; --unweighted ignores weights")
    if weight and not 1 / _LIMIT <= weight <= _LIMIT:
        raise InputError(f"the weight {text[:40]} is outside 1e-300 to 1e300; --unweighted ignores weights")
    return weight
