"""This module reads Matrix Market, since SciPy drops the values of a "pattern" and cuts 1.5 to 1 in an "integer"."""

import re
from collections.abc import Iterator

from graphdb.errors import InputError
from graphdb.graphs.formats.draft import Draft, Way
from graphdb.graphs.formats.limits import check_counts
from graphdb.graphs.formats.tables.cells import is_count
from graphdb.graphs.formats.text import LineError, Text

BANNER = re.compile(r"%+\s*MatrixMarket\b", re.IGNORECASE)
_KIND = re.compile(r"\bmatrix\s+(coordinate|array)\s+(real|double|(?:unsigned-)?integer|pattern)\s+(general|symmetric)")


def read(text: Text) -> Iterator[Draft]:
    """Yield the draft of the one adjacency matrix in a Matrix Market file."""
    banner = next((line for line in text.lines() if BANNER.match(line.text)), None)
    if banner is None or not (kind := _KIND.search(banner.text.lower())):
        raise InputError("a Matrix Market file must declare a real, integer or pattern matrix, general or symmetric")
    is_dense, is_symmetric = kind[1] == "array", kind[3] == "symmetric"
    lines = text.data()
    start, first = next(lines, banner)
    if len(sizes := first.split()) != (2 if is_dense else 3) or not all(map(is_count, sizes)):
        raise LineError(start, "the size line is missing: Matrix Market needs the sizes of the matrix here")
    order, columns, *counted = map(int, sizes)
    count = sum(1 for _ in text.data()) - 1
    check_counts(order, count if counted else 0)
    (expected,) = counted or [order * (order + 1) // 2 if is_symmetric else order * columns]
    if expected != count or (is_symmetric and order != columns):
        fault = f"announces {expected} entries, but {count} follow" if order == columns else "is like an entry"
        raise LineError(start, f"the size line is missing, or else wrong: this line {fault}")
    if order != columns:
        raise LineError(start, f"{order} rows of {columns} are not a square matrix; give two modes as an edge list")
    draft = Draft("Matrix Market", range(1, order + 1), is_matrix=True)
    places = ((i, j) for j in range(1, order + 1) for i in range(j if is_symmetric else 1, order + 1))
    for line, entry in lines:
        cells = [*map(str, next(places)), *entry.split()] if is_dense else entry.split()
        if len(cells) not in (2, 3) or not all(is_count(cell) and 1 <= int(cell) <= order for cell in cells[:2]):
            raise LineError(line, f"an entry is a row and a column from 1 to {order}, and at most a value")
        weight = cells[2] if cells[2:] else None
        if weight is None or not re.fullmatch(r"[0.]+([eE][-+]?[0-9]+)?", weight):
            draft.add(int(cells[0]), int(cells[1]), weight, Way.EDGE if is_symmetric else Way.ARC, line)
    yield draft
