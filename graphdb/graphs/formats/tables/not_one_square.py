"""This module reads tables that are not one square: matrices under titles, several in a file, or a faulty one."""

import re
from itertools import takewhile

from graphdb.errors import InputError
from graphdb.graphs.formats.tables.cells import Row, is_count, number
from graphdb.graphs.formats.tables.matrix import Matrix, are_entries, entry, spread_digits
from graphdb.graphs.formats.text import LineError

_MAX_TITLE_ROWS = 3


def _is_title(row: Row) -> bool:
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


def several_matrices(rows: list[Row]) -> list[Matrix]:
    """Return the matrices under titles, in sequence or one to a line, if they account for every row."""
    found: list[Matrix] = []
    at = titles = 0
    while at < len(rows):
        matrix, height = _next_matrix(rows, at) or (Matrix.on_one_line(rows[at]), 1)
        if matrix is not None and len(matrix.rows) < 3 and len(rows) > 1 and len(rows[at].cells) > 1:
            matrix = None  # rows of an edge list
        # With nothing to mark its start and its end, only its empty diagonal shows a matrix.
        after = at + height
        starts = titles or (at > 0 and rows[at].line > rows[at - 1].line + 1)
        ends = after == len(rows) or rows[after].line > rows[after - 1].line + 1 or _is_title(rows[after])
        is_set_apart = height > 1 and ends and (starts or at == 0)
        if matrix is not None and (matrix.is_hollow or (is_set_apart and (height > 3 or matrix.is_plausible()))):
            found.append(matrix)
            at, titles = after, 0
        elif titles < _MAX_TITLE_ROWS and _is_title(rows[at]):
            at, titles = at + 1, titles + 1
        else:
            return []
    return [] if titles else found


def one_matrix_per_row(rows: list[Row], whole: Matrix) -> list[Matrix]:
    """Return the matrices if each row of a square table is a flattened one, as with sixteen matrices of order 4."""
    if len(rows) < 9 or (whole.is_hollow and whole.is_symmetric):
        return []
    lines = (Matrix.on_one_line(row) for row in rows)
    found = [line for line in takewhile(lambda line: line and line.is_hollow and line.is_symmetric, lines) if line]
    return found if len(found) == len(rows) else []


def is_like_a_matrix(rows: list[Row]) -> bool:
    """Return whether rows such as "0 1 1 0" would, as edges, have loops and zeros all over, or fractional ends."""
    wide = [row.cells for row in rows[:1000] if len(row.cells) > 3 or re.fullmatch("[01]{3,}", "_".join(row.cells))]
    if 2 * len(wide) <= len(rows[:1000]):
        return False
    values = [entry(cell) for cells in wide[:50] for cell in (cells if cells[1:] else cells[0])[1:1000]]
    is_mostly_zero_or_one = 4 * sum(value in (0, 1) for value in values) > 3 * len(values)
    has_fractional_end = any((number(cell) or 0) % 1 for cells in wide for cell in cells[:2])
    return (is_mostly_zero_or_one and 0 in values) or has_fractional_end


def not_a_matrix_error(rows: list[Row]) -> InputError:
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
