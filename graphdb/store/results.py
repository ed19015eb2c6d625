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
    """A GraphRow is what a database knows of one graph. The page on the schema defines each column in full.

    Attributes:
        graph6, n, edges: the graph's canonical name, and its numbers of vertices and edges.
        regime: the regime that is proved for all r > 1, or None if there is no proof.
        grid_regime: the regime that the stored values of r suggest, which is only a candidate.
        suppressor_candidate, amplifier_candidate: 1 if `grid_regime` is that one word.
        isothermal: 1 if Δ is 0 for every r.
        solver, error_bound: how the values were computed, and a bound on the error of each.
        min_delta, max_delta: the extremes of Δ over the stored values of r above 1.
        weak_selection_sign, strong_selection_sign: the sign of Δ just above r = 1, and for all large r.
        degree_sequence, min_degree, max_degree, degree_variance: the degrees of the vertices, and their summaries.
        temperature_variance: how unevenly the vertices are replaced.
        triangles, diameter, bipartite, automorphisms: the usual invariants; the last counts the graph's symmetries.
        rule, init: the model.
    """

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
    """A FixationRow has the stored values of one graph at one fitness.

    Attributes:
        r, phi, phi0, delta: the fitness, Φ, its value Φ0 on the complete graph, and Δ = Φ - Φ0 with its true sign.
        absorption_time, fixation_time, fixation_time_unweighted: the times of a Solution, if the file has them.
    """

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
    """A StoredGraph is everything that a database holds of one graph.

    Attributes:
        row, fixation: its columns, and its values at each stored r.
        method, slope_at_one: how its regime was proved, and Δ'(1). Both are None if there is no proof.
        crossings, crossing_intervals: each r > 1 at which Δ changes sign, and an interval that certainly holds it.
            Both are also empty if there is no proof.
    """

    row: GraphRow
    fixation: list[FixationRow]
    crossings: list[float]
    method: str | None = None
    slope_at_one: float | None = None
    crossing_intervals: Sequence[Root] = ()
