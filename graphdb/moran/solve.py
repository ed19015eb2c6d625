"""Solves the graphs that a user brings, with no database."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby, islice

import numpy as np

from graphdb.errors import GraphdbError, TooLargeError, located
from graphdb.graphs.batch import Batch
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.moran import solvers
from graphdb.moran.chain import Chain
from graphdb.moran.exact.direct import ExactValue, exact_phi, solve_directly
from graphdb.moran.fitness import Grid
from graphdb.moran.floats.fill import fill_iteratively, in_float_range
from graphdb.moran.model import Model
from graphdb.moran.precision import ROUNDOFF, SMALLEST_DOUBLE
from graphdb.moran.rational import sign
from graphdb.moran.values import Values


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

    def with_times(self, times: Iterable[float | Fraction]) -> Solution:
        absorption, weighted, unweighted = map(float, times)
        return replace(self, absorption_time=absorption, fixation_time=weighted, fixation_time_unweighted=unweighted)


@dataclass(frozen=True)
class Request:
    grid: Grid
    model: Model
    solver: str = "auto"
    per_vertex: bool = False
    times: bool = False


def _solve_exactly(graph: Graph, chain: Chain, grid: Grid, request: Request) -> Iterator[Solution]:
    if request.per_vertex or request.times:
        found: Iterable[ExactValue] = (solve_directly(chain, r, request.times) for r in grid)
    else:
        found = [ExactValue(phi) for phi in exact_phi(chain, grid)]
    graph6 = canonical_graph6(graph)
    for r, value in zip(grid, found, strict=True):
        phi0 = request.model.law.well_mixed(graph.n, r)
        delta = value.phi - phi0
        solution = Solution(
            graph6,
            graph.n,
            graph.name,
            request.model,
            r,
            float(value.phi),
            float(phi0),
            float(delta) or sign(delta) * SMALLEST_DOUBLE,  # underflow must not lose the sign
            ROUNDOFF * float(max(value.phi, phi0)) + SMALLEST_DOUBLE,
            sign(delta),
            "exact",
            value.phi,
            directed=graph.directed,
            weighted=graph.weighted,
        )
        if request.per_vertex:
            exact = {graph.label(vertex): phi for vertex, phi in enumerate(value.by_vertex)}
            solution = replace(solution, by_vertex_exact=exact, by_vertex={k: float(v) for k, v in exact.items()})
        yield solution.with_times(value.times) if request.times else solution


def _settle(graph: Graph, solutions: list[Solution], points: list[int], request: Request) -> None:
    """Replace the solutions at these points by exact ones, where that is affordable."""
    try:
        chain = solvers.fallback_chain(graph, request.model)
    except TooLargeError as error:
        for point in points:
            found = solutions[point]
            if not in_float_range((found.r,))[0]:
                raise TooLargeError(f"the float solver takes r from 1e-6 to 1e6, and {error}") from None
            if not found.error_bound < 1e-9:
                raise GraphdbError(f"the float solver did not converge at r = {found.r}, and {error}") from None
            certain = abs(found.delta) > found.error_bound
            solutions[point] = replace(found, sign=found.sign if certain else None)
            what = "the usual accuracy" if certain else "the sign of Δ"
            warnings.warn(f"{graph.name or found.graph6}: {what} is not certified at r = {found.r}", stacklevel=2)
        return
    exact = _solve_exactly(graph, chain, tuple(request.grid[point] for point in points), request)
    for point, solution in zip(points, exact, strict=True):
        solutions[point] = solution


def _solve_in_floats(graphs: list[Graph], request: Request) -> Iterator[Solution]:
    values = Values(Batch.from_graphs(graphs), request.grid, request.model, request.times)
    if request.per_vertex:
        everything = np.ones(values.phi.shape, bool)
        by_vertex = np.zeros((*values.phi.shape, values.batch.n))
        by_vertex[everything & (in_range := in_float_range(request.grid))] = fill_iteratively(values, everything).phi
        left = values.doubtful() | values.unconverged | ~in_range
    else:
        left = solvers.fill_by_floats(values)
    rows = np.stack(np.broadcast_arrays(values.phi, values.phi0, values.delta, values.error), axis=2).tolist()
    for index, (graph, graph6) in enumerate(zip(graphs, values.batch.canonical()[0].graph6(), strict=True)):
        solutions = []
        for point, (phi, phi0, delta, error) in enumerate(rows[index]):
            r = request.grid[point]
            solution = Solution(
                graph6, graph.n, graph.name, request.model, r, phi, phi0, delta, error, sign(delta), "float"
            )
            if request.per_vertex:
                labelled = {graph.label(v): value for v, value in enumerate(by_vertex[index, point].tolist())}
                solution = replace(solution, by_vertex=labelled)
            solutions.append(solution if values.times is None else solution.with_times(values.times[index, point]))
        if left[index].any():
            with located(graph.name):
                _settle(graph, solutions, np.flatnonzero(left[index]).tolist(), request)
        yield from solutions


def solve_graphs(graphs: Iterable[Graph], request: Request) -> Iterator[Solution]:
    """Solutions in the order of the graphs, and for each in the order of the grid."""
    solvers.check_solver(request.solver)
    for order, run in groupby(graphs, lambda graph: graph.n):
        if solvers.solves_in_batches(order, request.solver):
            while batch := list(islice(run, max(1, min(512, 20_000 // len(request.grid))))):
                yield from _solve_in_floats(batch, request)
            continue
        for graph in run:
            with located(graph.name):
                chain = solvers.exact_chain(graph, request.model, request.solver)
            if chain is None:
                yield from _solve_in_floats([graph], request)
            else:
                yield from _solve_exactly(graph, chain, request.grid, request)
