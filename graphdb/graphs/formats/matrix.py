"""Adjacency matrices, with or without labels."""

from __future__ import annotations

from dataclasses import dataclass

from graphdb.errors import InputError, located
from graphdb.graphs.formats.cells import Row, number
from graphdb.graphs.graph import Graph


def _value(cell: str) -> float | None:
    return number(cell) if cell else 0.0


@dataclass(frozen=True)
class Matrix:
    """A square table. An empty cell is 0."""

    rows: list[Row]  # without their labels
    labels: list[str] | None

    @classmethod
    def find(cls, rows: list[Row]) -> Matrix | None:
        """The layout in which the table is square and numeric, if there is one."""
        if all(len(row.cells) == 1 and set(row.cells[0]) <= set("01") for row in rows):
            rows = [row._replace(cells=list(row.cells[0])) for row in rows]
        # Under an empty corner, numbers are labels before they are entries.
        square = [(False, False), (True, True)] if rows[0].cells[0] else [(True, True), (False, False)]
        for has_header, has_row_labels in (*square, (True, False), (False, True)):
            body = rows[has_header:]
            size = len(body)
            if not body or any(len(row.cells) != size + has_row_labels for row in body):
                continue
            # The corner above the row labels may be named, empty or left out.
            header = rows[0].cells if has_header else None
            if header is not None and len(header) == size + has_row_labels:
                header = header[has_row_labels:]
            labels = [row.cells[0] for row in body] if has_row_labels else header
            if any(names is not None and not len(set(names)) == len(names) == size for names in (header, labels)):
                continue
            body = [row._replace(cells=row.cells[has_row_labels:]) for row in body]
            if any(_value(cell) is None for row in body for cell in set(row.cells)):
                continue
            if header and labels and set(header) == set(labels):  # the columns may be in another order
                column = {label: index for index, label in enumerate(header)}
                body = [row._replace(cells=[row.cells[column[label]] for label in labels]) for row in body]
            return cls(body, labels)
        return None

    def is_plausible(self) -> bool:
        """Whether someone could have meant it as a matrix, even as a faulty one."""
        values = [tuple(map(_value, row.cells)) for row in self.rows]
        if self.labels is None and {value for row in values for value in row} <= {0, 1}:
            return True
        hollow = not any(row[index] for index, row in enumerate(values))
        return len(values) > 1 and hollow and values == list(zip(*values, strict=True))

    def graph(self) -> Graph:
        labels = self.labels or range(len(self.rows))
        masks = []
        for i, row in enumerate(self.rows):
            values = {cell: _value(cell) for cell in set(row.cells)}
            with located(row.line.place):
                if bad := [cell for cell in row.cells if values[cell] not in (0, 1)]:
                    raise InputError(f"the matrix has the weight {bad[0]}; every entry must be 0 or 1")
                masks.append(sum(1 << j for j, cell in enumerate(row.cells) if values[cell]))
                if masks[i] >> i & 1:
                    raise InputError(f"the graph has a loop at {labels[i]!r}; only simple graphs are supported")
                if uneven := [j for j in range(i) if (masks[i] >> j ^ masks[j] >> i) & 1]:
                    raise InputError(
                        f"the matrix is not symmetric between {labels[uneven[0]]!r} and {labels[i]!r}, "
                        "so the graph is directed; only undirected graphs are supported"
                    )
        with located(self.rows[0].line.source):
            return Graph(tuple(masks), tuple(labels))


def not_a_matrix(rows: list[Row]) -> InputError:
    """Points at the likeliest fault of a table that `Matrix.find` refused."""
    widths = [len(row.cells) for row in rows]
    usual = max(set(widths), key=widths.count)
    for index, row in enumerate(rows):
        if len(row.cells) != usual and (index or len(row.cells) != usual - 1):
            return InputError(f"{row.line.place}: this row has {len(row.cells)} cells, where others have {usual}")
        if index and (words := [cell for cell in row.cells[1:] if _value(cell) is None]):
            return InputError(f"{row.line.place}: {words[0]!r} is no entry of a matrix; every entry must be 0 or 1")
    return InputError(f"{rows[0].line.source}: {len(rows)} rows of {usual} cells are not a square matrix of 0 and 1")
