"""This module reads weights, which are exact rationals from the moment that they are read."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from graphdb.errors import InputError

WAY_OUT = "--unweighted ignores weights"
MISSING = ("na", "nan", "n/a", "#n/a", "-", "inf", "-inf", "infinity", "none", "null")
TRUE, FALSE = ("1", "1.0", "true", "t", "yes", "y"), ("0", "0.0", "false", "f", "no", "n")
_LIMIT = Fraction(10) ** 300
_WORDS = {"true": "1", "false": "0"}
# A point, a sign or a "p" tells these from labels such as 1D2 and 0x1f.
_FORTRAN = re.compile(r"([-+]?(?:\d++\.\d*+|\.\d++|\d++(?=d[-+])))d([-+]?\d++)", re.IGNORECASE)
_HEX_FLOAT = re.compile(r"[-+]?0x[0-9a-f]{1,4}(\.[0-9a-f]*+)?p[-+]?\d{1,3}", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class Unclear:
    """An Unclear stands for a weight that the input leaves in doubt, which is a fault only if the weight is wanted."""

    reason: str


def as_decimal(text: str) -> str:
    """Respell C's hexadecimal floats and Fortran's doubles as decimals, and return any other text as it is.

    >>> as_decimal("0x1.8p+1"), as_decimal("2.5D-01")
    ('3.0', '2.5e-01')
    """
    if double := _FORTRAN.fullmatch(text):
        return f"{double[1]}e{double[2]}"
    return repr(float.fromhex(text)) if _HEX_FLOAT.fullmatch(text) else text


@lru_cache(maxsize=4096)
def _parse_weight_text(text: str) -> Fraction:
    try:
        if re.search(r"[eE][-+]?[0-9_]{5}", text):  # Fraction would expand the power
            raise ValueError
        weight = Fraction(_WORDS.get(text.lower(), text))
    except (ValueError, ZeroDivisionError):
        raise InputError(f"the weight {text[:40]!r} is no finite number; {WAY_OUT}") from None
    if weight < 0:
        raise InputError(f"the weight {text[:40]} is negative; {WAY_OUT}")
    if weight and not 1 / _LIMIT <= weight <= _LIMIT:
        raise InputError(f"the weight {text[:40]} is outside 1e-300 to 1e300; {WAY_OUT}")
    return weight


def parse_weight(value: Any) -> Fraction:
    """Read a decimal or a fraction, zero included. A float stands for the decimal that Python prints for it.

    >>> parse_weight("2/3"), parse_weight(0.1)
    (Fraction(2, 3), Fraction(1, 10))
    """
    if isinstance(value, Unclear):
        raise InputError(f"{value.reason}; {WAY_OUT}")
    return _parse_weight_text(as_decimal(str(value).strip()))


def spell_weight(weight: Fraction) -> str:
    """Return a short decimal that equals the weight, or else its fraction."""
    decimal = repr(float(weight)).removesuffix(".0")
    return decimal if Fraction(decimal) == weight else str(weight)


def are_flags_or_ids(cells: Collection[Any]) -> bool:
    """Return whether cells are yes/no values (not all 1), or row numbers from 0, or from 1 if there are ten or more."""
    values = {re.sub(r"([.,]0+)?(e[-+]0+)?$", "", cell.lower()) for cell in set(map(str, cells))}.difference(MISSING)
    first_row = 0 if "0" in values or len(cells) < 10 else 1  # a few weights may well be 1, 2, 3
    counts_rows = len(values) == len(cells) and values == {str(first_row + k) for k in range(len(cells))}
    return counts_rows or (values <= {*TRUE, *FALSE} and not values <= {"1"})


def agreed_weight(candidates: Mapping[Any, Any], kind: str) -> Any:
    """Return the unparsed weight that all `candidates` agree on, else an Unclear naming their `kind`; None if empty."""
    values = list(candidates.values())
    try:
        if len(values) < 2 or len(set(map(parse_weight, values))) == 1:
            return values[0] if values else None
    except InputError:
        pass
    names = " and ".join(map(repr, list(candidates)[:12]))
    return Unclear(f"several {kind} could be the weight ({names}), so choose one with --weight")


def weight_among(attributes: Mapping[Any, Any]) -> Any:
    """Return an edge's "weight" or "value" attribute, unparsed; None if it has neither, an Unclear if they differ."""
    named = {key: value for key, value in attributes.items() if str(key).lower() in ("weight", "value")}
    return agreed_weight({key: "None" if value is None else value for key, value in named.items()}, "attributes")


def networkx_edges(graph: Any) -> Iterator[tuple[Any, Any, Mapping[Any, Any]]]:
    """Yield each edge as (start, end, attributes), filling in the default attributes that GraphML and GEXF declare."""
    defaults = graph.graph.get("edge_default")
    if not defaults or not isinstance(defaults, Mapping):
        return iter(graph.edges(data=True))
    return ((a, b, {**defaults, **attributes}) for a, b, attributes in graph.edges(data=True))
