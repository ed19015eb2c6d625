"""What `solve` gives for one graph at one r."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from graphdb.graphs.graph import Graph
from graphdb.moran.process.model import Model


@dataclass(frozen=True)
class Solution:
    """Φ of one graph at one r. `error_bound` covers both `phi` and `delta`."""

    graph6: str
    n: int
    name: str | None
    model: Model
    r: Fraction
    phi: float
    phi0: float
    delta: float
    error_bound: float
    sign: int | None  # the true sign of Δ; None if no solver could certify it
    solver: str
    phi_exact: Fraction | None = None
    by_vertex: dict[Hashable, float] | None = None
    by_vertex_exact: dict[Hashable, Fraction] | None = None
    absorption_time: float | None = None
    fixation_time: float | None = None
    fixation_time_unweighted: float | None = None
    directed: bool = False
    weighted: bool = False  # `graph6` names the graph without its weights and loops
    absorption_time_by_vertex: dict[Hashable, float | None] | None = None
    fixation_time_by_vertex: dict[Hashable, float | None] | None = None
    start: tuple[Hashable, ...] | None = None  # the labels of a starting set

    def with_times(self, times: Iterable[float | Fraction]) -> Solution:
        absorption, weighted, unweighted = map(_time, times)
        return replace(self, absorption_time=absorption, fixation_time=weighted, fixation_time_unweighted=unweighted)


def _time(value: float | Fraction) -> float | None:
    """None for a time that floats did not find, or cannot hold."""
    return float(value) if value < sys.float_info.max else None


def with_vertices(solution: Solution, graph: Graph, by_vertex: Sequence[Iterable[Any]], times: bool) -> Solution:
    """`by_vertex` has Φ, and with `times` the absorption and the fixation time, of each starting vertex."""

    def labelled(row: int, convert: Callable[[Any], Any]) -> dict[Hashable, Any]:
        return {graph.label(vertex): convert(value) for vertex, value in enumerate(by_vertex[row])}

    exact = None if solution.phi_exact is None else labelled(0, Fraction)
    solution = replace(solution, by_vertex=labelled(0, float), by_vertex_exact=exact)
    if not times:
        return solution
    return replace(solution, absorption_time_by_vertex=labelled(1, _time), fixation_time_by_vertex=labelled(2, _time))
