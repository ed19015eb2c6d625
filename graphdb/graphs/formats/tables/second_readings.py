"""This module looks for signs that a table has a second reading, beside that as an edge list."""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise

from graphdb.errors import InputError
from graphdb.graphs.formats.accounting.weighing import TIME, TIMESTAMP
from graphdb.graphs.formats.draft import Draft, Options
from graphdb.graphs.formats.tables.cells import ARROWS, Row, are_numbers, column, columns, is_count, is_numbered, number
from graphdb.graphs.formats.tables.edge_list import KONECT, read_edge_list
from graphdb.graphs.formats.tables.header import AMOUNT, Layout, find_layout, has_usual_names, names_the_ends
from graphdb.graphs.formats.tables.matrix import are_entries
from graphdb.graphs.formats.tables.odd_labels import check_no_stray_word, check_one_separator, check_plain_labels
from graphdb.graphs.formats.text import LineError, quoted
from graphdb.graphs.weights import MISSING

_OR_EDGES = "or else give --input-format edgelist"
_INSTANT = re.compile(TIMESTAMP + r"|\d+[-/:]\d+[-/:]\d.*|\d+:\d\d|\d*\.\d*[1-9]\d*")


def _gives_matrix_sizes(first: Sequence[str], rest: list[Row]) -> bool:
    """Return whether a first row such as "4 4 3" counts rows, columns and entries, as in Matrix Market."""
    tops = [max((int(cell) for cell in cells if is_count(cell)), default=0) for cells in columns(rest, 2)]
    fits = first[0] == first[1] or len(rest[0].cells) == 2 or tops == [int(first[0]), int(first[1])]
    return fits and int(first[2]) == len(rest)


def _counts_a_first_graph(order: int, size: int, rest: list[Row]) -> bool:
    """Return whether an order and a size are those of the first of several graphs, each under its own counts."""
    if not 2 < order <= size + 1 < len(rest) - 2 or len(set.union(*columns(rest[:size], 2))) != order:
        return False
    at = size
    while at < len(rest) and len(counts := rest[at].cells) == 2 and all(map(is_count, counts)):
        if len(set.union(*columns(rest[at + 1 : at + 1 + int(counts[1])], 2))) != int(counts[0]):
            return False
        at += 1 + int(counts[1])
    return at == len(rest)


def _counts_the_rest(first: Sequence[str], rest: list[Row]) -> bool:
    """Return whether a first row such as "4 3" seems to count the vertices and edges below, even roughly."""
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


def _check_third_column(rows: list[Row]) -> None:
    """Refuse a headerless table that seems to have a header after all, to be an adjacency list, or to number rows."""
    first, second, third = columns(rows, 3)
    if len(rows) > 2 and len(rows[0].cells) == 2 and all(len(row.cells) > 2 for row in rows[1:]):
        raise InputError(f"the first row is shorter than the rest, like a header; if so, start it with #, {_OR_EDGES}")
    if len(first) == len(rows) and third <= first | second and any(len(row.cells) == 2 for row in rows):
        raise InputError(f"this could be an adjacency list; if so, give --input-format adjlist, {_OR_EDGES}")
    pairs = {frozenset(row.cells[1:3]) for row in rows}
    is_simple_graph = len(pairs) == len(rows) and all(len(pair) == 2 for pair in pairs) and not second.isdisjoint(third)
    has_no_gap = all(map(is_count, second | third)) and max(map(int, second | third)) <= len(second | third)
    is_better_without = rows[0].cells[0] == rows[0].cells[1] or (1 < len(second) < len(rows) and is_simple_graph)
    if is_numbered(rows) and has_no_gap and is_better_without:
        pair = rows[0].column_numbers(1, 2)
        raise InputError(f"the first column could number the rows; if so, give --ends {pair}, {_OR_EDGES}")


def _is_sorted_and_varied(rows: list[Row], k: int) -> bool:
    values = [number(row.cells[k]) for row in rows]
    return len(set(values)) > 1 and all(a is not None and b is not None and a <= b for a, b in pairwise(values))


def _has_clashing_repeats(rows: list[Row]) -> bool:
    """Return whether a pair of vertices comes again with another third cell."""
    return len({tuple(row.cells[:2]) for row in rows}) < len({tuple(row.cells[:3]) for row in rows})


def _shared(rows: list[Row], pair: Sequence[int]) -> float:
    """Return how many labels a `pair` of columns have in common, as a fraction of the larger set of labels."""
    left, right = (column(rows, k) for k in pair)
    return len(left & right) / max(len(left), len(right))


def _has_time_first(rows: list[Row], is_wary: bool) -> bool:
    """Return whether rows such as "20 1 2" seem to start with a time. With `is_wary`, weaker signs suffice."""
    first, second, third = columns(rows, 3)
    if all(map(_INSTANT.fullmatch, first)) and not all(map(_INSTANT.fullmatch, second)):
        return True
    if not any(label[:1].isdigit() for label in second | third):
        return all(label[:1].isdigit() for label in first)
    has_own_values = len(first - second - third) >= 0.6 * len(first) and _shared(rows, (0, 1)) <= _shared(rows, (1, 2))
    has_stray_loops = 0 < len({row.cells[0] for row in rows if row.cells[0] == row.cells[1]}) < len(first)
    is_no_graph = (_has_clashing_repeats(rows) or (is_wary and has_stray_loops)) and (has_own_values or len(rows) > 5)
    signs = has_own_values + _is_sorted_and_varied(rows, 0) + is_no_graph + (is_wary and len(rows) > 5)
    return (has_own_values or is_no_graph) and signs >= 2 and _could_be_ends(rows, (1, 2), 0.25 if signs < 4 else 0)


def _could_be_ends(rows: list[Row], pair: Sequence[int], share: float = 0.5) -> bool:
    """Return whether two columns have at least this `share` of labels in common, no fractions, and few loops."""
    a, b = pair
    are_labels = not any((number(label) or 0) % 1 for label in column(rows, a) | column(rows, b))
    loops = sum(row.cells[a : a + 1] == row.cells[b : b + 1] for row in rows)
    return are_labels and 12 * loops <= len(rows) and _shared(rows, pair) >= share


def _has_time_last(rows: list[Row]) -> bool:
    """Return whether the third column rises while pairs come again, as the times of contacts do."""
    times = {cell for cell in column(rows, 2) if not re.fullmatch(TIMESTAMP, cell)}  # those are never summed
    return len(rows) > 5 and len(times) > 2 and _is_sorted_and_varied(rows, 2) and _has_clashing_repeats(rows)


def _are_rival_ends(layout: Layout, pair: Sequence[int]) -> bool:
    """Return whether a `pair` of columns shares labels so that it could be the edges' ends, in place of the chosen."""
    header, body, ends = layout.header, layout.body[:10_000], layout.ends  # every pair of columns is tried
    common, of_ends = ((column(body, a) & column(body, b)).difference(["", *MISSING]) for a, b in (pair, ends))
    if not are_numbers(common):
        return len(common) >= len(of_ends) and _could_be_ends(body, pair, 0)
    # Weights can pass for numbered vertices, so numbers count only under a header, and against an end that holds words.
    may_be_weights = not header or any(AMOUNT.fullmatch(name) for k, name in enumerate(header) if k in pair)
    has_words = any(k in ends for k in pair) and not are_numbers(column(body, ends[0]) | column(body, ends[1]))
    return has_words and not (may_be_weights or of_ends) and _could_be_ends(body, pair)


def _starts_with_no_vertex(layout: Layout, later: list[tuple[int, int]], is_wary: bool) -> bool:
    """Return whether the first column seems to hold times or row numbers, and one of the `later` pairs the ends."""
    header, body, _, _ = layout
    has_later_ends = min(len(row.cells) for row in body) > 3 and any(_could_be_ends(body, pair) for pair in later)
    if header and has_usual_names(header[:2]):
        return has_later_ends and header[0].lower() == "start"
    if (1, 2) in later and _has_time_first(body, is_wary):
        return True
    if not header:
        return has_later_ends
    is_key = header[0].lower() in ("id", "no", "nr", "n", "row", "x", "#") and is_numbered(body)
    has_ends_after = "weight" not in map(str.lower, header) and _shared(body, (1, 2)) > 0
    return (is_key and has_ends_after) or bool(TIME.fullmatch(header[0]))


def _check_ends(layout: Layout, options: Options) -> None:
    """Refuse a table that mixes separators, or in which other columns than the chosen look like the edges' ends."""
    header, body, ends, weight = layout
    width = min(11, *(len(row.cells) for row in body))
    pairs = [pair for pair in combinations(range(width), 2) if weight not in pair and set(pair) != set(ends)]
    is_named = has_usual_names([name for k, name in enumerate(header or ()) if k in ends])
    if not is_named:
        check_one_separator(body)
    rivals = [pair for pair in pairs if not is_named and (header or width == 3) and _are_rival_ends(layout, pair)]
    cause = "other columns have labels in common, as the ends of edges do"
    later = [(a, b) for a, b in pairs if a + 1 == b and ends == [0, 1]]
    if later and _starts_with_no_vertex(layout, later, bool(options.unweighted or options.repeats)):
        rivals = rivals or later
        cause = "the first column could hold times, or number the rows" if body[0].cells[0][:1].isdigit() else cause
    if rivals:
        best = body[0].column_numbers(*max(rivals, key=lambda pair: _shared(body, pair)))
        advice = f"if the ends are the columns {best}, give --ends {best}, or else name the right ones with --ends"
        raise InputError(f"{cause}; {advice} (of {quoted(header)})" if header else f"{cause}; {advice}")


def _check_no_grid(layout: Layout) -> None:
    """Refuse a table with one row for each vertex, whose entries would be taken for ends."""
    header, body, ends, _ = layout
    names, *entries = columns(body, min(len(body[0].cells), 4))
    is_grid = len(names) == len(body) > 1 and not names_the_ends(header or ()) and are_entries(set().union(*entries))
    is_series = header and entries[2:] and len({name.rstrip("0123456789") for name in header[1:]}) == 1
    has_corner = is_series or (header and not header[0] and not has_usual_names(header))
    has_row_names = not any(map(is_count, names)) and (has_corner or (0 in ends and entries[2:]))
    if is_grid and (has_row_names or (entries[2:] and all(column(body, k) == {"0", "1"} for k in ends if k))):
        advice = "list its edges, one to a row, under the header source,target"
        raise InputError(f"this looks like a matrix or a two-mode table, whose entries are no vertices; {advice}")


def checked_edge_list(rows: list[Row], comments: str, options: Options, *, is_sure: bool = False) -> Draft:
    """Return an edge list's draft, or refuse a table that may be something else. `is_sure` skips some checks."""
    header, body, ends, _ = layout = find_layout(rows, comments, options, [])
    width = min(len(row.cells) for row in body)
    if width > 1 and not (KONECT.search(comments) or body[0].cells[1] in ARROWS):
        _check_no_grid(layout)
        is_summed = options.repeats == "sum" and not (header or options.unweighted or options.weight)
        if is_summed and width > 2 and ends == [0, 1] and _has_time_last(body):
            raise InputError("column 3 rises like a time; to count the rows add --unweighted, or to sum it --weight 3")
        if not options.ends:
            _check_ends(layout, options)
    edges = read_edge_list(rows, comments, options)
    could_hide = (options.unweighted or options.repeats or options.largest_component) and not (header or options.ends)
    if could_hide and all(any(map(is_count, column(body, k))) for k in (0, 2)) and _could_be_ends(body, (1, 2), 0):
        edges.guesses.append(f"if the first column holds times, give --ends {body[0].column_numbers(1, 2)}")
    if is_sure or KONECT.search(comments):
        return edges
    check_plain_labels(edges)
    check_no_stray_word(edges)
    if re.search(r"(?<!not )(?<!non-)\b(bipartite|two-mode)\b", comments, re.IGNORECASE):
        import networkx

        if not networkx.is_bipartite(networkx.Graph([link[:2] for link in edges.links])):
            raise InputError("a comment says bipartite, but the edges are not; if each side counts from 1, add % bip")
    has_header_row = len(body) < len(rows)
    may_be_a_title = ends == [0, 1] and not has_usual_names(header or ())
    if (may_be_a_title or not has_header_row) and _counts_the_rest(body[0].cells, body[1:]):
        raise LineError(body[0].line, f"perhaps this counts vertices and edges; if so, start it with #, {_OR_EDGES}")
    if not (has_header_row or options.columns) and any(number(cell) != 1 for cell in column(rows, 2)):
        _check_third_column(rows)
    return edges
