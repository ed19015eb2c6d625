"""This module selects by ranges of columns, which SQLite and DuckDB read alike, as they may not free SQL."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from graphdb.errors import InputError
from graphdb.store.selection import Selection

STRUCTURE = (
    *("n", "edges", "min_degree", "max_degree", "degree_variance", "temperature_variance"),
    *("triangles", "diameter", "bipartite", "automorphisms"),
)
MEASURES = (*STRUCTURE, "slope_at_one", "min_delta", "max_delta", "delta")


class Bound(NamedTuple):
    column: str
    relation: str
    value: float

    @property
    def literal(self) -> str:
        return repr(float(self.value)).removesuffix(".0")

    def __str__(self) -> str:
        return f"{self.column} {self.relation} {self.literal}"


@dataclass(frozen=True)
class BoundedSelection(Selection):
    """This is a Selection whose `where` is made from `bounds` and `unproved`.

    >>> BoundedSelection(bounds=(Bound("edges", ">=", 7), Bound("min_delta", "<", -1e-5))).where
    'edges >= 7 AND min_delta < -1e-05'
    """

    bounds: tuple[Bound, ...] = ()
    unproved: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        for column, relation, value in self.bounds:
            if column not in MEASURES or relation not in (">=", "<=", "<") or not math.isfinite(value):
                raise InputError(f"{column} {relation} {value} is no bound: give a column of numbers and a finite end")
            if column == "delta" and self.r is None:
                raise InputError("a bound on delta needs a point of the grid: give r")
        conditions = [self.condition, "regime IS NULL" if self.unproved else None]
        object.__setattr__(self, "where", " AND ".join(filter(None, conditions)) or None)

    @property
    def condition(self) -> str | None:
        """Return the bounds alone, since one who asks for the unproved graphs needs no warning of them."""
        return " AND ".join(map(str, self.bounds)) or None
