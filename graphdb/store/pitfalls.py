"""This module finds what a user's SQL asks for in vain, and adds advice to SQLite's errors."""

import re
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches

from graphdb.errors import InputError
from graphdb.graphs import graph6
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.moran.regimes import PROOF_METHODS, regime_name
from graphdb.store.records import SOLVERS
from graphdb.store.selection import GRAPH_COLUMNS
from graphdb.store.settings import ANY_R, Settings, grid_text
from graphdb.store.statement import Statement
from graphdb.store.views import PUBLIC_TABLES

_REGIMES = [regime_name(code) for code in range(-9, 10)]


def named_orders(statement: Statement) -> list[int]:
    """Return the orders that the statement asks for by number, such as 9 in n = 9, n <= 9 and n > 8."""
    tests = [(relation, n) for _, relation, n in statement.constants("n") if relation != "!=" and isinstance(n, int)]
    return [order for relation, n in tests if (order := n + {">": 1, "<": -1}.get(relation, 0)) >= 2]


def _off_grid_warnings(statement: Statement, settings: Settings) -> Iterator[str]:
    conditions, ranges = [], defaultdict(list)
    for test in statement.comparisons:
        if test.column == "r" and test.relation in ("=", "!="):
            conditions.append(f"{test.left} = {test.right}")
        elif test.column == "r":
            ranges[test.conjunction].append(f"{test.left} {test.relation} {test.right}")
    for condition in conditions + [" and ".join(tests) for tests in ranges.values()]:
        if statement.evaluate(f"SELECT 1 FROM main.grid WHERE {condition}") == []:
            shown = re.sub(r":(p\d+)", lambda mark: repr(statement.values.get(mark[1])), condition)
            yield f"no stored value has {shown}, since the grid is {grid_text(settings.grid)}. {ANY_R}"


def _noncanonical_name_warnings(name: str) -> Iterator[str]:
    try:
        if (canonical := canonical_graph6(graph6.decode(name))) != name:
            yield f"a database calls the graph {name} by its canonical name, {canonical}"
    except InputError as error:
        yield f"{name!r} names no graph: {error}"


def impossible_value_warnings(statement: Statement, settings: Settings) -> Iterator[str]:
    """Yield a warning for each r, word or name that the statement tests for, and that no row can have."""
    if ("crossings", "r") not in statement.reads:  # that r is no point of the grid
        yield from _off_grid_warnings(statement, settings)
    words = {"solver": SOLVERS, "method": PROOF_METHODS, "rule": [settings.model.rule], "init": [settings.model.init]}
    for column, relation, word in statement.constants("graph6", "regime", "grid_regime", "proved_regime", *words):
        if relation not in ("=", "!=") or not isinstance(word, str) or not word:
            continue
        if column == "graph6":
            yield from _noncanonical_name_warnings(word)
        elif column.endswith("regime") and word not in _REGIMES:
            yield f"there is no regime {word!r}; the nearest is {get_close_matches(word.lower(), _REGIMES, 1, 0)[0]!r}"
        elif column in words and word not in words[column]:
            yield f"no row has the {column} {word!r}; in this file it is {' or '.join(map(repr, words[column]))}"


def advice_for_sql_error(connection: sqlite3.Connection, statement: str, error: str) -> str:
    """Return what to append to SQLite's `error` about an unknown table, function or column, and otherwise ""."""
    tables = {name: [row[1] for row in connection.execute(f"PRAGMA table_info({name})")] for name in PUBLIC_TABLES}
    if error.startswith("no such table"):
        return f"; the tables are {', '.join(tables)}"
    if error.startswith("no such function"):
        return "; `--engine duckdb` has many more functions, such as corr, median and stddev"
    if not (match := re.match(r'no such column: "?(?:\w+\.)?([^"]+)', error)):
        return ""
    column, used = match[1].lower(), [name for name in tables if re.search(rf"\b{name}\b", statement, re.IGNORECASE)]
    homes = [name for name, columns in tables.items() if column in columns and not name.endswith("_candidates")]
    if homes:
        instead = "; `graphs` calls it proved_regime" if column == "regime" and "graphs" in used else ""
        return f"; it is a column of {' and '.join(homes)}{instead}"
    return "".join(f"; {name} has {', '.join(tables[name])}" for name in used)


def advice_for_filter_error(error: str) -> str:
    if not error.startswith("no such column"):
        return ""
    return f"; the columns are {', '.join(GRAPH_COLUMNS)}; -r adds phi, phi0, delta and any times"
