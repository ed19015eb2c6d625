"""This module recognises a file's format and calls its reader. Most commands need no reader, so they load late."""

import io
import logging
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, tee
from pathlib import PurePath
from typing import IO, TypeVar

from graphdb.errors import InputError, located
from graphdb.graphs import graph6
from graphdb.graphs.formats import unsupported
from graphdb.graphs.formats.accounting.finish import Interpretation, finish
from graphdb.graphs.formats.draft import Draft, Options
from graphdb.graphs.formats.limits import check_input_size, within_size_limits
from graphdb.graphs.formats.named.graph6_lines import graph6_column, interpret_graph6_lines
from graphdb.graphs.formats.text import COMMENT_MARKS, Text, decode_blocks, read_blocks, split_lines

T = TypeVar("T")
LOG = logging.getLogger("graphdb.input")

_STRINGS = ("graph6", "sparse6", "digraph6")
_MAGIC = {b"\x93NUMPY": "npy", b"MATLAB 5.0": "mat", b"PK\x03\x04": "xlsx"}
_TABLES = ("edgelist", "matrix", "adjlist")
FORMATS = (*_STRINGS, *_TABLES, "graphml", "gexf", "gml", "json", "pajek", "mtx", *_MAGIC.values())
_SUFFIXES = dict.fromkeys((".g6", ".s6", ".d6", ".graph6"), "graph6") | {".graphml": "graphml", ".gml": "gml"}
_LIKE_A_ROW = re.compile(r'[\s,]|.;|^;$|;.*\d|--|->|[→↔]|^\d|\w:\w|^"?sep=')
_ONE_WORD_OPENING = re.compile(r"[<*]|[\[{(]+$|graph$|LEDA\.|(?i:dl)$|\\documentclass|\\begin|.*[(\[{].*[\d\"]")


def _peek_first_lines(chunks: Iterator[str]) -> tuple[list[str], Iterator[str]]:
    """Return the first three lines that are neither blank nor comments, and an iterator over all the chunks."""
    ahead, again = tee(chunks)
    lines = (text for _, text in split_lines(within_size_limits(ahead)) if not text.startswith(COMMENT_MARKS))
    return list(islice(lines, 3)), again


def _look_like_graph6(first: str, later: list[str]) -> bool:
    """Return whether the first lines are graph6 or its kin. A damaged string counts, so that it is refused as one."""
    if first.startswith(">>") or graph6_column(first) is not None:
        return True
    words = [re.split(r"\s#", text, maxsplit=1)[0].rstrip() for text in (first, *later)]
    is_row = [bool(_LIKE_A_ROW.search(word)) for word in words]
    is_title = len(later) > 1 and all(is_row[1:])
    if graph6.is_well_formed(words[0]):
        return not is_title
    are_names = bool(later) and all(word.isalnum() and not graph6.is_well_formed(word) for word in words)
    return not (is_row[0] or is_title or are_names or _ONE_WORD_OPENING.match(words[0][:100]))


def _with_located_errors(items: Iterable[T], source: str) -> Iterator[T]:
    """Yield the items of a lazy reader, and name the file in its errors."""
    with located(source):
        yield from items


def _read_binary(blocks: Iterable[bytes], form: str, kind: str | None, options: Options) -> Iterator[Draft]:
    """Yield the drafts in a file whose `form` is npy, mat or xlsx. `kind` may name a workbook's sort of table."""
    from graphdb.graphs.formats.named import npy_mat, xlsx

    data = io.BytesIO()
    for block in blocks:
        check_input_size(data.tell() + data.write(block))
    if form == "xlsx":
        yield from xlsx.read_workbook(data.getvalue(), None if kind == form else kind, options)
    else:
        yield from (npy_mat.read_npy if form == "npy" else npy_mat.read_mat)(data.getvalue())


def _recognise_and_read_text(text: Text, kind: str | None, options: Options) -> Iterator[Draft]:
    from graphdb.graphs.formats.named import gml, graphml_gexf, matrix_market, node_link_json, pajek
    from graphdb.graphs.formats.tables import adjacency_list, disguised_formats, printed_lists, which_kind

    if kind is None and any(matrix_market.BANNER.match(line.text) for line in islice(text.lines(), 5)):
        kind = "mtx"
    named = {"graphml": graphml_gexf, "gexf": graphml_gexf, "gml": gml, "json": node_link_json, "pajek": pajek}
    lines = [line.text[:1000] for line in islice(text.data(), 30)]
    opening = "\n".join(lines) + "\n"
    kind = kind or next((name for name, reader in named.items() if reader.OPENING.match(opening)), None)
    if kind is None:
        unsupported.refuse_by_opening_or_suffix(opening, text.suffix)
    if reader := (named | {"mtx": matrix_market}).get(kind or ""):
        yield from reader.read(text)
    elif adjacency_list.SHOWG.match(opening):
        yield from adjacency_list.read_showg(text)
    elif kind in (None, "adjlist") and adjacency_list.has_colon_lists(lines):
        yield from adjacency_list.read_colon_lists(text, is_sure=kind is not None)
    elif re.match(r"(\[,1\]|.*\n\[1,\]) ", opening):  # R prints its matrices so
        plain = Text(re.sub(r"\[,?(\d+),?\]", r"\1", chunk) for chunk in text.chunks)
        yield from which_kind.read_text_table(plain, kind, options)
    elif printed_lists.is_printed(lines):
        yield from printed_lists.read_printed(text, kind, options)
    else:
        if kind is None and not options.columns:
            disguised_formats.check_no_damaged_string(text)
        yield from which_kind.read_text_table(text, kind, options)


def _interpret_stream(stream: IO[bytes], source: str, kind: str | None, options: Options) -> Iterator[Interpretation]:
    """Yield each graph in the bytes, which messages call `source`. `kind` is their format, or None to detect it."""
    suffix = PurePath(re.sub(r"\.(gz|bz2|xz)$", "", source.lower())).suffix
    blocks = read_blocks(stream)
    with located(source):
        unsupported.refuse_by_magic_bytes(head := next(blocks, b""))
        binary = next((name for magic, name in _MAGIC.items() if head.startswith(magic) or kind == name), None)
        lines, chunks = ([], iter(())) if binary else _peek_first_lines(decode_blocks(head, blocks))
        kind = kind or _SUFFIXES.get(suffix)
        are_strings = lines and (kind in _STRINGS if kind else _look_like_graph6(lines[0], lines[1:]))
        text = Text(() if are_strings else chunks, suffix)
    if are_strings:
        yield from interpret_graph6_lines(_with_located_errors(split_lines(chunks), source), source, options)
    elif binary or lines:
        data = chain([head], blocks)
        drafts = _read_binary(data, binary, kind, options) if binary else _recognise_and_read_text(text, kind, options)
        yield from (finish(draft, options, source) for draft in _with_located_errors(drafts, source))


def read_stream(stream: IO[bytes], source: str, kind: str | None, options: Options) -> Iterator[Interpretation]:
    """Yield each graph in format `kind` (None detects it), or refuse an empty file. It may log the first's summary."""
    found = _interpret_stream(stream, source, kind, options)
    if (first := next(found, None)) is None:
        raise InputError(f"{source}: the input is empty; it holds no graph")
    if not first.guesses:  # otherwise the summary is a warning
        LOG.info("%s: %s", first.graph.name, first.summary())
    yield first
    yield from found
