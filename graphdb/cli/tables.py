"""This module prints rows as aligned text, whole for a pipe and fitted for a terminal."""

import sys
import textwrap
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from graphdb.cli.terminal import printable
from graphdb.store.results import Rows

WIDTH = 100
_MAX_PADDING = 48
_DIGITS = (12, 9, 6)
# In a table of one row every column is constant, but only these are no part of the answer.
_CONTEXT = {"n", "rule", "init", "directed", "weighted", "input", "seed", "trials", "aim", "status", "slope_within"}


def cell_text(value: Any, digits: int = 12) -> str:
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    if isinstance(value, list):
        return " ".join(map(cell_text, value)) or "-"
    return "-" if value is None else value.hex() if isinstance(value, bytes) else printable(str(value))


def _column_texts(values: Sequence[Any]) -> Iterable[str]:
    """Return a column's cells as `cell_text` would write them, but faster if they are all of one plain type."""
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
    """Print a table whose columns are as wide as the rows so far need, so that one of any length streams."""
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


def print_fields(fields: dict[str, Any]) -> None:
    width = max(map(len, fields))
    for name, value in fields.items():
        print(f"{name:<{width}}  {cell_text(value)}")


def _panels(widths: dict[int, int]) -> list[list[int]]:
    """Group columns, given as index: width, to fit WIDTH. Each group has the first and one more even if too wide."""
    first, *others = widths
    panels = [[first]]
    for column in others:
        if len(panels[-1]) > 1 and sum(widths[c] + 2 for c in panels[-1]) + widths[column] > WIDTH:
            panels.append([first])
        panels[-1].append(column)
    return panels


def write_fitted_table(rows: Rows) -> None:
    """Print a table that fits a terminal. It streams, so it starts anew wherever later rows need another layout.

    Constant columns go into a line above. What is still too wide loses digits, and then is cut into panels; or if it
    is one row, it gets a line for each column.
    """
    names, constant, layout, least_widths = rows.columns, None, None, dict[tuple[int, int], int]()
    for batch in filter(None, rows.batches):
        columns = list(zip(*batch, strict=True))
        if constant is None:
            constant = {c: batch[0][c] for c, name in enumerate(names) if len(batch) > 1 or name in _CONTEXT}
        constant = {c: value for c, value in constant.items() if all(other == value for other in columns[c])}
        if len(constant) == len(names):
            constant = {}
        for digits in _DIGITS:
            texts = {
                c: [cell_text(value, 12 if name == "r" else digits) for value in columns[c]]
                for c, name in enumerate(names)
                if c not in constant
            }
            widths = {c: max(least_widths.get((c, digits), len(names[c])), *map(len, texts[c])) for c in texts}
            least_widths |= {(c, digits): width for c, width in widths.items()}
            if len(panels := _panels(widths)) == 1:
                break
        if len(batch) == 1 and len(panels) > 1 and layout is None:
            layout = widths, 0
            print_fields(dict(zip(names, batch[0], strict=True)))
            continue
        is_new = (widths, digits) != layout or len(panels) > 1
        lines = [""] if is_new and layout is not None else []
        if is_new:
            facts = "  ".join(f"{names[c]}={cell_text(value)}" for c, value in constant.items())
            lines += textwrap.wrap(facts, WIDTH, break_long_words=False, break_on_hyphens=False)
        for number, panel in enumerate(panels):
            cells = zip(*([names[c], *texts[c]] if is_new else texts[c] for c in panel), strict=True)
            template = "  ".join(f"%-{widths[c]}s" for c in panel)
            lines += ([""] if number else []) + [(template % row).rstrip() for row in cells]
        layout = widths, digits
        print("\n".join(lines))
    if layout is None:
        print("\n".join(textwrap.wrap("  ".join(names), WIDTH)))
