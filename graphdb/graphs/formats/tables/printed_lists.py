"""This module reads matrices and edges as Python, NumPy, MATLAB and Mathematica print them. Nothing is evaluated."""

import re
from collections.abc import Iterator
from sys import intern
from typing import Any

from graphdb.errors import InputError
from graphdb.graphs.formats.draft import Draft, Options
from graphdb.graphs.formats.limits import check_counts
from graphdb.graphs.formats.tables.cells import ARROWS, Row, read_attributes, unwrap_numbers
from graphdb.graphs.formats.tables.which_kind import read_table
from graphdb.graphs.formats.text import LineError, Text

_WRAPPER = r"(?:np\.|numpy\.)?(?:array|matrix|tensor|\w*Edge\w*(?<!MultiEdge)View|(?:Adjacency)?Graph|\w+Form)"
_ASSIGNMENT = r"[\w.]++(?:\[\d+\])?(?://\w+)?[^\S\n]*+=\s*+"
OPENING = re.compile(rf"(?:{_ASSIGNMENT})?(?:{_WRAPPER}|(?:Und|D)irectedEdge)?[(\[{{]")
_REWRITES = {
    r"UndirectedEdge\[([^,\[\]]+),([^,\[\]]+)\]": r"\1 <-> \2",
    r"DirectedEdge\[([^,\[\]]+),([^,\[\]]+)\]": r"\1 -> \2",
    r"\\\[UndirectedEdge\]|\uf3d4": " <-> ",
    r"\\\[DirectedEdge\]|\\\[Rule\]|[\uf3d5\uf522]": " -> ",
    r"(?<=[\d.])\*\^": "e",
    r",\s*+(?:shape=\([\d, ]*\)|dtype=[\w.]+)": "",
}
_TOKEN = re.compile(
    rf"""[^\S\n]*+(?:(?P<skip>{_ASSIGNMENT}|[#%].*)|(?P<open>(?:{_WRAPPER})?[(\[]|\{{(?!\}}|'[^'\n]*':))|(?P<close>[)\]}}])"""
    r"""|(?P<mark>[,;\n])|(?P<arrow><->|->|[→↔])|(?P<attributes>\{[^{}]*+\})"""
    r"""|(?P<atom>"[^"\n]*+"|'[^'\n]*+'|(?:[\w.+/#]|-(?!>))++(?![(\[]))|(?P<other>.))""",
    re.MULTILINE,
)
_MAX_DEPTH = 5
_WAY_OUT = "print only the matrix or the list of edges, in full"


class _List(list[Any]):
    """A _List is what one pair of brackets holds: strings, attributes and other lists."""

    def __init__(self, line: int, items: Any = ()) -> None:
        super().__init__(items)
        self.line = line


def _grouped_into_rows(items: _List, breaks: list[int], is_matlab: bool) -> _List:
    """Return the items in triples if they are "a -> b", in rows cut at `breaks` if MATLAB's, or else unchanged."""
    if any(type(item) is str and item in ARROWS for item in items[1:2]):
        breaks = list(range(0, len(items), 3))
        if any(type(item) is not str for item in items) or not set(items[1::3]) <= ARROWS.keys() or len(items) % 3:
            raise LineError(items.line, f"cannot read this list of edges; {_WAY_OUT}")
    elif not (is_matlab and any(0 < at < len(items) for at in breaks) and all(type(item) is str for item in items)):
        return items
    rows = (items[start:end] for start, end in zip([0, *breaks], [*breaks, None], strict=True))
    return _List(items.line, (_List(items.line, row) for row in rows if row))


def _parse_brackets(text: str) -> _List:
    """Parse bracketed text into nested lists of strings and attribute dictionaries, or raise InputError."""
    line, previous = 1, "\n"
    stack: list[tuple[_List, list[int], str]] = [(_List(1), [], "")]
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup or ""
        spelt = token[kind]
        items, breaks, opener = stack[-1]
        if kind == "atom" and spelt != "...":
            items.append(intern(spelt[1:-1] if spelt[0] in "'\"" else spelt))
        elif kind == "mark":
            if spelt == ";" or (spelt == "\n" and previous != ","):
                breaks.append(len(items))
            line += spelt == "\n"
        elif kind == "open" and len(stack) <= _MAX_DEPTH:
            if len(stack) == 1 and items and previous not in ",;\n":
                raise LineError(line, "give one edge on each line, and put a tab between labels such as (0, 1)")
            stack.append((_List(line), [], spelt))
        elif kind == "close" and opener[-1:] + spelt in ("()", "[]", "{}"):
            stack.pop()
            is_matlab = opener == "[" and len(stack) == 1
            stack[-1][0].extend(items if opener[1:] else [_grouped_into_rows(items, breaks, is_matlab)])
        elif kind in ("arrow", "attributes"):
            items.append(spelt if kind == "arrow" else read_attributes(spelt))
        elif kind == "skip":
            line += spelt.count("\n")
            continue
        else:
            raise LineError(line, f"cannot read {text[token.start(kind) :][:20]!r} in this printed list; {_WAY_OUT}")
        previous = spelt if kind == "mark" else "value"
    if len(stack) > 1:
        raise LineError(stack[-1][0].line, "this bracket is never closed")
    return _grouped_into_rows(stack[0][0], [], False)


def _nesting_depth(value: Any) -> int:
    return 1 + _nesting_depth(value[0]) if isinstance(value, list) and value else 0


def _list_as_row(items: Any, line: int) -> Row:
    attributes = items.pop() if _nesting_depth(items) == 1 and isinstance(items[-1], dict) else None
    if _nesting_depth(items) != 1 or any(type(item) is not str for item in items) or not any(items):
        raise InputError(f"the printed lists are not the rows of one table; {_WAY_OUT}")
    return Row(line, items, attributes)


def is_printed(lines: list[str]) -> bool:
    """Return whether lines open a list such as [[0, 1], [1, 0]]. Brackets beside a tab or a word belong to labels."""
    is_nested = re.match(r"\w+Edge\[|[(\[{]{2}", lines[0])
    has_labels = not is_nested and re.search(r"[)\]}] *\t|\t *[(\[{]|[)\]}][ ,;]*\w[^()\[\]{}]*$", lines[0])
    return bool(OPENING.match("\n".join(lines))) and not has_labels


def read_printed(text: Text, kind: str | None, options: Options) -> Iterator[Draft]:
    code = unwrap_numbers(text.whole())
    check_counts(edges=max(map(code.count, ("(", "[", "{", "->", ";"))) - _MAX_DEPTH)  # before the slow parsing
    for pattern, replacement in _REWRITES.items():
        code = re.sub(pattern, replacement, code)
    values = _parse_brackets(code)
    if len({row.line for row in values if _nesting_depth(row) == 1}) not in (0, 1, len(values)):
        raise InputError("give one edge on each line, and put a tab between labels such as (0, 1)")
    while len(values) == 1 and _nesting_depth(values) > 2:
        values = values[0]
    tables = values if _nesting_depth(values) > 2 else [values]
    if len(tables) > 1 and any(_nesting_depth(table) != 2 or len(table) < 3 for table in tables):
        raise InputError(f"these printed lists are not one graph or several; {_WAY_OUT}, with plain labels")
    for count, table in enumerate(tables, 1):
        # Rows are told apart by their place in the list, since one line may hold them all.
        rows = [_list_as_row(items, place) for place, items in enumerate(table, 1)]
        if all(row.cells[2:] == ["None"] for row in rows):  # Sage's edges that have no label
            rows = [row._replace(cells=row.cells[:2]) for row in rows]
        try:
            found = read_table(rows, kind, Text([]), options) if rows else []
        except LineError as error:
            raise InputError(f"row {error.line} of the printed list: {error}") from None
        for place, draft in enumerate(found, count):
            draft.form, draft.unit = f"printed {draft.form}", "row"
            draft.part = f"graph {place}" if tables[1:] or found[1:] else ""
            yield draft
