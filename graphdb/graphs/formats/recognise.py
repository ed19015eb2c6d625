"""Recognises the format of a file, and reads its graphs."""

import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import PurePath
from typing import IO

from graphdb.errors import InputError, InputWarning, located
from graphdb.graphs import graph6
from graphdb.graphs.formats.cells import Row, read_rows, split
from graphdb.graphs.formats.edge_list import read_edge_list
from graphdb.graphs.formats.markup import markup_text, read_markup
from graphdb.graphs.formats.matrix import Matrix, not_a_matrix
from graphdb.graphs.formats.text import Line, read_lines
from graphdb.graphs.graph import Graph

FORMATS = ("graph6", "sparse6", "edgelist", "matrix", "graphml", "gml")
_SUFFIXES = {".g6": "graph6", ".s6": "graph6", ".graph6": "graph6", ".graphml": "graphml", ".gml": "gml"}
_GML_START = re.compile(r'graph\s*(\[.*)?|Creator\s+".*|Version\s+[0-9".]+')


def _has_cells(text: str) -> bool:
    return bool(re.search(r"[\s,;]", re.sub(r"\s+#.*", "", text)))


def _sniff(first: Line, later: list[Line]) -> str | None:
    """None for a table of either kind."""
    text = first.text
    if re.match(r"<(\?xml|!|graphml)", text):
        return "graphml"
    if _GML_START.fullmatch(text):
        return "gml"
    if text.startswith(">>") or _graph6_column(first) is not None:
        return "graph6"
    if re.fullmatch(r'[01]+|"?sep=.?"?', text) or _has_cells(text):
        return None
    if len(later) > 1 and all(_has_cells(line.text) and not line.is_comment for line in later):
        return None  # a table under a title of one word
    return "graph6"


def _graph6_column(line: Line) -> int | None:
    """Our own CSV output can be read back."""
    with located(line.place):
        cells = split(line.text) if "graph6" in line.text else []
    return cells.index("graph6") if "graph6" in cells else None


def _graph6_lines(first: Line, lines: Iterable[Line]) -> Iterator[Graph]:
    column = _graph6_column(first)
    for line in lines:
        if line.is_comment or graph6.HEADER.fullmatch(line.text) or (column is not None and line == first):
            continue
        with located(line.place):
            text = (
                re.sub(r"\s+#.*", "", line.text) if column is None else "".join(split(line.text)[column : column + 1])
            )
            graph = graph6.decode(text)
        yield graph.named(line.place)


def _could_be_damaged_graph6(rows: list[Row]) -> bool:
    """One graph6 string with a space or a comma in it would otherwise pass for a single edge."""
    text = rows[0].line.text
    order = ord(text[0]) - 63
    return len(rows) == 1 and 4 <= order < 63 and len(text) - graph6.data_length(order) in (1, 2)


def _either_table(rows: list[Row], notes: list[str]) -> Graph:
    source, matrix = rows[0].line.source, Matrix.find(rows)
    if _could_be_damaged_graph6(rows):
        raise InputError(
            f"{rows[0].line.place}: this is graph6 with a character outside 63..126, or else a single edge; "
            "for the edge, give --input-format edgelist"
        )
    try:
        graph = read_edge_list(rows, notes)
    except InputError:
        notes.clear()
        if matrix is not None and (len(matrix.rows) > 3 or matrix.is_plausible() or not rows[0].cells[0]):
            return matrix.graph()
        last = rows[-1].cells
        if matrix is None and all({"0", "1"} & set(cells) for cells in (last[1:3], last[3:])):
            raise not_a_matrix(rows) from None
        raise
    if matrix is not None and matrix.is_plausible():
        raise InputError(
            f"{source}: this could be an edge list or an adjacency matrix; "
            "choose with --input-format edgelist or --input-format matrix"
        )
    return graph


def _table(rows: list[Row], kind: str | None) -> Graph:
    notes: list[str] = []
    if kind == "matrix":
        if (matrix := Matrix.find(rows)) is None:
            raise not_a_matrix(rows)
        return matrix.graph()
    graph = read_edge_list(rows, notes) if kind == "edgelist" else _either_table(rows, notes)
    for note in notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return graph


def _graphs(lines: Iterator[Line], source: str, kind: str | None) -> Iterator[Graph]:
    for first in lines:
        if first.text.startswith("%%MatrixMarket"):
            raise InputError(f"{first.place}: Matrix Market is not supported; save an edge list or GraphML")
        if not first.is_comment:
            break
    else:
        return
    later = list(islice(lines, 2))
    everything = chain([first], later, lines)
    kind = kind or _SUFFIXES.get(PurePath(source).suffix.lower()) or _sniff(first, later)
    if kind in ("graph6", "sparse6"):
        yield from _graph6_lines(first, everything)
    elif kind in ("graphml", "gml"):
        text = markup_text(everything)
        with located(source):
            graphs = read_markup(text, kind)
        yield from (graph.named(source) for graph in graphs)
    elif rows := read_rows(everything):
        yield _table(rows, kind).named(source)


def read_stream(stream: IO[bytes], source: str, kind: str | None = None) -> Iterator[Graph]:
    """`source` names the stream in messages. Only graph6 and sparse6 are read lazily."""
    graphs = _graphs(read_lines(stream, source), source, kind)
    if (first := next(graphs, None)) is None:
        raise InputError(f"{source}: the input is empty; it holds no graph")
    yield first
    yield from graphs
