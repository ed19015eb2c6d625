"""Edge lists, with what their comments and their columns declare."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from graphdb.graphs.formats.cells import ARROWS, Row, comma_weights, number
from graphdb.graphs.formats.draft import Draft, Way
from graphdb.graphs.formats.header import ROW_NUMBER, Notes, ends, find_header, is_numbered, is_reversed, names_the_ends
from graphdb.graphs.formats.limits import check_counts
from graphdb.graphs.formats.objects import note_unread
from graphdb.graphs.formats.text import LineError
from graphdb.graphs.weights import Unclear, one_weight, weight_among

KONECT = re.compile(r"%+ *(sym|asym|bip|bipartite)(\s+\w*(weighted|positive|signed|dynamic)\b.*)?$", re.MULTILINE)
_DIRECTED = re.compile(r"\b(directed|digraph|asym)\b|# type: sparse", re.IGNORECASE)  # the last is Octave's
_UNDIRECTED = re.compile(r"\b(un-?|non-?|not )directed|directed\W*(false|no|0)\b", re.IGNORECASE)
# Any other extra column of numbers is taken for a weight, so that none is ignored by mistake.
_DESCRIPTIVE = re.compile(rf"{ROW_NUMBER.pattern}|id|label|name|type|interaction|key|notes?|comment|directed", re.I)
_NO_MEASURE = re.compile(r".*(time|stamp|date|year|layer|[ _.]id)|t|ts|day|month|week|start|end|group|colou?r", re.I)
_WAYS = {"directed": Way.ARC, "undirected": Way.EDGE, "mutual": Way.EDGE, "--": Way.EDGE, "->": Way.ARC, "<-": Way.ARC}


def declares_arcs(comments: str) -> bool:
    return any(_DIRECTED.search(line) and not _UNDIRECTED.search(line) for line in comments.split("\n"))


def _column(rows: list[Row], column: int) -> set[str]:
    return {row.cells[column] for row in rows if column < len(row.cells)}


def _weight_columns(rows: list[Row], names: list[str], pair: tuple[int, int], notes: Notes) -> list[int]:
    others = [k for k, name in enumerate(names) if k not in pair and not _DESCRIPTIVE.fullmatch(name)]
    named = [k for k in others if "weight" in names[k].lower() or names[k].startswith("column ")]
    numeric = [
        k
        for k in others
        if k not in named
        and any(re.match(r"[-+.,0-9]|(nan|inf|false)$", cell, re.I) for cell in _column(rows, k))
        and not (k < pair[0] and is_numbered(rows, k))
    ]
    if named and numeric:
        notes.append((0, f"the column {names[named[0]]!r} is the weight, and {names[numeric[0]]!r} is ignored"))
    return named or numeric


def _weigher(rows: list[Row], names: list[str], columns: list[int]) -> Callable[[Row], Any]:
    """Gives the unparsed weight of a row, or None."""
    cells = set().union(*(_column(rows, column) for column in columns)) - {""}
    meant: dict[str, Any] = comma_weights(cells)
    if len(columns) == 1 and "weight" not in (name := names[columns[0]]).lower():
        holds_timestamps = all(re.fullmatch(r"1[0-9]{9}([0-9]{3})?", cell) for cell in cells)
        if holds_timestamps or _NO_MEASURE.fullmatch(name):
            doubt = Unclear(f"{name!r} does not look like a weight; if it is one, name it weight in a header")
            meant = {cell: doubt for cell in cells if number(cell) != 1}
    keys = {column: names[column] + " again" * (names[column] in names[:column]) for column in columns}

    def weigh(row: Row) -> Any:
        given = {key: meant.get(cell, cell) for k, key in keys.items() if k < len(row.cells) and (cell := row.cells[k])}
        if row.attributes and (weight := weight_among(row.attributes)) is not None:
            given["the attribute"] = weight
        return one_weight(given, "columns") if given else None

    return weigh


def _stated_way(cells: Sequence[str], names: list[str]) -> Way | None:
    for name, cell in zip(map(str.lower, names), map(str.lower, cells), strict=False):
        if name == "directed" and cell:
            return Way.EDGE if cell in ("no", "n", "f") or number(cell) == 0 else Way.ARC
        if name in ("type", "direction", "edge type") and cell in _WAYS:
            return _WAYS[cell]
    return None


def read_edge_list(rows: list[Row], comments: str = "") -> Draft:
    """`comments` are those above the first row."""
    konect = KONECT.match(comments)
    is_two_mode = konect is not None and konect[1].startswith("bip")
    draft = Draft("KONECT edge list" if konect else "edge list")
    if len(rows) == 1 and names_the_ends(rows[0].cells[:2]):
        raise LineError(rows[0].line, "the input is empty apart from this header")
    header = find_header(rows, draft.notes)
    body = rows[header is not None :]
    check_counts(edges=len(body))
    arrows = {row.line: ARROWS[row.cells[1]] for row in body if len(row.cells) > 2 and row.cells[1] in ARROWS}
    if arrows:
        body = [row._replace(cells=(row.cells[0], *row.cells[2:])) if row.line in arrows else row for row in body]
    left, right = pair = ends(header) if header else (0, 1)
    check_counts(vertices=len(_column(body, left) | _column(body, right)))
    names = list(header or (["", "", "weight", "id"] if konect else ["", ""]))
    widest = max(body, key=lambda row: len(row.cells))
    is_regular = all(
        len(row.cells) == len(widest.cells) and number(row.cells[2]) is not None
        for row in body
        if row.cells[2:] or widest.cells[3:]
    )
    if len(widest.cells) > max(3, len(names)) and (not (header or is_regular) or len(widest.cells) > len(names) + 20):
        raise LineError(
            widest.line,
            f"an edge is two vertices and at most a weight, but this row has {len(widest.cells)} cells; "
            "name the columns in a header, quote labels, or give --input-format adjlist for an adjacency list",
        )
    names += [f"column {column + 1}" for column in range(len(names), len(widest.cells))]
    columns = _weight_columns(body, names, pair, draft.notes)
    weigh = _weigher(body, names, columns)
    usual_way = Way.ARC if declares_arcs(comments) else Way.EDGE if is_two_mode else Way.ROW
    states_ways = any(name.lower() in ("type", "direction", "edge type", "directed") for name in names)
    backwards = header is not None and is_reversed(header)
    for row in body:
        if len(row.cells) <= right or not ((a := row.cells[left]) and (b := row.cells[right])):
            shown = " ".join(row.cells)[:60].strip()
            raise LineError(row.line, f"an edge needs two vertices, not {shown!r}; start a comment or title with #")
        if is_two_mode:  # each side is numbered from 1
            a, b = f"L{a}", f"R{b}"
        arrow = arrows.get(row.line)
        stated = _WAYS[arrow] if arrow else _stated_way(row.cells, names) if states_ways else None
        draft.directed |= stated is Way.ARC
        if backwards or arrow == "<-":
            draft.vertex(a)
            a, b = b, a
        weight = weigh(row) if columns or row.attributes else None
        if weight is None and row.attributes:
            note_unread(draft, row.attributes, row.line)
        draft.add(a, b, weight, stated or usual_way, row.line)
    if header is None and not any(a < 2 or b < 2 for a, b, *_ in draft.links[1:]):
        draft.hint = f"; if line {rows[0].line} is a header, start it with #"
    return draft
