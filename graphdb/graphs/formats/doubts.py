"""Signs that a table has a second reading, beside that as an edge list."""

from collections.abc import Sequence

from graphdb.errors import InputError
from graphdb.graphs.formats.cells import Row, column, columns, is_count, number
from graphdb.graphs.formats.header import ends, find_header, has_usual_names, is_numbered
from graphdb.graphs.formats.text import LineError

_FOR_EDGES = "give --input-format edgelist"


def _gives_matrix_sizes(first: Sequence[str], rest: list[Row]) -> bool:
    """Rows, columns and entries, as in Matrix Market without its banner."""
    if int(first[2]) != len(rest):
        return False
    tops = [max((int(cell) for cell in cells if is_count(cell)), default=0) for cells in columns(rest, 2)]
    return first[0] == first[1] or len(rest[0].cells) == 2 or tops == [int(first[0]), int(first[1])]


def _counts_a_first_graph(order: int, size: int, rest: list[Row]) -> bool:
    """In a file of several, each under its counts."""
    if not 2 < order <= size + 1 < len(rest) - 2 or len(set.union(*columns(rest[:size], 2))) != order:
        return False
    at = size
    while at < len(rest) and len(counts := rest[at].cells) == 2 and all(map(is_count, counts)):
        if len(set.union(*columns(rest[at + 1 : at + 1 + int(counts[1])], 2))) != int(counts[0]):
            return False
        at += 1 + int(counts[1])
    return at == len(rest)


def _counts_the_rest(first: Sequence[str], rest: list[Row]) -> bool:
    """Whether the first row is the order and the size, either way round."""
    if not (rest and 2 <= len(first) <= 3 and all(map(is_count, first))):
        return False
    if _gives_matrix_sizes(first, rest) if first[2:] else _counts_a_first_graph(int(first[0]), int(first[1]), rest):
        return True
    if first[2:] and len(rest[0].cells) != 2:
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
    first, second, third = columns(rows, 3)
    if all(number(cell) == 1 for cell in third):
        return None
    if len(rows) > 2 and len(rows[0].cells) == 2 and all(len(row.cells) > 2 for row in rows[1:]):
        return "the first row is shorter than the others, like a header or a count; if so, start it with #"
    if len(first) == len(rows) and third <= first | second and any(len(row.cells) == 2 for row in rows):
        return "this could be an adjacency list; if so, give --input-format adjlist"
    pairs = {frozenset(row.cells[1:3]) for row in rows}
    is_simple_graph = len(pairs) == len(rows) and all(len(pair) == 2 for pair in pairs) and not second.isdisjoint(third)
    has_no_gap = all(map(is_count, second | third)) and max(map(int, second | third)) <= len(second | third)
    starts_with_a_loop = rows[0].cells[0] == rows[0].cells[1]
    is_better_without = starts_with_a_loop or (1 < len(second) < len(rows) and is_simple_graph)
    if is_numbered(rows) and has_no_gap and is_better_without:
        return "the first column could number the rows; if so, add the header id,source,target"
    return None


def _has_vertices_in_third_column(header: list[str], body: list[Row]) -> bool:
    return "weight" not in map(str.lower, header) and not column(body, 1).isdisjoint(column(body, 2))


def check_edge_list(rows: list[Row]) -> None:
    """Refuses a table that has a second reading."""
    header = find_header(rows, [])
    may_be_a_title = header is not None and ends(header) == (0, 1) and not has_usual_names(header)
    first, *rest = rows[header is not None :]
    if (header is None or may_be_a_title) and _counts_the_rest(first.cells, rest):
        raise LineError(
            first.line,
            f"this is like a line that counts vertices and edges; if so, start it with #, or else {_FOR_EDGES}",
        )
    if header is None:
        if doubt := _third_column_doubt(rows):
            raise InputError(f"{doubt}, or else {_FOR_EDGES}")
        return
    is_keyed = ends(header) == (0, 1) and header[0].lower() in ("id", "no", "nr", "n", "row", "x", "#")
    if is_keyed and is_numbered(rows[1:]) and _has_vertices_in_third_column(header, rows[1:]):
        raise LineError(rows[0].line, "the first column could number the rows; name two columns source and target")
