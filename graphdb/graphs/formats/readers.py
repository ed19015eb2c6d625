"""Chooses the reader for a file that is no stream of graph6."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from graphdb.graphs import graph6
from graphdb.graphs.formats import adjacency, arrays, foreign, gml, market, markup, node_link, pajek, printed
from graphdb.graphs.formats.cells import number
from graphdb.graphs.formats.draft import Draft
from graphdb.graphs.formats.labels import check_one_encoding
from graphdb.graphs.formats.limits import check_size
from graphdb.graphs.formats.tables import read_text_table
from graphdb.graphs.formats.text import LineError, Text
from graphdb.graphs.formats.workbook import read_workbook

_TEXT_READERS: dict[str, Callable[[Text], Iterable[Draft]]] = {
    "graphml": markup.read_xml,
    "gexf": markup.read_xml,
    "gml": gml.read_gml,
    "json": node_link.read_json,
    "pajek": pajek.read_pajek,
    "mtx": market.read_market,
}
_OPENINGS = {"graphml": markup.OPENING, "gml": gml.OPENING, "json": node_link.OPENING, "pajek": pajek.OPENING}


def _check_no_damaged_string(text: Text) -> None:
    """One graph6 string with a space or a comma in it would otherwise pass for a single edge."""
    (line, first), *later = islice(text.data(), 2)
    order, words = ord(first[0]) - 63, re.split(r"[\s,;]+", first[:1000])
    has_the_length = 4 <= order < 63 and len(first) - graph6.data_length(order) in (1, 2)
    has_the_signs = re.fullmatch(r"[?-~\s,]*", first) and re.search(r"[?@^`|~\\]", first)
    is_split = order > 3 and graph6.is_well_formed("".join(words))
    if not later and (has_the_length or has_the_signs or is_split):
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
    is_nested = re.match(r"\w+Edge\[|[(\[{]{2}", lines[0])
    has_labels = not is_nested and re.search(r"[)\]}] *\t|\t *[(\[{]|[)\]}][ ,;]*\w[^()\[\]{}]*$", lines[0])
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


def read_text(chunks: Iterable[str], suffix: str, kind: str | None) -> Iterator[Draft]:
    for draft in _text_drafts(Text(chunks, suffix), kind):
        check_one_encoding(draft)
        yield draft


def read_binary(blocks: Iterable[bytes], form: str, kind: str | None) -> Iterator[Draft]:
    """For a workbook, `kind` may say what its table is."""
    data = io.BytesIO()
    for block in blocks:
        check_size(data.tell() + data.write(block))
    if form == "xlsx":
        yield from read_workbook(data.getvalue(), None if kind == form else kind)
    else:
        yield from (arrays.read_npy if form == "npy" else arrays.read_mat)(data.getvalue())
