"""This module reads graph6, sparse6 and digraph6, one graph to a line, as the lines arrive."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from graphdb.errors import InputError, located
from graphdb.graphs import graph6
from graphdb.graphs.formats.accounting.finish import Interpretation, apply_options, finish
from graphdb.graphs.formats.draft import Draft, Options, Way
from graphdb.graphs.formats.python_objects import draft_from_networkx
from graphdb.graphs.formats.tables.cells import split_cells
from graphdb.graphs.formats.text import COMMENT_MARKS, Line
from graphdb.graphs.graph import members


def graph6_column(text: str) -> int | None:
    """Return the index of the cell "graph6" in a line, as in the header of graphdb's own CSV, or None."""
    cells = split_cells(text) if "graph6" in text and len(text) < 10_000 else []
    return cells.index("graph6") if "graph6" in cells else None


def _draft_from_graph6(text: str) -> Draft:
    text = graph6.HEADER.sub("", text, count=1)
    if text.startswith(":"):
        return draft_from_networkx(graph6.sparse6_network(text))
    rows, directed = graph6.parse(text)
    draft = Draft("graph6", range(len(rows)), directed=directed)
    for a, row in enumerate(rows):
        for b in members(row):
            draft.add(a, b, None, Way.ARC)
    return draft


def interpret_graph6(text: str, name: str, options: Options) -> Interpretation:
    try:
        graph = graph6.decode(text, name)
    except InputError:
        with located(name):
            if options == Options():
                raise
            draft = _draft_from_graph6(text)  # the options may mend it
        return finish(draft, replace(options, ends=None, weight=None), name)._replace(form=graph6.kind_of(text))
    return Interpretation(apply_options(graph, options), graph6.kind_of(text))


def interpret_graph6_lines(lines: Iterable[Line], source: str, options: Options) -> Iterator[Interpretation]:
    header = column = None
    for number, text in lines:
        if text.startswith(COMMENT_MARKS) or text == header or (text[0] == ">" and graph6.HEADER.fullmatch(text)):
            continue
        name = f"{source}, line {number}"
        if header is None:
            with located(name):
                column = graph6_column(text)
            header = "" if column is None else text
            if header:
                continue
        if column is not None:
            with located(name):
                text = "".join(split_cells(text)[column : column + 1])
        elif "#" in text:
            text = re.split(r"\s#", text, maxsplit=1)[0].rstrip()
        yield interpret_graph6(text, name, options)
