"""This module prints rows on stdout."""

import re
import sys
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain, islice
from operator import attrgetter
from typing import Any

from graphdb.cli.tables import write_fitted_table, write_table
from graphdb.moran.regimes import Root
from graphdb.store.export import TEXT_WRITERS
from graphdb.store.results import Rows

_MAX_TABLE_GRAPH6 = 150  # order 42


def print_rows(rows: Rows, kind: str, as_asked: bool = False) -> None:
    """Print rows in the format `kind`. A table is rearranged to fit if stdout is a terminal, unless `as_asked`."""
    # The first batch is fetched before any output, so that an early error leaves stdout empty.
    batches = iter(rows.batches)
    rows = Rows(rows.columns, chain(list(islice(batches, 1)), batches))
    if kind == "table":
        (write_fitted_table if sys.stdout.isatty() and not as_asked else write_table)(rows)
    else:
        TEXT_WRITERS[kind](rows, sys.stdout)


def spreadsheet_safe(value: Any) -> Any:
    """Return the value, with a leading quote if a spreadsheet would run it as a formula."""
    is_formula = isinstance(value, str) and value.startswith(tuple("=+-@\t\r"))
    return f"'{value}" if is_formula and not re.fullmatch(r"[-+]?[0-9./]+", value) else value


def _abridged_graph6(graph6: str) -> str:
    return graph6 if len(graph6) <= _MAX_TABLE_GRAPH6 else graph6[:20] + "..."


def print_records(records: Iterable[dict[str, Any]], kind: str, batch_size: int = 200) -> None:
    """Print one or more dicts with the same keys as rows, in the format `kind`. A table cuts a long graph6 short."""
    remaining = iter(records)
    first = next(remaining)
    rows = (list(record.values()) for record in chain([first], remaining))
    if kind == "table" and next(iter(first)) == "graph6":
        rows = ([_abridged_graph6(row[0]), *row[1:]] for row in rows)
    elif kind == "csv":
        rows = ([" ".join(map(str, v)) if isinstance(v, list) else spreadsheet_safe(v) for v in row] for row in rows)
    print_rows(Rows(list(first), iter(lambda: list(islice(rows, batch_size)), [])), kind)


def columns_of(result: Any, names: str) -> dict[str, Any]:
    """Return a result's fields with these space-separated names, with fractions as floats. `input` is its `name`."""
    renamed = {"rule": "model.rule", "init": "model.init", "input": "name"}
    values = {name: attrgetter(renamed.get(name, name))(result) for name in names.split()}
    return {name: float(value) if isinstance(value, Fraction) else value for name, value in values.items()}


def interval_columns(roots: Sequence[Root]) -> dict[str, list[str]]:
    """Return the columns with the exact lower and upper ends of each crossing's interval."""
    return {
        "crossings_low": [f"{root.low.numerator}/{root.low.denominator}" for root in roots],
        "crossings_high": [f"{root.high.numerator}/{root.high.denominator}" for root in roots],
    }
