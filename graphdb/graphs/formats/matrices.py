"""Several matrices in one file, and matrices under a title or on one line."""

import re

from graphdb.graphs.formats.cells import Row, is_count
from graphdb.graphs.formats.matrix import Matrix, entry, is_numeric, spread

_MAX_TITLE_ROWS = 3


def _is_title(row: Row) -> bool:
    words = [cell for cell in row.cells if cell]
    if len(words) == 1 and is_count(words[0]):  # the order
        return True
    is_text = entry(words[0]) is None and sum(entry(word) is not None for word in words) <= max(1, len(words) // 2)
    return is_text and not re.match(r"Columns? \d|\[,\d", " ".join(words))  # MATLAB and R, wrapping a wide matrix


def _next_matrix(rows: list[Row], at: int) -> tuple[Matrix, int] | None:
    """The matrix that starts at this row, and its number of rows."""
    width = len(spread(rows[at]).cells)
    for height in (width + 1, width, width - 1) if not is_numeric(rows[at].cells) else (width,):
        if height > 1 and at + height <= len(rows) and (matrix := Matrix.find(rows[at : at + height])):
            return matrix, height
    return None


def several_matrices(rows: list[Row]) -> list[Matrix]:
    """Matrices under titles, one after another, or one to a line. Empty unless they account for every row."""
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
