"""Splits the lines of an edge list or a matrix into cells."""

import ast
import csv
import re
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

from graphdb.errors import InputError, located
from graphdb.graphs.formats.text import Line

_QUOTED = r'"(?:[^"]|"")*"'
# A "#" inside a word, as in C#, belongs to the label.
_QUOTED_OR_COMMENT = re.compile(rf"({_QUOTED})|(?:(?<=\s)#|#(?=\s+[^\s,;]+\s+\S)).*|((?<![^\s,;])[0-9]+)#.*")
_ATTRIBUTES = re.compile(r"""[\s,;](\{(?:\s*['"].*)?\})$""")
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
# A row of a list as Python prints it: "(0, 1)", "[[0, 1],", or "[0 1 1]]".
_PRINTED_SEQUENCE = re.compile(r"[(\[]+([^()\[\]]*)[)\]]+,?")
# Spaces split the row "a b 0,5", though elsewhere a comma wins over them.
_DECIMAL_COMMA_ROW = re.compile(r"[^\s,;]+ +[^\s,;]+ +[0-9]+,[0-9]+|([0-9]+,[0-9]+ +)+[0-9]+,[0-9]+")
_WORDS = {"true": 1.0, "false": 0.0}


class Row(NamedTuple):
    line: Line
    cells: list[str]
    attributes: dict[Any, Any]  # the dictionary that networkx writes after an edge


def number(cell: str) -> float | None:
    """A decimal comma and TRUE or FALSE are read as spreadsheets write them."""
    if re.fullmatch(r"1,000", cell):  # one, or a thousand
        return None
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else _WORDS.get(cell.lower())


def split(text: str) -> list[str]:
    outside_quotes = re.sub(_QUOTED, "_", text)
    # Labels may hold the weaker separators, and a tab beside a comma is only padding.
    if re.search(r"[^\s,;] *\t\s*[^\s,;]", outside_quotes):
        separator = "\t"
        text = re.sub(r" *\t *", "\t", text)
    else:
        separator = next((mark for mark in ";," if mark in outside_quotes), " ")
        text = re.sub(r"\s", " ", text)
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"cannot split the line: {error}") from None
    cells = [cell.strip() for cell in cells]
    if text.isascii():
        return cells
    readable = (cell.encode(errors="surrogateescape").decode(errors="backslashreplace") for cell in cells)
    return [unicodedata.normalize("NFC", cell) for cell in readable]


def _row(line: Line) -> Row:
    text = _QUOTED_OR_COMMENT.sub(r"\1\2", line.text).strip()
    attributes = {}
    if found := _ATTRIBUTES.search(text):
        try:
            attributes = dict(ast.literal_eval(found[1]))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            raise InputError(f"cannot read the attributes {found[1]!r}") from None
        text = text[: found.start()].rstrip()
    if printed := _PRINTED_SEQUENCE.fullmatch(text):
        text = printed[1]
    elif re.search(r"\)[ ,]*\(", re.sub(_QUOTED, "_", text)):
        raise InputError("give one edge on each line, and put a tab between labels such as (0, 1)")
    if _DECIMAL_COMMA_ROW.fullmatch(text):
        return Row(line, text.split(), attributes)
    return Row(line, split(text), attributes)


def read_rows(lines: Iterable[Line]) -> list[Row]:
    """Without comments, empty rows, and empty columns."""
    rows = []
    for line in lines:
        if not line.is_comment and not re.fullmatch(r'"?sep=.?"?', line.text):
            with located(line.place):
                row = _row(line)
            if any(row.cells) and not row.cells[0].startswith("# "):  # a comment that a spreadsheet quoted
                rows.append(row)
    filled = {column for row in rows for column, cell in enumerate(row.cells) if cell}
    return [row._replace(cells=[cell for column, cell in enumerate(row.cells) if column in filled]) for row in rows]
