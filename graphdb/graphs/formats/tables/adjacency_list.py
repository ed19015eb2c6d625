"""This module reads adjacency lists as networkx, House of Graphs and showg write them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from graphdb.errors import InputError
from graphdb.graphs.formats.draft import Draft, Way
from graphdb.graphs.formats.limits import check_counts
from graphdb.graphs.formats.tables.cells import Row, are_numbers, read_rows
from graphdb.graphs.formats.tables.matrix import Matrix
from graphdb.graphs.formats.text import Line, LineError, Text

SHOWG = re.compile(r"Graph [0-9]+, order ([0-9]{1,9})\.$", re.MULTILINE)
COLON_ROW = re.compile(r"([^\s:,;]++) *+:(?:\s++([^:]*))?")


def heads_every_vertex(rows: Sequence[Row]) -> bool:
    """Return whether each vertex that the rows mention starts exactly one row, as in an adjacency list."""
    heads = {row.cells[0] for row in rows} | {""}
    return len(heads) == len(rows) + 1 and all(heads.issuperset(row.cells) for row in rows)


def read_adjacency(rows: Sequence[Row], *, part: str = "", may_be_directed: bool = False) -> Draft:
    """Read rows of a vertex and its neighbours. Edges listed inconsistently set a doubt, unless `may_be_directed`."""
    draft = Draft("adjacency list", (row.cells[0] for row in rows), part=part, is_simple=True)
    arcs = [(row.cells[0], cell, row.line) for row in rows for cell in row.cells[1:] if cell]
    is_one_sided = len({draft.add_vertex(a) < draft.add_vertex(b) for a, b, _ in arcs if a != b}) < 2
    for a, b, line in arcs:
        draft.add(a, b, None, Way.ROW if is_one_sided else Way.ARC, line)
    pairs = {link[:2] for link in draft.links}
    if not (is_one_sided or may_be_directed) and any((b, a) not in pairs for a, b in pairs):
        draft.doubt = "the adjacency list gives some edges at one end only, so they may be arcs"
    return draft


def has_colon_lists(lines: list[str]) -> bool:
    """Return whether the lines are lists such as "1: 2 3", and not a matrix with a colon after its labels."""
    rows = [COLON_ROW.fullmatch(line) for line in lines[lines[0].isdigit() :][:2]]
    if not (rows and rows[0] and (rows[-1] or " :" in rows[0][0])):
        return False
    cells = (rows[0][2] or "").split()
    return len(set(cells)) == len(cells) or not are_numbers(cells)


def _colon_lists(lines: Iterable[Line]) -> Iterator[list[Row]]:
    """Yield each graph's rows, from lines such as "1: 2 3" that may wrap. A graph ends when its first vertex recurs."""
    rows: list[Row] = []
    is_open = False
    for line, text in lines:
        found = COLON_ROW.fullmatch(text)
        cells = re.findall(r"[^\s,;\[\]]+", found[2] or "" if found else text)
        if found and rows and found[1] == rows[0].cells[0]:
            yield rows
            rows = []
        if found:
            rows.append(Row(line, listed := [found[1], *cells]))
        elif is_open and re.fullmatch(r"[0-9 ]+;?", text):
            listed += cells
        elif text.isdigit():  # the order, from showg -q
            continue
        else:
            raise LineError(line, "a row of this adjacency list is a vertex, a colon, and its neighbours")
        is_open = not text.endswith(";") and (" :" in text or not found)
        check_counts(len(rows))
    yield rows


def read_colon_lists(text: Text, *, is_sure: bool = False) -> Iterator[Draft]:
    """Yield a draft for each graph in lines such as "1: 2 3". Unless `is_sure`, each vertex must start one row."""
    lists = _colon_lists(text.data())
    head = list(islice(lists, 2))
    is_showg = any(line.text.endswith(";") for line in islice(text.data(), 50))
    for rows in chain(head, lists):
        if not (is_sure or heads_every_vertex(rows)):
            raise InputError("not every vertex has one row; for an adjacency list, give --input-format adjlist")
        yield read_adjacency(rows, part=f"line {rows[0].line}" if len(head) > 1 else "", may_be_directed=is_showg)


def _draft_from_showg(title: Line, *lines: Line) -> Draft:
    check_counts(vertices=(order := int(SHOWG.findall(title.text)[0])))
    draft = None
    if lines and COLON_ROW.fullmatch(lines[0].text):
        if heads_every_vertex(rows := next(_colon_lists(lines))):
            draft = read_adjacency(rows, may_be_directed=True)
    elif len(lines) == order and (matrix := Matrix.find(list(read_rows(iter(lines))) or [Row(0, ["?"])])):
        draft = matrix.to_draft() if matrix.is_zero_or_one() else None
    if draft is None or len(draft.index) != order:
        raise LineError(title.number, "only showg's whole lists and matrices are read; give the graph6 itself")
    draft.part = f"line {title.number}"
    return draft


def read_showg(text: Text) -> Iterator[Draft]:
    """Yield the graphs that showg printed. The text starts with a title, and each later title ends a graph."""
    lines: list[Line] = []
    for line in text.data():
        if lines and SHOWG.fullmatch(line.text):
            yield _draft_from_showg(*lines)
            lines = []
        lines.append(line)
    yield _draft_from_showg(*lines)
