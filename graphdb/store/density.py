"""This module counts a selection's graphs in each cell of a plane. A cell's bounds select exactly those graphs."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from graphdb.moran.regimes import check_regime
from graphdb.store.cached_database import CachedDatabase
from graphdb.store.results import column_type
from graphdb.store.selection import Bound, Selection


@dataclass(frozen=True)
class Bins:
    """Bins divide a column's values. Bin i starts at i · step / 10^decimals, or at 2^i, so none has two signs."""

    column: str
    step: int = 1
    decimals: int = 0

    @classmethod
    def covering(cls, column: str, low: float, high: float, most: int) -> "Bins":
        """Return bins of a round width, of which at most about `most` cover the values from `low` to `high`.

        >>> Bins.covering("delta", -0.01, 0.1, 60).edge(3)
        0.006
        """
        size = max(abs(low), abs(high))
        width = max((high - low or size or 1) / most, size * 1e-12, 1 if column_type(column) is int else 1e-20)
        power = math.floor(math.log10(width))
        step = next(step for step in (1, 2, 5, 10) if step * 10.0**power >= width)
        return cls(column, step * 10 ** max(power, 0), max(-power, 0))

    @property
    def doubles(self) -> bool:
        """Return whether each bin is twice as wide as the one before it."""
        return self.column == "automorphisms"

    @property
    def is_single_valued(self) -> bool:
        return column_type(self.column) is int and self.step == 1

    def edge(self, index: int) -> float:
        """Return the value at which the bin with this index starts."""
        return 2.0**index if self.doubles else index * self.step / 10**self.decimals

    def bounds(self, index: int) -> tuple[Bound, Bound]:
        low = Bound(self.column, ">=", self.edge(index))
        if column_type(self.column) is int:
            return low, Bound(self.column, "<=", self.edge(index + 1) - 1)
        return low, Bound(self.column, "<", self.edge(index + 1))

    @property
    def sql(self) -> str:
        """Return SQL for the index of a value's bin. It rounds and corrects, as a floor misplaces values on edges."""
        if self.is_single_valued:
            return self.column
        if self.doubles:
            nearest = f"round(log2({self.column}))"
            edge = f"pow(2, {nearest})"
        else:
            nearest = f"round({self.column} * {10**self.decimals / self.step:.17e})"
            edge = f"{nearest} * {self.step} / 1e{self.decimals}"
        return f"CAST({nearest} AS BIGINT) - CAST({self.column} < {edge} AS INTEGER)"


class Cell(NamedTuple):
    across: int
    up: int
    graphs: int
    example: int  # the id of one of them, which has the regime if any has
    of_regime: int  # these two are counted only if a regime is asked for
    unproved: int


class Density(NamedTuple):
    across: Bins
    up: Bins
    cells: list[Cell]


def density(
    database: CachedDatabase, selection: Selection, x: str, y: str, most: tuple[int, int], regime: str | None = None
) -> Density:
    """Count graphs, and any proved `regime`, in up to about `most` bins of columns `x` and `y`, skipping NULLs."""
    columns = list(dict.fromkeys(["row_id", x, y]))
    # The order of a group can be infinite as a double.
    known = "WHERE " + " AND ".join(f"{c} < 1e307" if Bins(c).doubles else f"{c} IS NOT NULL" for c in (x, y))
    (ends,) = database.aggregate(selection, columns, f"SELECT min({x}), max({x}), min({y}), max({y})", known)
    if ends[0] is None:
        return Density(Bins(x), Bins(y), [])
    across, up = Bins.covering(x, ends[0], ends[1], most[0]), Bins.covering(y, ends[2], ends[3], most[1])
    by_regime = "min(row_id), 0, 0"  # to read the regime is slower
    if regime:
        columns.append("regime")
        # `check_regime` lets through only graphdb's own words, so the name is safe inside the SQL.
        id_if_match = f"CASE regime WHEN '{check_regime(regime)}' THEN row_id END"
        by_regime = f"coalesce(min({id_if_match}), min(row_id)), count({id_if_match}), count(*) - count(regime)"
    head = f"SELECT {across.sql}, {up.sql}, count(*), {by_regime}"
    rows = database.aggregate(selection, columns, head, f"{known} GROUP BY 1, 2 ORDER BY 1, 2")
    return Density(across, up, [Cell(*row) for row in rows])
