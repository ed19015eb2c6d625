"""This module reads edge lists, with what their comments and their columns declare."""

import re

from graphdb.errors import InputError
from graphdb.graphs.formats.accounting.nested import flatten
from graphdb.graphs.formats.draft import Draft, Options, Way
from graphdb.graphs.formats.limits import check_counts
from graphdb.graphs.formats.tables.cells import ARROWS, Row, are_numbers, column, comma_weights, is_count, is_numbered
from graphdb.graphs.formats.tables.header import AMOUNT, ROW_NUMBER, Layout, find_layout, names_the_ends
from graphdb.graphs.formats.tables.odd_labels import note_lookalikes
from graphdb.graphs.formats.text import LineError, quoted

KONECT = re.compile(r"^%+ *(sym|asym|bip|bipartite)(\s+\w*(weighted|positive|signed|dynamic)\b.*)?$", re.MULTILINE)
_MAX_COLUMNS = 500
_DIRECTED = re.compile(r"\b(directed|digraph|asym)\b|# type: sparse", re.IGNORECASE)  # the last is Octave's
_UNDIRECTED = re.compile(r"\b(un-?|non-?|not )directed|directed\W*(false|no|0)\b", re.IGNORECASE)
_MULTIPLE = re.compile(r"^%+ *\w+\s+(positive|multi\w+|dynamic)\b|^\W*multi(di)?graph\b(?!\W+[fn0])", re.I | re.M)


def declares_arcs(comments: str) -> bool:
    return any(_DIRECTED.search(line) and not _UNDIRECTED.search(line) for line in comments.split("\n"))


def _column_names(layout: Layout, is_konect: bool, options: Options) -> list[str]:
    """Return a distinct name for each column, by number if the header has none. Refuse rows that are too wide."""
    widest = max(layout.body, key=lambda row: len(row.cells))
    width = len(widest.cells)
    header = layout.header or (["", "", "weight", "key"] if is_konect else None)  # KONECT's times tell repeats apart
    names = header or [""] * (width if options.columns else 2)
    if len(names) > _MAX_COLUMNS:
        raise InputError(f"this is no square matrix, and an edge list has at most {_MAX_COLUMNS} columns")
    if header and width > len(header) and layout.weight == len(header) - 1:
        raise LineError(widest.line, "this row has more cells than the header, so a comma may have split its weight")
    is_regular = all(len(row.cells) == width for row in layout.body) and are_numbers(column(layout.body, 2))
    if width > max(3, len(names)) and (not (header or is_regular) or width > len(names) + 20):
        advice = "choose two with --ends, quote labels, or give --input-format adjlist for an adjacency list"
        raise LineError(widest.line, f"an edge is two vertices and a weight, but this row has {width} cells; {advice}")
    names = [name or f"unnamed column {k + 1}" for k, name in enumerate(names)]
    names = [f"{name} ({k + 1})" if name in names[:k] else name for k, name in enumerate(names)]
    return names + [f"column {widest.column_numbers(k)}" for k in range(len(names), width)]


def _add_columns_as_facts(draft: Draft, layout: Layout) -> None:
    for k, name in enumerate(draft.columns):
        cells = {at: row.cells[k] for at, row in enumerate(layout.body) if k < len(row.cells) and row.cells[k]}
        distinct, is_leading = set(cells.values()), k < min(layout.ends) and k != layout.weight
        names_rows = layout.header and ROW_NUMBER.fullmatch(name) and len(distinct) == len(cells)
        if not cells or k in layout.ends or (is_leading and (names_rows or is_numbered(layout.body, k))):
            continue
        are_ids = all(map(is_count, distinct)) and len(distinct) == len(cells) and not AMOUNT.fullmatch(name)
        if is_leading and (are_ids or name.startswith("unnamed")):
            draft.times.add(name)
        meant = comma_weights(distinct)
        draft.columns[k] = name = f"{name} column" if name in draft.facts else name  # an attribute has this name
        draft.facts[name] = {at: meant.get(cell, cell) for at, cell in cells.items()}


def read_edge_list(rows: list[Row], comments: str, options: Options) -> Draft:
    """Return the draft of an edge list. `comments` are the comment lines above its first row."""
    konect = KONECT.search(comments)
    is_two_mode = konect is not None and konect[1].startswith("bip")
    draft = Draft("KONECT edge list" if konect else "edge list", is_simple=True)
    draft.is_multigraph = bool(_MULTIPLE.search(comments))
    if len(rows) == 1 and (names_the_ends(rows[0].cells[:2]) or sum(cell[:1].isalpha() for cell in rows[0].cells) > 2):
        raise LineError(rows[0].line, "the input is empty apart from this header")
    layout = find_layout(rows, comments, options, draft.guesses)
    check_counts(edges=len(body := layout.body))
    arrows = {row.line: ARROWS[row.cells[1]] for row in body if len(row.cells) > 2 and row.cells[1] in ARROWS}
    if arrows and (options.ends or layout.weight is not None):
        raise LineError(min(arrows), "--ends and --weight count columns, and an arrow is none; use a header instead")
    body[:] = [row._replace(cells=(row.cells[0], *row.cells[2:])) if row.line in arrows else row for row in body]
    left, right = sorted(layout.ends)
    draft.columns = _column_names(layout, konect is not None, options)
    usual_way = Way.ARC if declares_arcs(comments) else Way.EDGE if is_two_mode else Way.ROW
    for row in body:
        if len(row.cells) <= right or not ((a := row.cells[left]) and (b := row.cells[right])):
            shown = " ".join(row.cells)[:60].strip()
            advice = "put a space, tab, comma or semicolon between them, or start a comment or title with #"
            raise LineError(row.line, f"an edge needs two vertices, not {shown!r}; {advice}")
        if is_two_mode:  # each side is numbered from 1
            a, b = f"L{a}", f"R{b}"
        arrow = arrows.get(row.line)
        draft.directed |= arrow in ("->", "<-")
        if layout.ends[0] == right or arrow == "<-":
            draft.add_vertex(a)
            a, b = b, a
        way = usual_way if arrow is None else Way.EDGE if arrow == "--" else Way.ARC
        draft.add(a, b, None, way, row.line, row.attributes and flatten(row.attributes))
    _add_columns_as_facts(draft, layout)
    draft.chosen = "" if layout.weight is None else draft.columns[layout.weight]
    draft.details["ends"] = quoted(draft.columns[k] for k in layout.ends)
    draft.details["rows"] = f"{len(body):,}, from line {body[0].line} on"
    if layout.header is None and not any(a < 2 or b < 2 for a, b, *_ in draft.links[1:]):
        draft.hint = f"; if line {rows[0].line} is a header, start it with #"
    note_lookalikes(draft)
    return draft
