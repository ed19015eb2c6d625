"""This module finds what is certain about a user's SQL: which columns it reads, and how it tests them."""

import re
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

Bindings = Sequence[Any] | Mapping[str, Any]

# Strings, quoted names and comments come first, so that nothing inside one is taken for a parameter.
_PARAMETER = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`|--[^\n]*|/\*.*?\*/|::|(\?\d*|[:@$]\w+)""", re.DOTALL)


def with_numbered_parameters(text: str, values: Bindings, sigil: str) -> tuple[str, dict[str, Any]]:
    """Return the statement with its parameters named p1, p2 and so on after `sigil`, and their values by name."""
    found: dict[int, Any] = {}

    def number_parameter(match: re.Match[str]) -> str:
        with suppress(LookupError, TypeError):  # it is no parameter, or it has no value
            mark = match[1][1:]
            number = int(mark) if mark.isdigit() else max(found, default=0) + 1
            found[number] = values[mark] if isinstance(values, Mapping) else values[number - 1]
            return f"{sigil}p{number}"
        return match[0]

    return _PARAMETER.sub(number_parameter, text), {f"p{number}": value for number, value in found.items()}


def _columns_read(connection: sqlite3.Connection, text: str, values: Bindings) -> set[tuple[str, str]]:
    schema = "SELECT name, type FROM sqlite_master UNION ALL SELECT name, type FROM sqlite_temp_master"
    kinds, reads = dict(connection.execute(schema).fetchall()), set[tuple[str, str]]()

    def record_read(action: int, table: str | None, column: str | None, _: str | None, inside: str | None) -> int:
        if inside and kinds.get(inside.lower()) == "view":  # a view reports all that it could read, used or not
            reads.add((inside.lower(), ""))
        elif action == sqlite3.SQLITE_READ and table:
            reads.update([(table.lower(), column or ""), (table.lower(), "")])
        return sqlite3.SQLITE_OK

    connection.set_authorizer(record_read)
    try:
        connection.execute(f"EXPLAIN {text}", values).close()
    except (sqlite3.Error, OverflowError):  # it is in DuckDB's own dialect, so all that it names counts as read
        words, has_star = {"", *re.findall(r"\w+", text.lower())}, re.search(r"(?<!\()\*", text)
        for table in words & kinds.keys():
            columns = ["", *(row[1] for row in connection.execute(f"PRAGMA table_info({table})"))]
            reads.update((table, name) for name in columns if has_star or name in words)
    finally:
        connection.set_authorizer(None)
    return reads


class Statement:
    """A Statement analyses a user's SQL. `reads` holds each (table, column) that it reads, and each (table, "")."""

    def __init__(self, connection: sqlite3.Connection, text: str, values: Bindings = ()) -> None:
        self._connection, self.reads = connection, _columns_read(connection, text, values)
        text, self.values = with_numbered_parameters(text, values, ":")
        self.comparisons = []
        # The parser takes as long to import as the rest of a command, and only a comparison needs it.
        if self.reads and re.search(r"[=<>]|\b(in|is|between)\b", text, re.IGNORECASE):
            from graphdb.store.comparisons import comparisons

            with suppress(Exception):  # whatever stops the parser must not stop a valid statement
                self.comparisons = list(comparisons(text, {column for _, column in self.reads}))

    def evaluate(self, select: str) -> list[Any] | None:
        """Return the first column of a SELECT made from parts of the statement, or None if SQLite cannot run it."""
        with suppress(sqlite3.Error, OverflowError):
            return [row[0] for row in self._connection.execute(select, self.values)]
        return None

    def constants(self, *columns: str) -> Iterator[tuple[str, str, Any]]:
        """Yield the column, the relation and the value, wherever one of these bare columns meets a constant."""
        for test in self.comparisons:
            if test.left in columns:
                yield from ((test.left, test.relation, value) for value in self.evaluate(f"SELECT {test.right}") or ())

    def allowed(self, select: str, *columns: str) -> list[Any] | None:
        """Return `evaluate` of `select` under the tests of `columns` that all rows must pass, or None without any."""
        limits = [f"({test.limit})" for test in self.comparisons if test.column in columns and test.limit]
        return self.evaluate(f"{select} WHERE {' AND '.join(dict.fromkeys(limits))}") if limits else None
