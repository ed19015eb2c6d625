"""What comes out of a database."""

from collections import namedtuple
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, starmap
from typing import Any, NamedTuple, Self, get_args

from graphdb.graphs import graph6
from graphdb.graphs.graph import Graph
from graphdb.moran.regimes import Root


@dataclass(frozen=True)
class Rows:
    """A stream of rows. It can be read once."""

    columns: list[str]
    batches: Iterable[list[Any]]

    def __iter__(self) -> Iterator[Any]:
        return chain.from_iterable(self.batches)


class NamedRows(starmap):
    """A stream of named tuples that knows its columns, even if it is empty."""

    columns: Sequence[str]

    def __new__(cls, kind: Any, rows: Rows) -> Self:
        stream: Any = super().__new__(cls, kind, rows)
        stream.columns = kind._fields
        return stream


class GraphRow(NamedTuple):
    """A row of `graphs`, and the proved regime if there is one."""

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
        """`regime`, by its name in `graphs`."""
        return self.regime


def column_type(column: str) -> type:
    """str, float or int. The columns that `fixation` adds are all float."""
    declared = (GraphRow.__annotations__ | {"method": str, "proved_regime": str, "below_one": str}).get(column, float)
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
    """A GraphRow and a FixationRow in one."""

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
