"""This module reads adjacency matrices, with or without labels."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from graphdb.errors import InputError
from graphdb.graphs.formats.draft import Draft, Way
from graphdb.graphs.formats.tables.cells import Row, comma_weights, number
from graphdb.graphs.weights import MISSING


def entry(cell: str) -> float | None:
    """Return the number in a matrix's cell: 0 if it is empty, infinity for a word such as NA, and None for text."""
    return 0.0 if not cell else math.inf if cell.lower() in MISSING else number(cell)


def are_entries(cells: Iterable[str]) -> bool:
    return None not in map(entry, set(cells))


def spread_digits(row: Row) -> Row:
    """Return a row such as "0110" with each digit as a cell, and any other row as it is."""
    is_compact = len(row.cells) == 1 and not row.cells[0].strip("01")
    return row._replace(cells=row.cells[0]) if is_compact else row


def _name_without_r_changes(label: str) -> str:
    """Return a label without the changes that R makes to it, which writes the column "1 a" as X1.a."""
    return re.sub(r"^x(?=\d)|\W", "", label.casefold())


def _are_serial(names: Sequence[str]) -> bool:
    """Return whether the digits in the names count up from 0 or 1, as in 0, 1, 2 and V1, V2, V3."""
    digits = [re.sub(r"\D", "", name) for name in names]
    return any(digits == [str(k + start) for k in range(len(names))] for start in (0, 1))


def _are_weights(labels: Sequence[str]) -> bool:
    """Return whether supposed labels are really weights, since nobody numbers vertices with 0 and 1.5."""
    return "0" in labels and any((number(label) or 0) % 1 for label in labels)


@dataclass(frozen=True)
class Matrix:
    """A Matrix is a square table of numbers, in which an empty cell is 0."""

    rows: list[Row]  # without their labels
    row_labels: Sequence[str] | None = None
    header: Sequence[str] | None = None

    @property
    def labels(self) -> Sequence[str] | None:
        return self.row_labels or self.header

    @classmethod
    def find(cls, rows: list[Row]) -> Self | None:
        """Return the table as a matrix, with the labels that leave it square and numeric, or None."""
        if all(len(row.cells) == 1 for row in rows):
            rows = list(map(spread_digits, rows))
        # Under an empty corner, numbers are labels before they are entries.
        square = [(False, False), (True, True)] if rows[0].cells[0] else [(True, True), (False, False)]
        for has_header, has_row_labels in (*square, (True, False), (False, True)):
            size = len(rows) - has_header
            if not size or any(len(row.cells) != size + has_row_labels for row in rows[has_header:]):
                continue
            body = rows[has_header:]
            # The corner above the row labels may be named, empty or left out.
            header = rows[0].cells if has_header else None
            if header is not None and len(header) == size + has_row_labels:
                header = header[has_row_labels:]
            labels = [row.cells[0] for row in body] if has_row_labels else None
            if any(names is not None and not len({*names} - {""}) == len(names) == size for names in (header, labels)):
                continue
            body = [row._replace(cells=row.cells[has_row_labels:]) for row in body]
            if not (labels and _are_weights(labels)) and all(are_entries(row.cells) for row in body):
                return cls(body, labels, header)._with_columns_aligned()
        return None

    def _with_columns_aligned(self) -> Self:
        """Return the matrix with its columns in the order of its rows, if their labels can be matched."""
        if self.header is None or self.row_labels is None or self.has_one_set_of_labels:
            return self
        for spell in (str, _name_without_r_changes):
            column = {spell(name): index for index, name in enumerate(self.header)}
            order = [column.get(spell(label), -1) for label in self.row_labels]
            if len(set(order) - {-1}) == len(order):
                rows = [row._replace(cells=[row.cells[index] for index in order]) for row in self.rows]
                return replace(self, rows=rows, header=self.row_labels)
        return self

    @classmethod
    def on_one_line(cls, row: Row) -> Self | None:
        """Return the square matrix, of order 2 or more, whose entries this row lists row by row, or None."""
        cells = spread_digits(row).cells
        size = math.isqrt(len(cells))
        if size < 2 or size * size != len(cells) or not are_entries(cells):
            return None
        return cls([Row(row.line, cells[start : start + size]) for start in range(0, len(cells), size)])

    @cached_property
    def is_hollow(self) -> bool:
        """Return whether every entry on the diagonal is 0, empty or a word such as NA."""
        return all(entry(row.cells[index]) in (0, math.inf) for index, row in enumerate(self.rows))

    @cached_property
    def is_symmetric(self) -> bool:
        columns = zip(*(row.cells for row in self.rows), strict=True)
        pairs = zip((tuple(row.cells) for row in self.rows), columns, strict=True)
        return all(row == column or list(map(entry, row)) == list(map(entry, column)) for row, column in pairs)

    def is_zero_or_one(self, start: int = 0) -> bool:
        """Return whether every entry is 0 or 1, leaving out the first `start` rows and columns."""
        return all(entry(cell) in (0, 1) for row in self.rows[start:] for cell in set(row.cells[start:]))

    def is_plausible(self) -> bool:
        """Return whether it is unlabelled and all 0 or 1, or is symmetric or has a zero diagonal (both if 2 by 2)."""
        if self.labels is None and self.is_zero_or_one():
            return True
        signs = self.is_hollow + self.is_symmetric
        return len(self.rows) > 1 and signs >= (2 if len(self.rows) == 2 else 1)

    @property
    def has_both_labels(self) -> bool:
        return self.header is not None and self.row_labels is not None

    @property
    def has_one_set_of_labels(self) -> bool:
        return self.header is not None and list(self.header) == self.row_labels

    def may_be_an_accident(self, first: Row) -> bool:
        """Return whether labels on one side only may be data, as in "1 2 5" above "2 3 6". `first` is the top row."""
        has_numbers_on_one_side = self.labels and not self.has_both_labels and are_entries(first.cells)
        counts_its_columns = self.header and len(self.header) > 4 and _are_serial(self.header)
        return bool(has_numbers_on_one_side) and not (counts_its_columns or self.is_plausible())

    def _refuse_unclear_labels(self) -> None:
        top, side = list(self.rows[0].cells[1:]), [row.cells[0] for row in self.rows[1:]]
        if self.labels is None and len(top) > 3 and top == side and _are_serial(top) and self.is_zero_or_one(1):
            raise InputError("the first row and column may be labels or weights; for labels, put a word in the corner")
        if self.header is None or self.row_labels is None or self.has_one_set_of_labels:
            return
        only_count = [_are_serial(names) for names in (self.header, self.row_labels)]
        is_shuffled = not all(only_count) and not set(self.header).isdisjoint(self.row_labels)
        if (is_shuffled or not any(only_count)) and not (self.is_hollow and self.is_symmetric):
            raise InputError("the rows and columns have different labels; give a two-mode table as an edge list")

    def to_draft(self, part: str = "") -> Draft:
        """Return the draft in which row i has the arcs from vertex i, or refuse a matrix with unclear labels."""
        self._refuse_unclear_labels()
        labels = self.labels or range(len(self.rows))
        draft = Draft("adjacency matrix", labels, part=part, is_matrix=True)
        if self.has_both_labels and not (self.has_one_set_of_labels or self.is_hollow):
            draft.guesses.append("the columns have other labels than the rows, and are matched to them by place")
        entries = set().union(*(row.cells for row in self.rows))
        meant = comma_weights(entries)
        nonzero = {cell for cell in entries if entry(cell) or re.match(r"[0.,]*[1-9].*[eEdD]-", cell)}
        for label, row in zip(labels, self.rows, strict=True):
            for column, cell in enumerate(row.cells):
                if cell in nonzero:
                    draft.add(label, labels[column], meant.get(cell, cell), Way.ARC, row.line)
        return draft
