"""This module defines the types of what comes out of a database."""

from collections import namedtuple
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, starmap
from typing import Any, NamedTuple, Self, get_args, get_type_hints

from graphdb.graphs import graph6
from graphdb.graphs.graph import Graph
from graphdb.moran.regimes import Root
from graphdb.store.records import OrderStatus


@dataclass(frozen=True)
class Rows:
    """This is a stream of rows, which can be read once."""

    columns: list[str]
    batches: Iterable[list[Any]]

    def __iter__(self) -> Iterator[Any]:
        return chain.from_iterable(self.batches)


class NamedRows(starmap):
    """This is a stream of named tuples that knows its columns, even if it is empty."""

    columns: Sequence[str]

    def __new__(cls, kind: Any, rows: Rows) -> Self:
        stream: Any = super().__new__(cls, kind, rows)
        stream.columns = kind._fields
        return stream


class GraphRow(NamedTuple):
    """This is a row of `graphs`. Its `regime` is the proved regime, if there is one."""

    graph6: str
    n: int
    edges: int
    grid_regime: str | None
    suppressor_candidate: int
    amplifier_candidate: int
    isothermal: int
    solver: str
    error_bound: float
    min_delta: float | None
    max_delta: float | None
    strong_selection_sign: int | None
    degree_sequence: str
    min_degree: int
    max_degree: int
    degree_variance: float
    temperature_variance: float
    triangles: int
    diameter: int
    bipartite: int
    automorphisms: int | float
    rule: str
    init: str
    regime: str | None
    weak_selection_sign: int | None = None

    @property
    def graph(self) -> Graph:
        return graph6.decode(self.graph6)

    @property
    def proved_regime(self) -> str | None:
        """Return `regime`, under the name that it has in `graphs`."""
        return self.regime


_DECLARED: dict[str, Any] = {
    **dict.fromkeys(("method", "proved_regime", "below_one", "numerator", "denominator", "key", "value"), str),
    **dict.fromkeys(("started", "program", "enumerator", "instruction_set"), str),
    **dict.fromkeys(("row_id", "id", "point", "orbits", "degree"), int),
    **get_type_hints(OrderStatus),
    **GraphRow.__annotations__,
}


def column_type(column: str) -> type:
    """Return str, float or int for a column of any documented table. Those that are not declared hold floats."""
    declared = _DECLARED.get(column, str if column.endswith("_exact") else float)
    kinds = get_args(declared) or (declared,)
    return str if str in kinds else float if float in kinds else int


class FixationRow(NamedTuple):
    r: float
    phi: float
    phi0: float
    delta: float
    absorption_time: float | None = None
    fixation_time: float | None = None
    fixation_time_unweighted: float | None = None


class GraphRowAtPoint(namedtuple("GraphRowAtPoint", GraphRow._fields + FixationRow._fields, defaults=[None] * 3)):  # type: ignore[misc]
    """This row has the fields of a GraphRow and then those of a FixationRow."""

    __slots__ = ()
    graph, proved_regime = GraphRow.graph, GraphRow.proved_regime


@dataclass(frozen=True)
class StoredGraph:
    row: GraphRow
    fixation: list[FixationRow]
    crossings: list[float]  # empty unless `row.regime` is proved
    method: str | None = None  # of the proof
    slope_at_one: float | None = None
    crossing_intervals: Sequence[Root] = ()
