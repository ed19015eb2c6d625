"""This module defines the filters that query, export, prove and plot share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from graphdb.errors import InputError, whole_number
from graphdb.moran.fitness import Number, parse_fitness, parse_values
from graphdb.moran.regimes import AMPLIFIER, SUPPRESSOR, check_regime
from graphdb.store.results import FixationRow, GraphRow
from graphdb.store.settings import Settings
from graphdb.store.views import graphs_at_point

GRAPH_COLUMNS: tuple[str, ...] = (*GraphRow._fields, "proved_regime", "slope_at_one", "method", "below_one")
MEASURES = (
    *("n", "edges", "min_degree", "max_degree", "degree_variance", "temperature_variance"),
    *("triangles", "diameter", "bipartite", "automorphisms"),
    *("slope_at_one", "min_delta", "max_delta", "delta"),
)


def point_columns(settings: Settings) -> tuple[str, ...]:
    """Return the columns that a selection gains when it has an `r`."""
    return FixationRow._fields[: None if settings.times else 4]


@dataclass(frozen=True)
class Selection:
    """A Selection chooses graphs from a database. A graph must pass every filter that is given.

    Attributes:
        order: the number of vertices.
        proved_regime: the regime that is proved for all r > 1.
        regime, suppressors, amplifiers: the regime that the grid suggests, which is only a candidate.
        where: a condition in SQL. There the column `regime` is the proved one.
        sort, descending, limit: the column to sort by, its direction, and the greatest number of rows.
        r: a point of the grid. It adds `phi`, `phi0`, `delta` and any times as columns, also for `where` and `sort`.
    """

    order: int | None = None
    suppressors: bool = False
    amplifiers: bool = False
    regime: str | None = None
    proved_regime: str | None = None
    where: str | None = None
    sort: str | None = None
    descending: bool = False
    limit: int | None = None
    r: Number | None = None

    def __post_init__(self) -> None:
        for field in ("order", "limit"):
            if (value := getattr(self, field)) is not None:
                object.__setattr__(self, field, whole_number(value, f"the {field}"))
        if self.r is not None:
            if len(points := parse_values(self.r)) > 1:
                raise InputError("give one value of r; the table `fixation` has them all")
            object.__setattr__(self, "r", points[0])
        if self.suppressors and self.amplifiers:
            raise InputError("no graph is both a suppressor and an amplifier candidate")
        if self.order is not None and not 2 <= self.order < 2**31:
            raise InputError(f"an order is at least 2 and fits 31 bits, unlike {self.order}")
        if self.limit is not None and self.limit < 0:
            raise InputError(f"the limit cannot be negative, as {self.limit} is")
        if self.descending and self.sort is None:
            raise InputError("a descending order needs a column to sort by")
        for name in (self.regime, self.proved_regime):
            if name is not None:
                check_regime(name)

    @property
    def condition(self) -> str | None:
        """Return the SQL condition that `Database.caveats` checks, which here is all of `where`."""
        return self.where

    @property
    def may_match_amplifiers(self) -> bool:
        return not self.suppressors and self.regime in (None, AMPLIFIER)

    def is_all_kept(self, settings: Settings) -> bool:
        """Return whether `settings.keep` stores every graph that could pass. It treats "all" as it does "notable"."""
        if settings.keep == "suppressors":
            return self.proved_regime == SUPPRESSOR
        is_notable_by_proof = settings.keeps_by_proof and self.proved_regime not in (None, AMPLIFIER)
        return is_notable_by_proof or not self.may_match_amplifiers

    @property
    def candidates_for(self) -> str | None:
        """Return the grid regime that the filters ask for, or None if they ask for none, or for a proved one too."""
        wanted = SUPPRESSOR if self.suppressors else AMPLIFIER if self.amplifiers else self.regime
        return None if self.proved_regime else wanted

    def columns(self, settings: Settings) -> tuple[str, ...]:
        """Return the columns that `query` and `export` give by default."""
        return GraphRow._fields if self.r is None else GraphRow._fields + point_columns(settings)

    def _checked_source(self, columns: Sequence[str], settings: Settings | None) -> str:
        """Return the SQL to select from, with the values at any `r`. Refuse unknown `columns` and sort keys."""
        source, known = "graph_details", GRAPH_COLUMNS
        if self.r is not None and settings is not None:
            source = graphs_at_point(settings, settings.point(parse_fitness(self.r)))
            known += point_columns(settings)
        for column in (*columns, self.sort):
            if column not in (*known, None, "row_id"):
                if column in FixationRow._fields and self.r is None:
                    raise InputError(f"the column {column!r} needs a point of the grid: give -r")
                raise InputError(f"there is no column {column!r}; the columns are {', '.join(known)}")
        return source

    def statement(self, columns: Sequence[str], settings: Settings | None = None) -> tuple[str, list[Any]]:
        """Return the SELECT of these `columns`, and the values to bind. With `r`, it needs the file's `settings`."""
        source = self._checked_source(columns, settings)
        required = required_values(self)
        conditions = [f"{column} = ?" for column in required]
        if self.where:
            conditions.append(f"({self.where}\n)")  # the line break ends a trailing comment
        text = f"SELECT {', '.join(columns)} FROM {source} AS graphs WHERE {' AND '.join(conditions) or 1}"
        if self.sort:
            text += f" ORDER BY {self.sort} IS NULL, {self.sort} {'DESC' if self.descending else 'ASC'}, graph6"
        return f"{text} LIMIT ?", [*required.values(), -1 if self.limit is None else min(self.limit, 2**62)]


def required_values(selection: Selection) -> dict[str, Any]:
    """Return the value that a graph must have in each column, to pass the filters other than `where`."""
    values = {
        "n": selection.order,
        "suppressor_candidate": 1 if selection.suppressors else None,
        "amplifier_candidate": 1 if selection.amplifiers else None,
        "grid_regime": selection.regime,
        "regime": selection.proved_regime,
    }
    return {column: value for column, value in values.items() if value is not None}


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
    """This Selection makes its `where` from ranges of columns, which SQLite and DuckDB read alike, unlike free SQL.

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
