"""The filters that query, export, prove and plot share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from graphdb.errors import InputError, whole_number
from graphdb.moran.regimes import AMPLIFIER, check_regime
from graphdb.store.results import GraphRow

_COLUMNS = (*GraphRow._fields, "slope_at_one", "method")


def check_columns(columns: Sequence[str | None], known_columns: Sequence[str]) -> None:
    """Names cannot be bound, so only known ones may enter a statement."""
    for column in columns:
        if column not in known_columns:
            raise InputError(f"there is no column {column!r}; the columns are {', '.join(known_columns)}")


@dataclass(frozen=True)
class Selection:
    """`regime` is the grid's and `proved_regime` the proof's. `where` is SQL, run as it is, read-only."""

    order: int | None = None
    suppressors: bool = False
    amplifiers: bool = False
    regime: str | None = None
    proved_regime: str | None = None
    where: str | None = None
    sort: str | None = None
    descending: bool = False
    limit: int | None = None

    def __post_init__(self) -> None:
        for field in ("order", "limit"):
            if (value := getattr(self, field)) is not None:
                object.__setattr__(self, field, whole_number(value, f"the {field}"))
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
    def may_match_amplifiers(self) -> bool:
        return not self.suppressors and self.regime in (None, AMPLIFIER)

    def statement(self, columns: Sequence[str]) -> tuple[str, list[Any]]:
        """The SELECT, and the values to bind."""
        check_columns([column for column in (*columns, self.sort) if column not in (None, "row_id")], _COLUMNS)
        tests = {
            "n": self.order,
            "suppressor_candidate": self.suppressors or None,
            "amplifier_candidate": self.amplifiers or None,
            "grid_regime": self.regime,
            "regime": self.proved_regime,
        }
        values: list[Any] = [value for value in tests.values() if value is not None]
        conditions = [f"{column} = ?" for column, value in tests.items() if value is not None]
        if self.where:
            conditions.append(f"({self.where}\n)")  # the line break ends a trailing comment
        text = f"SELECT {', '.join(columns)} FROM graph_details AS graphs WHERE {' AND '.join(conditions) or 1}"
        if self.sort:
            text += f" ORDER BY {self.sort} IS NULL, {self.sort} {'DESC' if self.descending else 'ASC'}, graph6"
        return f"{text} LIMIT ?", [*values, -1 if self.limit is None else min(self.limit, 2**62)]
