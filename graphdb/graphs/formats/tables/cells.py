"""This module splits the lines of a table into cells, and reads the numbers in them."""

import ast
import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, islice
from sys import intern
from typing import Any, NamedTuple

from graphdb.errors import InputError
from graphdb.graphs.formats.limits import check_counts
from graphdb.graphs.formats.text import Line, LineError
from graphdb.graphs.weights import Unclear, as_decimal

ARROWS = dict.fromkeys(("->", "-->", "=>", "→"), "->") | dict.fromkeys(("--", "-", "<->", "↔"), "--") | {"<-": "<-"}
_ARROW = re.compile(r"([^\s<>→↔-]++) *+(<->|--?>|<-|--|[→↔]) *+([^\s<>→↔-]++)")
_QUOTED = r'"(?:[^"]|"")*+"'
# A "#" inside a word, as in C#, belongs to the label.
_QUOTED_OR_COMMENT = re.compile(rf"({_QUOTED})|(?:(?<=\s)#|#(?=\s++[^\s,;]++\s++\S)).*|((?<![^\s,;])[0-9]++)#.*")
_ATTRIBUTES = re.compile(r"""[\s,;](\{(?:\s*+['"]|\}$))""")
_LONE_WEIGHT = re.compile(r"\{'weight': ([-+.\w/]+)\}")
_NUMBER = re.compile(r"[-+]?([0-9]++[.,]?+[0-9]*+|[.,][0-9]++)([eE][-+]?[0-9]++)?")
_WRAPPED_NUMBER = re.compile(r"\b(?:(?:np|numpy)\.[a-z]+[0-9]+|Decimal)\('?([-+.\w]+)'?\)|\bnp\.(True|False)_")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[,.][0-9]{3}")
# Spaces split the row "a b 0,5", though elsewhere a comma wins over them.
_DECIMAL_COMMA_ROW = re.compile(r"[^\s,;]++ ++[^\s,;]++ ++[0-9]++,[0-9]++|([0-9]++,[0-9]++ ++)++[0-9]++,[0-9]++")
# Labels may hold the weaker separators, and a blank beside a comma is only padding.
_SEPARATORS = {
    "\t": re.compile(r"[^\s,;] *+\t\s*+[^\s,;]"),
    ";": re.compile(";"),
    ",": re.compile(","),
    " ": re.compile(r"[^\s,;]\s++[^\s,;]"),
}
_PLAIN = re.compile(r"[\w.+]++(?:([ \t,;])[\w.+]++(?:\1[\w.+]++)*+)?", re.ASCII)
_WORDS = {"true": 1.0, "false": 0.0}


class Row(NamedTuple):
    line: int
    cells: Sequence[str]
    attributes: dict[Any, Any] | None = None  # the dictionary that networkx writes after an edge
    is_quoted: bool = False  # its first cell
    places: Sequence[int] = ()  # where its cells stood, if empty columns were removed

    def column_numbers(self, *indices: int) -> str:
        """Return the file's column numbers, from 1 and joined by commas, of the cells at these `indices`."""
        return ",".join(str(1 + (self.places[index] if self.places else index)) for index in indices)


@lru_cache(maxsize=4096)
def number(cell: str) -> float | None:
    """Return a cell's number as a float, or None. Decimal commas, TRUE and FALSE are read as in a spreadsheet."""
    if _NUMBER.fullmatch(cell := as_decimal(cell)):
        return float(cell.replace(",", "."))
    if fraction := re.fullmatch(r"(-?[0-9]++)/([1-9][0-9]*+)", cell):
        return float(fraction[1]) / float(fraction[2])
    return _WORDS.get(cell.lower())


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 19


def are_numbers(cells: Iterable[str]) -> bool:
    return all(number(cell) is not None for cell in cells)


def column(rows: Iterable[Row], index: int) -> set[str]:
    """Return the distinct cells in one column."""
    return {row.cells[index] for row in rows if index < len(row.cells)}


def columns(rows: Sequence[Row], count: int) -> list[set[str]]:
    """Return the distinct cells in each of the first `count` columns."""
    return [column(rows, index) for index in range(count)]


def is_numbered(rows: Sequence[Row], index: int = 0) -> bool:
    """Return whether a column counts the rows, from 0 or from 1."""
    cells = [row.cells[index] if index < len(row.cells) else "" for row in rows]
    return any(all(cell == str(k) for k, cell in enumerate(cells, start)) for start in (0, 1))


def comma_weights(cells: set[str]) -> dict[str, str | Unclear]:
    """Map each cell with a decimal comma to its spelling with a point, and a doubtful 1,500 or 1.500 to Unclear."""
    found = {cell for cell in cells if "," in cell and _NUMBER.fullmatch(cell)}
    meant: dict[str, str | Unclear] = {cell: cell.replace(",", ".") for cell in found}
    for cell in found if all(map(_THOUSANDS.fullmatch, found)) else cells - found:
        if _THOUSANDS.fullmatch(cell):
            meant[cell] = Unclear(f"{cell!r} may have decimals or thousands, so use a point for decimals only")
    return meant


def unwrap_numbers(text: str) -> str:
    """Respell the numbers that Python prints in wrappers, so np.float64(0.5) is 0.5 and Fraction(1, 2) is 1/2."""
    if not any(word in text for word in ("np.", "numpy.", "Decimal", "Fraction")):
        return text
    return re.sub(r"\bFraction\((-?\d+), ?(\d+)\)", r"\1/\2", _WRAPPED_NUMBER.sub(r"\1\2", text))


def _literal_as_strings(node: ast.expr) -> Any:
    if isinstance(node, ast.Dict):
        pairs = zip(node.keys, node.values, strict=True)
        return {str(key and _literal_as_strings(key)): _literal_as_strings(value) for key, value in pairs}
    if isinstance(node, ast.List | ast.Tuple):
        return list(map(_literal_as_strings, node.elts))
    return ast.unparse(node).strip("'").replace(" / ", "/")


@lru_cache(maxsize=256)
def read_attributes(text: str) -> dict[Any, Any]:
    """Parse a dictionary as Python prints it, or raise InputError. Numbers and other scalars become strings."""
    text = unwrap_numbers(text)
    if lone := _LONE_WEIGHT.fullmatch(text):
        return {"weight": lone[1]}
    with suppress(ValueError, SyntaxError, RecursionError, MemoryError):
        if len(text) < 10_000 and isinstance(tree := ast.parse(text, mode="eval").body, ast.Dict):
            return dict(_literal_as_strings(tree))
    raise InputError(f"cannot read the attributes {text[:60]!r}")


def _separators_in(text: str) -> list[str]:
    outside_quotes = re.sub(_QUOTED, "_", text)
    return [mark for mark, pattern in _SEPARATORS.items() if pattern.search(outside_quotes)]


def split_cells(text: str, separator: str = "") -> list[str]:
    """Return a line's cells. If it lacks `separator`, split at the first it has of tab, semicolon, comma and space."""
    present = _separators_in(text)
    if separator not in present:
        separator = present[0] if present else " "
    text = re.sub(r"(?<! ) *+\t *+|\t *+", "\t", text) if separator == "\t" else re.sub(r"\s", " ", text)
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"cannot split the line: {error}") from None
    return [unicodedata.normalize("NFC", cell.strip()) for cell in cells]


def _cells_and_attributes(text: str) -> tuple[str, str]:
    """Return the text of a line's cells and that of its attributes, without any comment."""
    if "#" in text:
        text = _QUOTED_OR_COMMENT.sub(r"\1\2", text).strip()
    if text.endswith("}") and (found := _ATTRIBUTES.search(text)):
        return text[: found.start()].rstrip(), text[found.start(1) :]
    return text, ""


def _choose_separator(lines: list[Line]) -> str:
    """Return the tab, semicolon or comma that most lines have, else a space if all (over two) have one, else ""."""
    texts = (_cells_and_attributes(line.text[:10_000])[0] for line in lines)
    found = [[" "] if _DECIMAL_COMMA_ROW.fullmatch(text) else _separators_in(text) for text in texts]
    counts = {mark: sum(mark in marks for marks in found) for mark in _SEPARATORS}
    if 2 * counts[best := max("\t;,", key=counts.__getitem__)] > len(found):
        return best
    return " " if counts[" "] == len(found) > 2 else ""


def _parse_row(line: Line, separator: str) -> Row | None:
    """Return the line split into a Row, or None if it has no cells, is a quoted comment or is Excel's "sep=" line."""
    text, attributes = _cells_and_attributes(line.text)
    if plain := _PLAIN.fullmatch(text):
        cells = text.split(plain[1])
    elif re.fullmatch(r'"?sep=.?"?', text):
        return None
    else:
        text = unwrap_numbers(text)
        cells = text.split() if _DECIMAL_COMMA_ROW.fullmatch(text) else split_cells(text, separator)
        if not any(cells) or cells[0].startswith("# "):  # a comment that a spreadsheet quoted
            return None
        if not any(cells[1:]) and (arrow := _ARROW.fullmatch(cells[0])):
            cells = list(arrow.groups())
    data = read_attributes(attributes) if attributes else None
    return Row(line.number, tuple(map(intern, cells)), data, text.startswith('"'))


def read_rows(lines: Iterator[Line], separator: str = "") -> Iterator[Row]:
    """Yield the rows of a table. Unless it is given, the separator is chosen once, from the first lines."""
    head = list(islice(lines, 200))
    separator = separator or _choose_separator(head)
    entries = 0
    for line in chain(head, lines):
        try:
            row = _parse_row(line, separator)
            # Words that lack the file's separator are a title or a note, and must not pass for an edge.
            is_strict = separator in (",", ";") or (separator == "\t" and line is head[0])
            if row and is_strict and separator not in line.text and _separators_in(line.text) == [" "]:
                row = row._replace(cells=[line.text])
        except InputError as error:
            raise LineError(line.number, str(error)) from None
        if row is None:
            continue
        if len(row.cells) > 20:  # a row of a matrix or an adjacency list
            zeros = [cell for cell in set(row.cells) if not cell.strip("0.,+eE") or cell.lower() == "false"]
            check_counts(edges=(entries := entries + len(row.cells) - sum(map(row.cells.count, zeros[:10]))))
        yield row


def without_empty_columns(rows: list[Row]) -> list[Row]:
    if not any("" in row.cells for row in rows):
        return rows
    filled = sorted({index for row in rows for index, cell in enumerate(row.cells) if cell})
    places = [rows[0].places[index] for index in filled] if rows[0].places else filled
    return [row._replace(cells=[row.cells[k] for k in filled if k < len(row.cells)], places=places) for row in rows]
