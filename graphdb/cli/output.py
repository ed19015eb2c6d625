"""Rows on stdout."""

import re
import sys
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from graphdb.cli.terminal import printable
from graphdb.moran.regimes import Root
from graphdb.store.export import TEXT_WRITERS
from graphdb.store.results import Rows

_MAX_PADDING = 48
_MAX_TABLE_GRAPH6 = 150  # order 42


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, list):
        return " ".join(map(cell_text, value)) or "-"
    return "-" if value is None else value.hex() if isinstance(value, bytes) else printable(str(value))


def _column_texts(values: Sequence[Any]) -> Iterable[str]:
    """A column of one plain type, which is the usual case, is formatted without a Python call for each cell."""
    kinds = set(map(type, values))
    if kinds == {float}:
        return ("%.12g " * len(values) % tuple(values)).split()
    if kinds <= {str, type(None)}:
        texts = ["-" if value is None else value for value in values]
        return texts if "".join(texts).isprintable() else map(printable, texts)
    if kinds == {int}:
        return map(str, values)
    return map(cell_text, values)


def write_table(rows: Rows) -> None:
    """Columns are as wide as the rows so far need, so that a table of any length streams."""
    widths: list[int] = []
    for batch in chain(rows.batches, [[]]):
        columns = [list(_column_texts(values)) for values in zip(*batch, strict=True)]
        lines: Iterable[tuple[str, ...]] = zip(*columns, strict=True)
        if not widths:
            header = tuple(map(printable, rows.columns))
            widths, lines = list(map(len, header)), chain([header], lines)
        for index, texts in enumerate(columns):
            widths[index] = max(widths[index], min(_MAX_PADDING, max(map(len, texts))))
        template = "".join(f"%-{width}s  " for width in widths[:-1]) + "%s\n"
        sys.stdout.write("".join([template % line for line in lines]))


def print_rows(rows: Rows, kind: str) -> None:
    # The first batch is fetched before any output, so that an early error leaves stdout empty.
    batches = iter(rows.batches)
    rows = Rows(rows.columns, chain(list(islice(batches, 1)), batches))
    if kind == "table":
        write_table(rows)
    else:
        TEXT_WRITERS[kind](rows, sys.stdout)


def _inert(value: Any) -> Any:
    """A label or a file name must not become a formula in a spreadsheet."""
    is_formula = isinstance(value, str) and value.startswith(tuple("=+-@\t\r"))
    return f"'{value}" if is_formula and not re.fullmatch(r"[-+]?[0-9./]+", value) else value


def _abridged(graph6: str) -> str:
    return graph6 if len(graph6) <= _MAX_TABLE_GRAPH6 else graph6[:20] + "..."


def print_records(records: Iterable[dict[str, Any]], kind: str, batch_size: int = 200) -> None:
    """Rows that all have the keys of the first."""
    remaining = iter(records)
    first = next(remaining)
    rows = (list(record.values()) for record in chain([first], remaining))
    if kind == "table" and next(iter(first)) == "graph6":
        rows = ([_abridged(row[0]), *row[1:]] for row in rows)
    elif kind == "csv":
        rows = ([" ".join(map(str, v)) if isinstance(v, list) else _inert(v) for v in row] for row in rows)
    print_rows(Rows(list(first), iter(lambda: list(islice(rows, batch_size)), [])), kind)


def print_fields(fields: dict[str, Any]) -> None:
    width = max(map(len, fields))
    for name, value in fields.items():
        print(f"{name:<{width}}  {cell_text(value)}")


def interval_columns(roots: Sequence[Root]) -> dict[str, list[str]]:
    return {
        "crossings_low": [f"{root.low.numerator}/{root.low.denominator}" for root in roots],
        "crossings_high": [f"{root.high.numerator}/{root.high.denominator}" for root in roots],
    }
