"""This module tells edge lists, matrices and adjacency lists apart, and finds where a file holds several matrices."""

import re
from itertools import islice, takewhile

from graphdb.errors import InputError
from graphdb.graphs.formats.accounting.weighing import find_weights
from graphdb.graphs.formats.draft import Draft, Options
from graphdb.graphs.formats.limits import check_counts
from graphdb.graphs.formats.tables import disguised_formats
from graphdb.graphs.formats.tables.adjacency_list import heads_every_vertex, read_adjacency
from graphdb.graphs.formats.tables.cells import Row, is_count, is_numbered, number, read_rows, without_empty_columns
from graphdb.graphs.formats.tables.edge_list import KONECT, declares_arcs, read_edge_list
from graphdb.graphs.formats.tables.header import find_header, names_the_ends, without_title
from graphdb.graphs.formats.tables.matrix import Matrix, are_entries, entry, spread_digits
from graphdb.graphs.formats.tables.second_readings import checked_edge_list
from graphdb.graphs.formats.text import LineError, Text
from graphdb.graphs.graph import MAX_ORDER

_DATA_LINE = re.compile(r"^[^\S\n]*+[^\s#%/,;]", re.MULTILINE)
_SPREADSHEET_ERROR = re.compile(r"^#(N/A|NAME\?|(DIV/0|REF|VALUE|NUM|NULL)!)[,;\t]+\S", re.MULTILINE)
_LONG_TABLE = MAX_ORDER + 100  # more rows than a matrix or an adjacency list has
_MAX_TITLE_ROWS = 3
_NETWORKX_STAMP = "\n# GMT "  # write_adjlist puts the time in a comment
_NAMES = {"edgelist": "an edge list", "matrix": "an adjacency matrix", "adjlist": "an adjacency list"}


def _ambiguous_kind_error(*kinds: str) -> InputError:
    choices = " or ".join(f"--input-format {kind}" for kind in kinds)
    return InputError(f"this could be {' or '.join(map(_NAMES.__getitem__, kinds))}; choose with {choices}")


def _matrices_as_drafts(matrices: list[Matrix]) -> list[Draft]:
    return [matrix.to_draft(f"line {matrix.rows[0].line}" if matrices[1:] else "") for matrix in matrices]


def _is_title_or_order(row: Row) -> bool:
    words = [cell for cell in row.cells if cell]
    if len(words) == 1 and is_count(words[0]):  # the order
        return True
    is_text = entry(words[0]) is None and sum(entry(word) is not None for word in words) <= max(1, len(words) // 2)
    is_header = words == list(row.cells[1:]) or re.match(r"Columns? \d|\[,\d", " ".join(words))  # also MATLAB's and R's
    return is_text and not is_header


def _next_matrix(rows: list[Row], at: int) -> tuple[Matrix, int] | None:
    """Return the matrix that starts at this row and its number of rows, or None."""
    width = len(cells := spread_digits(rows[at]).cells)
    for height in (width,) if is_count(cells[0]) or are_entries(cells) else (width + 1, width, width - 1):
        if height > 1 and at + height <= len(rows) and (matrix := Matrix.find(rows[at : at + height])):
            return matrix, height
    return None


def _several_matrices(rows: list[Row]) -> list[Matrix]:
    """Return the matrices under titles, in sequence or one to a line, or [] unless they account for every row."""
    found: list[Matrix] = []
    at = titles = 0
    while at < len(rows):
        matrix, height = _next_matrix(rows, at) or (Matrix.on_one_line(rows[at]), 1)
        if matrix is not None and len(matrix.rows) < 3 and len(rows) > 1 and len(rows[at].cells) > 1:
            matrix = None  # rows of an edge list
        # With nothing to mark its start and its end, only its empty diagonal shows a matrix.
        after = at + height
        starts = titles or (at > 0 and rows[at].line > rows[at - 1].line + 1)
        ends = after == len(rows) or rows[after].line > rows[after - 1].line + 1 or _is_title_or_order(rows[after])
        is_set_apart = height > 1 and ends and (starts or at == 0)
        if matrix is not None and (matrix.is_hollow or (is_set_apart and (height > 3 or matrix.is_plausible()))):
            found.append(matrix)
            at, titles = after, 0
        elif titles < _MAX_TITLE_ROWS and _is_title_or_order(rows[at]):
            at, titles = at + 1, titles + 1
        else:
            return []
    return [] if titles else found


def _one_matrix_per_row(rows: list[Row], whole: Matrix) -> list[Matrix]:
    """Return a matrix for each row if each row, but not the `whole`, is symmetric with a zero diagonal, or else []."""
    if len(rows) < 9 or (whole.is_hollow and whole.is_symmetric):
        return []
    lines = (Matrix.on_one_line(row) for row in rows)
    found = [line for line in takewhile(lambda line: line and line.is_hollow and line.is_symmetric, lines) if line]
    return found if len(found) == len(rows) else []


def _is_like_a_matrix(rows: list[Row]) -> bool:
    """Return whether rows such as "0 1 1 0" would, as edges, have loops and zeros all over, or fractional ends."""
    wide = [row.cells for row in rows[:1000] if len(row.cells) > 3 or re.fullmatch("[01]{3,}", "_".join(row.cells))]
    if 2 * len(wide) <= len(rows[:1000]):
        return False
    values = [entry(cell) for cells in wide[:50] for cell in (cells if cells[1:] else cells[0])[1:1000]]
    is_mostly_zero_or_one = 4 * sum(value in (0, 1) for value in values) > 3 * len(values)
    has_fractional_end = any((number(cell) or 0) % 1 for cells in wide for cell in cells[:2])
    return (is_mostly_zero_or_one and 0 in values) or has_fractional_end


def _not_a_matrix_error(rows: list[Row]) -> InputError:
    """Return an error that points at the likeliest fault of a table in which no matrix was found."""
    rows = list(map(spread_digits, rows))
    widths = [len(row.cells) for row in rows]
    usual = max(set(widths), key=widths.count)
    for index, row in enumerate(rows):
        if len(row.cells) != usual and (index or len(row.cells) != usual - 1):
            return LineError(row.line, f"this row has {len(row.cells)} cells, where others have {usual}")
        is_header = index == 0 and not are_entries(row.cells[1:])
        has_label = not are_entries([other.cells[0] for other in rows[1:3]])
        if not is_header and (words := [cell for cell in row.cells[has_label:] if entry(cell) is None]):
            return LineError(row.line, f"{words[0][:40]!r} is no entry of a matrix; every entry must be a number")
    advice = "list edges, also of two modes, under the header source,target, or else give --input-format matrix"
    return InputError(f"{len(rows)} rows of {usual} cells are not a square matrix; {advice}")


def _are_edges_with_data(rows: list[Row]) -> bool:
    """Return whether a few rows such as "1 2 5 70" are numbered, or have no loop, repeat or zero after the ends."""
    pairs = {pair for row in rows if len(pair := frozenset(row.cells[:2])) == 2}
    are_edges = len(pairs) == len(rows) and all(entry(cell) for row in rows for cell in row.cells[2:])
    return len(rows) < 7 and (are_edges or is_numbered(rows))


def _read_square_table(rows: list[Row], matrix: Matrix, comments: str, options: Options) -> Draft:
    """Read a square table as a matrix, or as edges if it is small and only they make sense. Refuse it if unclear."""
    size, is_labelled = len(matrix.rows), matrix.has_both_labels
    if size > 3 and (size > 20 or not (find_header(rows, []) or _are_edges_with_data(rows))):
        return matrix.to_draft()
    try:
        edges = read_edge_list(rows, comments, options)
    except InputError:
        if size == 2 and not (matrix.has_one_set_of_labels or matrix.is_plausible()):
            raise
        return matrix.to_draft()
    given = dict.fromkeys(range(len(edges.links)), "1") | find_weights(edges, options, list(edges.facts))[1]
    weights = {entry(cell) if isinstance(cell, str) else None for cell in given.values()}
    has_whole_labels = not any((number(str(label)) or 0) % 1 for label in edges.index)
    has_zeros = any(number(cell) == 0 for row in rows[-size:] for cell in row.cells[2:])
    if not has_zeros and (weights == {1} or (has_whole_labels and None not in weights)):  # a sensible edge list
        has_repeats = not options.repeats and len({link[:2] for link in edges.links}) < len(edges.links)
        if matrix.is_plausible() or has_repeats or (weights != {1} and is_labelled):
            raise _ambiguous_kind_error("edgelist", "matrix")
        edges = checked_edge_list(rows, comments, options)
        if weights != {1}:
            edges.guesses.append("if it is a matrix, give --input-format matrix")
        return edges
    if is_labelled or matrix.is_plausible() or matrix.is_zero_or_one() or not has_whole_labels:
        return matrix.to_draft()
    raise _ambiguous_kind_error("edgelist", "matrix")


def _try_adjacency_list(rows: list[Row], comments: str, suffix: str) -> Draft | None:
    """Return the draft of rows that are an adjacency list, or None if they are not. Refuse them if it is unclear."""
    if not heads_every_vertex(rows) or any(row.attributes is not None for row in rows):
        return None
    is_from_networkx = _NETWORKX_STAMP in comments
    widths = {sum(map(bool, row.cells)) for row in rows}
    if not (is_from_networkx or suffix == ".adjlist" or min(widths) == 1 < max(widths)):
        if max(widths) < 3 or any(len(set(row.cells) - {""}) < sum(map(bool, row.cells)) for row in rows):
            return None
        if max(widths) == 3:
            raise _ambiguous_kind_error("edgelist", "adjlist", *(["matrix"] if len(rows) == min(widths) else []))
        if widths == {len(rows)}:
            raise _ambiguous_kind_error("matrix", "adjlist")
    return read_adjacency(rows, may_be_directed=is_from_networkx or declares_arcs(comments))


def _guess_kind_and_read(rows: list[Row], comments: str, text: Text, options: Options) -> list[Draft]:
    if adjacency := _try_adjacency_list(rows, comments, text.suffix):
        return [adjacency]
    titled, rows = rows, without_empty_columns(without_title(rows))
    may_be_matrix = not names_the_ends(rows[0].cells) and "weight" not in map(str.lower, rows[0].cells[:6])
    matrix = Matrix.find(rows)
    if matrix and (matrix.has_one_set_of_labels or (may_be_matrix and not matrix.may_be_an_accident(rows[0]))):
        if lines := _one_matrix_per_row(rows, matrix):
            return _matrices_as_drafts(lines)
        if len(matrix.rows) < 3 and not matrix.is_plausible():
            disguised_formats.refuse_disguised_format(text, rows)
        return [_read_square_table(rows, matrix, comments, options)]
    if may_be_matrix and (matrices := _several_matrices(titled)):
        return _matrices_as_drafts(matrices)
    if len(rows) > 1 and len(rows[0].cells) > 4 * len(rows[1].cells) and Matrix.on_one_line(rows[0]):
        raise LineError(rows[1].line, "this is no matrix on one line, as the line above is; keep only the matrices")
    disguised_formats.refuse_disguised_format(text, rows)
    if may_be_matrix and _is_like_a_matrix(rows):
        raise _not_a_matrix_error(rows)
    return [checked_edge_list(rows, comments, options)]


def read_table(rows: list[Row], kind: str | None, text: Text, options: Options) -> list[Draft]:
    """Return the drafts in rows of this `kind`: edgelist, matrix, adjlist, or None to guess. `text` is their file."""
    comments = text.top_comments()
    if kind == "edgelist" or (kind is None and (options.columns or KONECT.search(comments))):
        rows = without_title(rows)
        rows = rows if any(map(is_count, options.columns)) else without_empty_columns(rows)
        return [checked_edge_list(rows, comments, options, is_sure=kind is not None)]
    rows = without_empty_columns(rows)
    if kind == "adjlist":
        return [read_adjacency(rows, may_be_directed=_NETWORKX_STAMP in comments or declares_arcs(comments))]
    if kind != "matrix":
        return _guess_kind_and_read(rows, comments, text, options)
    matrix = Matrix.find(rows) if len(rows) > 1 else Matrix.on_one_line(rows[0])
    if matrices := [matrix] if matrix else _several_matrices(rows):
        return _matrices_as_drafts(matrices)
    raise _not_a_matrix_error(rows)


def read_text_table(text: Text, kind: str | None, options: Options, separator: str = "") -> list[Draft]:
    if any(_SPREADSHEET_ERROR.search(chunk) for chunk in text.chunks if "#" in chunk):
        line = next(line for line in text.lines() if _SPREADSHEET_ERROR.match(line.text))
        raise LineError(line.number, "the row starts with a spreadsheet's error; mend the cell, or remove the row")
    reader = read_rows(text.data(), " " if KONECT.search(text.top_comments()) else separator)
    rows = list(islice(reader, _LONG_TABLE))
    # A long file must not be split in full only to be refused.
    if len(rows) == _LONG_TABLE and not _several_matrices(rows[: len(rows[0].cells)]):
        check_counts(edges=sum(len(_DATA_LINE.findall(chunk)) for chunk in text.chunks) - 10)  # but for a header
        checked_edge_list(without_title(rows), text.top_comments(), options, is_sure=True)
    rows += reader
    return read_table(rows, kind, text, options) if rows else []
