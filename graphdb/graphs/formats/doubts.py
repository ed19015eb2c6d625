"""Signs that a table which would pass for an edge list is something else."""

import re
from collections.abc import Sequence
from itertools import islice

from graphdb.errors import InputError
from graphdb.graphs import graph6
from graphdb.graphs.formats.cells import ARROWS, Row, is_count, number
from graphdb.graphs.formats.foreign import refusal
from graphdb.graphs.formats.header import ends, find_header, is_numbered, names_the_ends
from graphdb.graphs.formats.text import COMMENT_MARKS, LineError, Text

FOR_EDGES = "give --input-format edgelist"


def _columns(rows: Sequence[Row], count: int) -> list[set[str]]:
    return [{row.cells[k] for row in rows if k < len(row.cells)} for k in range(count)]


def _are_numbers(cells: set[str]) -> bool:
    return all(number(cell) is not None for cell in cells)


def _is_metis(rows: list[Row]) -> bool:
    """The order and the size, and then the neighbours of each vertex, with weights if a third number says so."""
    first, rest = rows[0].cells, rows[1:]
    if not (2 <= len(first) <= 4 and all(map(is_count, first)) and int(first[0]) == len(rest) > 1):
        return False
    if first[2:] and first[2].strip("0"):
        return (
            first[2] in ("1", "01", "001", "10", "010", "11", "011")
            and len({len(row.cells) for row in rest}) > 1
            and any(row.cells[3:] for row in rest)
        )
    arcs = {(str(vertex), cell) for vertex, row in enumerate(rest, 1) for cell in row.cells}
    return len(arcs) == 2 * int(first[1]) and all((b, a) in arcs for a, b in arcs)


def _is_p2g(rows: list[Row]) -> bool:
    """The order and the size, and then two lines for each vertex: its label, and its neighbours."""
    return any(
        len(row.cells) == 2
        and is_count(row.cells[0])
        and len(rows) - at - 1 == 2 * int(row.cells[0]) > 0
        and all(len(label.cells) == 1 for label in rows[at + 1 :: 2])
        for at, row in enumerate(rows[:2])
    )


def _is_sif(rows: list[Row]) -> bool:
    """A word for the kind of edge stands between the vertices."""
    left, middle, right = _columns(rows, 3)
    is_kind = middle.isdisjoint(left | right | ARROWS.keys()) and all(number(cell) is None for cell in middle)
    if not is_kind or right <= {"1"} or any(len(row.cells) == 2 for row in rows) or find_header(rows, []):
        return False
    if len(middle) == len(rows):
        return not left.isdisjoint(right) and all(len(row.cells) == 3 for row in rows)
    return not left.isdisjoint(right) or not any(map(number, right))


def _has_graph6_column(rows: list[Row]) -> bool:
    columns = _columns(rows[len(rows) > 2 : 50], min(len(rows[-1].cells), 20))
    strings = next((cells for cells in columns if all(map(graph6.is_well_formed, cells))), None)
    if not strings or names_the_ends(rows[0].cells):
        return False
    others = [cells for cells in columns if cells is not strings]
    may_be_names = all(cell.isalpha() and len(cell) < 4 for cell in strings) and not all(map(_are_numbers, others))
    return bool(others) and all(map(strings.isdisjoint, others)) and not may_be_names


def _is_lgl(text: Text, rows: list[Row]) -> bool:
    """Each "# vertex" stands above its neighbours, which may have weights."""
    if any(len(row.cells) > 2 for row in rows) or not any(
        first.startswith("# ") for _, first in islice(text.lines(), 1)
    ):
        return False
    comments = [line for line in islice(text.lines(), 10_000) if line.text.startswith("#")]
    heads = {line.text[1:].strip() for line in comments}
    neighbours, weights = _columns(rows, 2)
    if any(len(head.split()) != 1 for head in heads) or not _are_numbers(weights):
        return False
    has_sections = comments[-1].number > rows[0].line
    are_alike = _are_numbers(heads) == _are_numbers(neighbours)
    return bool(heads & neighbours and has_sections) or (are_alike and (has_sections or len(neighbours) == len(rows)))


def _lists_vertices_first(text: Text, rows: list[Row]) -> bool:
    """Above a comment or a header, each row gives a vertex and its name."""
    lines = islice(text.lines(), 2 * len(rows) + 100)
    marks = (
        n
        for n, line in lines
        if n > rows[0].line and (line.startswith(COMMENT_MARKS) or re.match(r'"?(source|from)\b', line, re.I))
    )
    if (mark := next(marks, None)) is None:
        return False
    above, below = [row for row in rows if row.line < mark], [row for row in rows if row.line > mark]
    (vertices, names), (left, right) = _columns(above, 2), _columns(below, 2)
    return (
        bool(below)
        and len(vertices) == len(above)
        and left | right <= vertices
        and vertices.isdisjoint(names)
        and not _are_numbers(names or {""})
    )


def check_not_foreign(text: Text, rows: list[Row]) -> None:
    signs = {
        "a networkx multiline adjacency list": lambda: (
            len(rows) > 1 and len(rows[1].cells) == 1 and rows[1].attributes is not None
        ),
        "LGL": lambda: _is_lgl(text, rows),
        "graph6 with other columns": lambda: _has_graph6_column(rows),
        "METIS": lambda: _is_metis(rows),
        "networkx's p2g": lambda: _is_p2g(rows),
        "SIF": lambda: _is_sif(rows),
        "a list of vertices and then of edges, as in TGF": lambda: _lists_vertices_first(text, rows),
    }
    for name, is_shown in signs.items():
        if is_shown():
            raise refusal(name, may_be_edges=True)


def _counts_the_rest(first: Sequence[str], rest: list[Row]) -> bool:
    """Whether the first row is the order and the size, either way round, or Matrix Market's line of sizes."""
    if not (rest and 2 <= len(first) <= 3 and all(map(is_count, first))):
        return False
    if len(first) == 3 and int(first[2]) == len(rest) and (first[0] == first[1] or len(rest[0].cells) == 2):
        return True
    if len(first) == 3 and len(rest[0].cells) != 2:
        return False
    pairs = {tuple(row.cells[:2]) for row in rest}
    labels = {cell for pair in pairs for cell in pair}
    if (first[1], first[0]) in pairs and (first[0], first[1]) not in pairs and len(first) == len(rest[0].cells):
        return False  # an edge, in a list that gives both directions
    top = max((int(label) for label in labels if is_count(label)), default=0)
    a, b = map(int, first[:2])
    orders, sizes = {n for n in (len(labels), top, top + 1) if n >= top}, {len(rest), len(set(map(frozenset, pairs)))}
    if a == len(labels) and b in sizes:
        return True
    is_near = any(n in orders and m in (*sizes, 2 * len(rest)) and m > top for n, m in ((a, b), (b, a)))
    # A size that is somewhat off still stands out from vertices that are numbered without a gap.
    return is_near or (a in orders and top <= len(labels) and b > top + 2)


def _third_column_doubt(rows: list[Row]) -> str | None:
    """For a table with no header, whose third column may hold vertices."""
    first, second, third = _columns(rows, 3)
    if all(number(cell) == 1 for cell in third):
        return None
    if len(rows) > 2 and len(rows[0].cells) == 2 and all(len(row.cells) > 2 for row in rows[1:]):
        return "the first row is shorter than the others, like a header or a count; if so, start it with #"
    if len(first) == len(rows) and third <= first | second and any(len(row.cells) == 2 for row in rows):
        return "this could be an adjacency list; if so, give --input-format adjlist"
    pairs = {frozenset(row.cells[1:3]) for row in rows}
    is_simple_graph = len(pairs) == len(rows) and all(len(pair) == 2 for pair in pairs) and not second.isdisjoint(third)
    has_no_gap = all(map(is_count, second | third)) and max(map(int, second | third)) <= len(second | third)
    if is_numbered(rows) and 1 < len(second) < len(rows) and is_simple_graph and has_no_gap:
        return "the first column could number the rows; if so, add the header id,source,target"
    return None


def check_edge_list(rows: list[Row]) -> None:
    """Refuses a table that has a second reading."""
    header, first = find_header(rows, []), rows[0]
    if header is not None:
        is_keyed = ends(header) == (0, 1) and header[0].lower() in ("id", "no", "nr", "n", "row", "x", "#")
        _, second, third = _columns(rows[1:], 3) if is_keyed and "weight" not in map(str.lower, header) else [set()] * 3
        if not second.isdisjoint(third) and is_numbered(rows[1:]):
            raise LineError(first.line, "the first column could number the rows; name two columns source and target")
    elif _counts_the_rest(first.cells, rows[1:]):
        raise LineError(
            first.line,
            f"this is like a line that counts vertices and edges; if so, start it with #, or else {FOR_EDGES}",
        )
    elif doubt := _third_column_doubt(rows):
        raise InputError(f"{doubt}, or else {FOR_EDGES}")
