"""Recognises the format of a file, and reads its graphs."""

import io
import logging
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import PurePath
from typing import IO

from graphdb.errors import InputError
from graphdb.graphs import graph6
from graphdb.graphs.formats import adjacency, arrays, foreign, gml, market, markup, node_link, pajek, printed
from graphdb.graphs.formats.cells import number
from graphdb.graphs.formats.draft import Draft, Options
from graphdb.graphs.formats.labels import check_one_encoding
from graphdb.graphs.formats.limits import check_size
from graphdb.graphs.formats.strings import graph6_column, read_strings
from graphdb.graphs.formats.tables import read_text_table
from graphdb.graphs.formats.text import (
    COMMENT_MARKS,
    LineError,
    Text,
    decode_blocks,
    read_blocks,
    reading,
    split_lines,
    within_limits,
)
from graphdb.graphs.formats.workbook import read_workbook
from graphdb.graphs.graph import Graph

LOG = logging.getLogger("graphdb.input")

_STRINGS = ("graph6", "sparse6", "digraph6")
_TABLES = ("edgelist", "matrix", "adjlist")
_MAGIC = {b"\x93NUMPY": "npy", b"MATLAB 5.0": "mat", b"PK\x03\x04": "xlsx"}
_TEXT_READERS: dict[str, Callable[[Text], Iterable[Draft]]] = {
    "graphml": markup.read_xml,
    "gexf": markup.read_xml,
    "gml": gml.read_gml,
    "json": node_link.read_json,
    "pajek": pajek.read_pajek,
    "mtx": market.read_market,
}
FORMATS = (*_STRINGS, *_TABLES, *_TEXT_READERS, *_MAGIC.values())
_SUFFIXES = {
    ".g6": "graph6",
    ".s6": "graph6",
    ".d6": "graph6",
    ".graph6": "graph6",
    ".graphml": "graphml",
    ".gml": "gml",
}
_ONE_WORD_OPENING = re.compile(r"[<*]|[\[{(]+$|graph$|LEDA\.|(?i:dl)$|\\documentclass|\\begin|.*[(\[{].*[\d\"]")
_OPENINGS = {"graphml": markup.OPENING, "gml": gml.OPENING, "json": node_link.OPENING, "pajek": pajek.OPENING}


def _peek(chunks: Iterator[str]) -> tuple[list[str], Iterator[str]]:
    """The first three lines that are no comments, and all the chunks again."""
    seen: list[str] = []
    lines = split_lines(seen.append(chunk) or chunk for chunk in within_limits(chunks))  # type: ignore[func-returns-value]
    return list(islice((text for _, text in lines if not text.startswith(COMMENT_MARKS)), 3)), chain(seen, chunks)


def _are_strings(first: str, later: list[str]) -> bool:
    """A damaged string counts too, so that it is refused as one."""
    if first.startswith(">>") or graph6_column(first) is not None:
        return True
    words = [re.split(r"\s#", text, maxsplit=1)[0].rstrip() for text in (first, *later)]
    is_row = [bool(re.search(r"[\s,]|.;|^;$|;.*\d|--|->|[→↔]|^\d|^\"?sep=", word)) for word in words]
    is_title = len(later) > 1 and all(is_row[1:])
    if graph6.is_well_formed(words[0]):
        return not is_title
    are_names = bool(later) and all(word.isalnum() and not graph6.is_well_formed(word) for word in words)
    return not (is_row[0] or is_title or are_names or _ONE_WORD_OPENING.match(words[0][:100]))


def _check_no_damaged_string(text: Text) -> None:
    """One graph6 string with a space or a comma in it would otherwise pass for a single edge."""
    (line, first), *later = islice(text.data(), 2)
    order, words = ord(first[0]) - 63, re.split(r"[\s,;]+", first[:1000])
    has_the_length = 4 <= order < 63 and len(first) - graph6.data_length(order) in (1, 2)
    has_the_signs = re.fullmatch(r"[?-~\s,]*", first) and re.search(r"[?@^`|~\\]", first)
    if not later and (has_the_length or has_the_signs or (order > 3 and graph6.is_well_formed("".join(words)))):
        raise LineError(
            line,
            "this is graph6 with a character outside 63..126, or else a single edge; "
            "for the edge, give --input-format edgelist",
        )


def _has_colon_lists(lines: list[str]) -> bool:
    """A matrix may have a colon after its labels, too."""
    rows = [adjacency.COLON_ROW.fullmatch(line) for line in lines[lines[0].isdigit() :][:2]]
    if not (rows and rows[0] and (rows[-1] or " :" in rows[0][0])):
        return False
    cells = (rows[0][2] or "").split()
    return len(set(cells)) == len(cells) or None in map(number, cells)


def _is_printed(lines: list[str]) -> bool:
    """Labels may have brackets, too: they stand beside a tab, or beside a plain word."""
    has_labels = re.search(r"[)\]}] *\t|\t *[(\[{]|[)\]}][ ,;]*\w[^()\[\]{}]*$", lines[0]) and not re.match(
        r"\w+Edge\[|[(\[{]{2}", lines[0]
    )
    return bool(printed.OPENING.match("\n".join(lines))) and not has_labels


def _text_drafts(text: Text, kind: str | None) -> Iterable[Draft]:
    lines = [line.text[:1000] for line in islice(text.data(), 30)]
    opening = "\n".join(lines) + "\n"
    if kind is None and any(market.BANNER.match(line.text) for line in islice(text.lines(), 5)):
        kind = "mtx"
    kind = kind or next((name for name, pattern in _OPENINGS.items() if pattern.match(opening)), None)
    if kind in _TEXT_READERS:
        return _TEXT_READERS[kind](text)
    if kind is None:
        foreign.check_opening(opening, text.suffix)
    if adjacency.SHOWG.match(opening):
        return adjacency.read_showg(text)
    if kind in (None, "adjlist") and _has_colon_lists(lines):
        return adjacency.read_colon_lists(text, is_sure=kind is not None)
    if re.match(r"(\[,1\]|.*\n\[1,\]) ", opening):  # R prints its matrices so
        text = Text(re.sub(r"\[,?(\d+),?\]", r"\1", chunk) for chunk in text.chunks)
    elif _is_printed(lines):
        return printed.read_printed(text, kind)
    if kind is None:
        _check_no_damaged_string(text)
    return read_text_table(text, kind)


def _binary_drafts(blocks: Iterable[bytes], form: str, kind: str | None) -> Iterable[Draft]:
    data = io.BytesIO()
    for block in blocks:
        check_size(data.tell() + data.write(block))
    if form == "xlsx":
        return read_workbook(data.getvalue(), kind if kind in _TABLES else None)
    return (arrays.read_npy if form == "npy" else arrays.read_mat)(data.getvalue())


def _placed(items: Iterable, source: str) -> Iterator:
    """Names the file in the errors of a lazy reader."""
    with reading(source):
        yield from items


def _graphs(stream: IO[bytes], source: str, kind: str | None, options: Options) -> Iterator[tuple[str, Graph]]:
    """With the name of their format."""
    suffix = PurePath(re.sub(r"\.(gz|bz2|xz)$", "", source.lower())).suffix
    blocks = read_blocks(stream)
    with reading(source):
        foreign.check_magic(head := next(blocks, b""))
        drafts = None
        if form := next((name for magic, name in _MAGIC.items() if head.startswith(magic) or kind == name), None):
            drafts = _binary_drafts(chain([head], blocks), form, kind)
        else:
            lines, chunks = _peek(decode_blocks(head, blocks))
            kind = kind or _SUFFIXES.get(suffix)
            if not lines:
                return
            is_foreign = suffix == ".lgl" and not kind
            if kind not in _STRINGS and (kind or is_foreign or not _are_strings(lines[0], lines[1:])):
                drafts = _text_drafts(Text(chunks, suffix), kind)
    if drafts is None:
        form = graph6.kind_of(lines[0])
        yield from ((form, graph) for graph in read_strings(_placed(split_lines(chunks), source), source, options))
        return
    for draft in _placed(drafts, source):
        with reading(source):
            check_one_encoding(draft)
        yield draft.form, draft.graph(options, source)


def _description(graph: Graph) -> str:
    arcs = sum(graph.degrees)
    loops = sum(row >> vertex & 1 for vertex, row in enumerate(graph.rows))
    size = f"{arcs:,} arcs" if graph.directed else f"{(arcs + loops) // 2:,} edges"
    return f"{graph.n:,} vertices, {size}, {'un' * (not graph.weighted)}weighted, {'un' * (not graph.directed)}directed"


def read_stream(
    stream: IO[bytes], source: str, kind: str | None = None, options: Options | None = None
) -> Iterator[Graph]:
    """`source` names the stream in messages. How its first graph was understood goes to the log."""
    graphs = _graphs(stream, source, kind, options or Options())
    if (found := next(graphs, None)) is None:
        raise InputError(f"{source}: the input is empty; it holds no graph")
    form, first = found
    LOG.info("%s: read as %s: %s", first.name, form, _description(first))
    yield first
    yield from (graph for _, graph in graphs)
