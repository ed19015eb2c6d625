"""This module recognises formats that have no mark of their own, and would pass for edge lists."""

import re
from itertools import islice

from graphdb.graphs import graph6
from graphdb.graphs.formats.tables.cells import ARROWS, Row, are_numbers, columns, is_count, number
from graphdb.graphs.formats.tables.header import find_header, names_the_ends
from graphdb.graphs.formats.text import LineError, Text
from graphdb.graphs.formats.unsupported import unread_format_error
from graphdb.graphs.graph import MAX_ORDER

_DIVIDER = re.compile(r'[#%]|//|"?(source|from)\b', re.IGNORECASE)


def _is_metis(rows: list[Row]) -> bool:
    """Return whether the order and size stand above each vertex's neighbours, which a third number may weight."""
    first, rest = rows[0].cells, rows[1:]
    if not (2 <= len(first) <= 4 and all(map(is_count, first)) and int(first[0]) == len(rest) > 1):
        return False
    if first[2:] and first[2].strip("0"):
        widths = {len(row.cells) for row in rest}
        return not first[2].strip("01") and len(widths) > 1 and max(widths) > 3
    arcs = {(str(vertex), cell) for vertex, row in enumerate(rest, 1) for cell in row.cells}
    return len(arcs) == 2 * int(first[1]) and all((b, a) in arcs for a, b in arcs)


def _is_p2g(rows: list[Row]) -> bool:
    """Return whether the order and size stand above two lines for each vertex: its label, and its neighbours."""
    at = 1 - len(rows) % 2  # the graph's name may come first
    has_counts = len(rows[at].cells) == 2 and rows[at].cells[0] == str(len(rows[at:]) // 2) != "0"
    return has_counts and all(len(label.cells) == 1 for label in rows[at + 1 :: 2])


def _is_sif(rows: list[Row]) -> bool:
    """Return whether a word for the kind of edge stands between the vertices, as in "a pp b"."""
    left, middle, right = columns(rows, 3)
    is_kind = middle.isdisjoint(left | right | ARROWS.keys()) and all(number(cell) is None for cell in middle)
    if not is_kind or right <= {"1"} or any(len(row.cells) == 2 for row in rows) or find_header(rows, []):
        return False
    if len(middle) == len(rows):
        return not left.isdisjoint(right) and all(len(row.cells) == 3 for row in rows)
    return not left.isdisjoint(right) or not any(map(number, right))


def _has_graph6_column(rows: list[Row]) -> bool:
    """Return whether one column holds graph6 strings beside other data, as in "E]yw,0.51"."""
    table = columns(rows[len(rows) > 2 : 50], min(len(rows[-1].cells), 20))
    strings = next((cells for cells in table if all(map(graph6.is_well_formed, cells))), None)
    if not strings or are_numbers(strings) or names_the_ends(rows[0].cells):
        return False
    others = [cells for cells in table if cells is not strings]
    # Short names and words such as Fresh are well formed by chance.
    are_words = all(re.fullmatch("[A-Za-z]{1,3}|[A-Z]+|[A-Z][a-z]+", cell) for cell in strings)
    may_be_names = are_words and (table.index(strings) > 1 or not all(map(are_numbers, others)))
    return bool(others) and all(map(strings.isdisjoint, others)) and not may_be_names


def _is_lgl(text: Text, rows: list[Row]) -> bool:
    """Return whether each line "# vertex" stands above its neighbours, which may have weights."""
    starts_with_a_section = any(first.startswith("# ") for _, first in islice(text.lines(), 1))
    if not starts_with_a_section or any(len(row.cells) > 2 for row in rows):
        return False
    comments = [line for line in islice(text.lines(), 10_000) if line.text.startswith("#")]
    heads = {line.text[1:].strip() for line in comments}
    neighbours, weights = columns(rows, 2)
    if any(len(head.split()) != 1 for head in heads) or not are_numbers(weights):
        return False
    has_sections = comments[-1].number > rows[0].line
    are_alike = are_numbers(heads) == are_numbers(neighbours)
    return bool(heads & neighbours and has_sections) or (are_alike and (has_sections or len(neighbours) == len(rows)))


def _lists_vertices_first(text: Text, rows: list[Row]) -> bool:
    """Return whether rows such as "1 First" name the vertices, above a comment or a header and the edges."""
    lines = islice(text.lines(), MAX_ORDER + 100)
    mark = next((at for at, line in lines if at > rows[0].line and _DIVIDER.match(line)), rows[-1].line)
    if mark >= rows[-1].line:
        return False
    above, below = [row for row in rows if row.line < mark], [row for row in rows if row.line > mark]
    (vertices, names), (left, right) = columns(above, 2), columns(below, 2)
    are_names = vertices.isdisjoint(names) and not are_numbers(names or {""})
    return are_names and len(vertices) == len(above) and left | right <= vertices


def refuse_disguised_format(text: Text, rows: list[Row]) -> None:
    signs = {
        "LGL": lambda: _is_lgl(text, rows),
        "graph6 with other columns": lambda: _has_graph6_column(rows),
        "METIS": lambda: _is_metis(rows),
        "networkx's p2g": lambda: _is_p2g(rows),
        "SIF": lambda: _is_sif(rows),
        "a list of vertices and then of edges, as in TGF": lambda: _lists_vertices_first(text, rows),
    }
    if name := next((name for name, is_shown in signs.items() if is_shown()), None):
        raise unread_format_error(name, may_be_edges=True)


def check_no_damaged_string(text: Text) -> None:
    """Refuse a lone line whose length or characters suggest damaged graph6 rather than a single edge."""
    (line, first), *later = islice(text.data(), 2)
    order, words = ord(first[0]) - 63, re.split(r"[\s,;]+", first[:1000])
    has_the_length = 4 <= order < 63 and len(first) - graph6.data_length(order) in (1, 2)
    has_the_signs = re.fullmatch(r"[?-~\s,]*", first) and re.search(r"[?@^`|~\\]", first)
    is_split = order > 3 and graph6.is_well_formed("".join(words))
    if not later and (has_the_length or has_the_signs or is_split):
        advice = "for the edge, give --input-format edgelist"
        raise LineError(line, f"this is graph6 with a character outside 63..126, or else a single edge; {advice}")
