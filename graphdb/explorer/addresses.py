"""This module reads a page's state from its address, and writes it into links. No parameter is a path or SQL."""

import re
from collections.abc import Collection
from fractions import Fraction
from typing import Any
from urllib.parse import urlencode

from flask import request

from graphdb.errors import InputError, TooLargeError
from graphdb.moran.fitness import parse_fitness
from graphdb.store.cached_database import is_indexed
from graphdb.store.selection import MEASURES, Bound, BoundedSelection

MAX_DRAWN_ORDER, MAX_PINS = 60, 6
MAX_TEXT, MAX_GRAPH_TEXT = 1000, 20_000
NO_PROOF = "none"
SUFFIXES = {">=": "from", "<=": "to", "<": "below"}
BOUNDS = {f"{column}_{suffix}": (column, relation) for column in MEASURES for relation, suffix in SUFFIXES.items()}
FILTERS = ("order", "proved_regime", "regime", "r", *BOUNDS)
SHARED = (*FILTERS, "x", "y", "colour")  # a list remembers the look of the map that led to it
_SWITCH = {"1": True, "true": True, "on": True, "yes": True, "0": False, "false": False, "off": False, "no": False}

Parameters = dict[str, str]


def _trimmed(text: str) -> str:
    """Strip a one-line text. In one of several lines only turn CRLF into LF: a table may start with an empty cell."""
    return text.replace("\r\n", "\n") if "\n" in text.strip() else text.strip()


def request_parameters(known: Collection[str]) -> Parameters:
    """Return the query's non-blank parameters, except `pin`. Refuse any that is not `known`, repeated or too long."""
    for name, values in request.args.lists():
        if name != "pin" and name not in known:
            listed = dict.fromkeys(re.sub(r".*_(from|to|below)$", r"COLUMN_\1", other) for other in (*known, "pin"))
            raise InputError(f"this page has no parameter {name!r}; it takes {', '.join(listed)}")
        if len(values) > (most := MAX_PINS if name == "pin" else 1):
            raise InputError(f"{name} is given {len(values)} times, and the limit is {most}")
        if max(map(len, values)) > (longest := MAX_GRAPH_TEXT if name in ("g", "pin") else MAX_TEXT):
            raise TooLargeError(f"{name} is longer than the limit of {longest:,} characters")
    return {name: _trimmed(value) for name, value in request.args.items() if name != "pin" and value.strip()}


def pins() -> list[str]:
    """Return the texts of the first MAX_PINS graphs that the request pins for comparison, with no blank or repeat."""
    return list(dict.fromkeys(filter(None, map(_trimmed, request.args.getlist("pin")))))[:MAX_PINS]


def link(path: str, state: Parameters | None = None, **changes: Any) -> str:
    """Return a URL whose query has `state`, the request's pins, and `changes` over both. None drops a parameter."""
    wanted = {**(state or {}), "pin": pins(), **changes}
    query = urlencode({name: value for name, value in wanted.items() if value is not None}, doseq=True, safe=":,")
    return f"{path}?{query}" if query else path


def whole_parameter(given: Parameters, name: str) -> int | None:
    if name in given and not re.fullmatch(r"[0-9]{1,18}", given[name]):
        raise InputError(f"{name} must be a whole number, not {given[name]!r}")
    return int(given[name]) if name in given else None


def switch_parameter(given: Parameters, name: str) -> bool:
    if (is_on := _SWITCH.get(given.get(name, "0").lower())) is None:
        raise InputError(f"{name} must be 1 or 0, not {given[name]!r}")
    return is_on


def fitness_parameter(given: Parameters) -> Fraction | None:
    return parse_fitness(given["r"]) if "r" in given else None


def _parse_bound(name: str, text: str) -> Bound:
    try:
        return Bound(*BOUNDS[name], float(text.replace("−", "-")))
    except ValueError:
        advice = "write the number alone, under `from` for ≥, `to` for ≤, or `below` for <"
        raise InputError(f"{name} must be a number, not {text!r}", advice=advice) from None


def requested_selection(given: Parameters) -> BoundedSelection:
    """Return the selection that these URL parameters ask for. If no index serves it, `sort` defaults to graph6."""
    unproved = given.get("proved_regime") == NO_PROOF
    filters: dict[str, Any] = {
        "order": whole_parameter(given, "order"),
        "regime": given.get("regime"),
        "proved_regime": None if unproved else given.get("proved_regime"),
        "unproved": unproved,
        "r": fitness_parameter(given),
        "bounds": tuple(_parse_bound(name, given[name]) for name in BOUNDS if name in given),
    }
    sort = given.get("sort", None if is_indexed(BoundedSelection(**filters)) else "graph6")
    descending = switch_parameter(given, "desc")
    return BoundedSelection(**filters, sort=sort, descending=descending, limit=whole_parameter(given, "limit"))
