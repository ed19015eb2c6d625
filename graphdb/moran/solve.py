"""This module solves the graphs that a user brings, with no database."""

import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from graphdb.arrays import Bools
from graphdb.errors import GraphdbError, TooLargeError, located
from graphdb.graphs.batch import Batch, in_batches
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.moran import choice
from graphdb.moran.choice import Request
from graphdb.moran.exact.chain import Chain
from graphdb.moran.exact.direct import exact_values
from graphdb.moran.fitness import Fitness, Grid
from graphdb.moran.orbits import Orbits
from graphdb.moran.pointwise.threads import ALTERNATIVES
from graphdb.moran.precision import ROUNDOFF, SMALLEST_DOUBLE, USABLE_ACCURACY, check_float_mode
from graphdb.moran.process.floats import SMALLEST_RATE, neutral_rates
from graphdb.moran.process.model import Model, Start, starting_from
from graphdb.moran.process.theorems import is_isothermal, is_regular
from graphdb.moran.rational import sign, signed_float
from graphdb.moran.solution import Solution, time_as_double
from graphdb.moran.values import Values, ValueTable, in_float_range


def _solution(
    graph: Graph, graph6: str, model: Model, r: Fitness, numbers: Sequence[float], exact: Fraction | None = None
) -> Solution:
    """Return the Solution whose Φ, Φ0, Δ and error bound are these numbers."""
    phi, phi0, delta, bound = numbers
    solver = "float" if exact is None else "exact"
    fields = graph6, graph.n, graph.name, model, r, phi, phi0, delta, bound, sign(delta), solver, exact
    return Solution(*fields, directed=graph.directed, weighted=graph.weighted)


def _with_vertices(solution: Solution, graph: Graph, rows: Sequence[Iterable[Any]], times: bool) -> Solution:
    """Return a copy with values by vertex. `rows` has Φ, and with `times` the absorption and fixation times too."""

    def labelled(row: int, convert: Callable[[Any], Any]) -> dict[Hashable, Any]:
        return {graph.label(vertex): convert(value) for vertex, value in enumerate(rows[row])}

    exact = None if solution.phi_exact is None else labelled(0, Fraction)
    absorption, fixation = (labelled(row, time_as_double) if times else None for row in (1, 2))
    solution = replace(solution, by_vertex=labelled(0, float), by_vertex_exact=exact)
    return replace(solution, absorption_time_by_vertex=absorption, fixation_time_by_vertex=fixation)


def _solve_exactly(graph: Graph, chain: Chain, grid: Grid, request: Request) -> Iterator[Solution]:
    found = exact_values(chain, grid, request.times, request.per_vertex)
    check_float_mode()
    graph6 = canonical_graph6(graph)
    for r, value in zip(grid, found, strict=True):
        phi0 = request.model.law.well_mixed(graph.n, r, request.model.start_size)
        bound = ROUNDOFF * float(max(value.phi, phi0)) + SMALLEST_DOUBLE
        numbers = float(value.phi), float(phi0), signed_float(value.phi - phi0), bound
        solution = _solution(graph, graph6, request.model, Fitness(r), numbers, value.phi)
        if request.per_vertex:
            by_vertex = [value.by_vertex, *zip(*value.times_by_vertex, strict=True)]
            solution = _with_vertices(solution, graph, by_vertex, request.times)
        yield solution.with_times(value.times) if request.times else solution


def _settle_doubts(graph: Graph, solutions: list[Solution], left: Bools, by_theorem: Bools, request: Request) -> None:
    """Replace the solutions that are marked `left` by exact ones, in place. If that will be slow, warn first.

    If it costs too much, warn of each doubt and set uncertain signs to None, or raise if a value is of no use.
    """
    points = np.flatnonzero(left).tolist()
    try:
        chain = choice.fallback_chain(graph, request.model)
    except TooLargeError as error:
        for point in points:
            found = solutions[point]
            if not in_float_range((found.r,))[0]:
                raise TooLargeError(f"the float solver takes r from 1e-6 to 1e6, and {error}") from None
            if not found.error_bound < USABLE_ACCURACY:
                if graph.weighted and np.isnan(neutral_rates(Batch.from_graphs([graph]), request.model.law)).any():
                    raise TooLargeError(f"floats take no arc with a share under {SMALLEST_RATE}, and {error}") from None
                problem = f"the float solver did not converge at r = {found.r}, and {error}; {ALTERNATIVES}"
                raise GraphdbError(problem) from None
            certain = by_theorem[point] or abs(found.delta) > found.error_bound
            solutions[point] = replace(found, sign=found.sign if certain else None)
            what = "the usual accuracy" if certain else "the sign of Δ"
            warnings.warn(f"{graph.name or found.graph6}: {what} is not certified at r = {found.r}", stacklevel=2)
        return
    if len(chain) > choice.TIE_CHAIN:
        notice = f"floats leave doubt, so {len(chain):,} orbits are solved exactly; that can take minutes"
        warnings.warn(notice, stacklevel=2)
    exact = _solve_exactly(graph, chain, tuple(request.grid[point] for point in points), request)
    for point, solution in zip(points, exact, strict=True):
        solutions[point] = solution


def _solutions_from_table(
    table: ValueTable, left: Bools, graphs: list[Graph], names: list[str], request: Request
) -> Iterator[Solution]:
    """Yield a Solution for each graph and r, after `_settle_doubts` on the uncertified cells, which `left` marks."""
    rows = np.stack(np.broadcast_arrays(table.phi, table.phi0, table.delta, table.error), axis=2).tolist()
    grid = list(map(Fitness, request.grid))
    for index, (graph, graph6) in enumerate(zip(graphs, names, strict=True)):
        solutions = []
        for point, numbers in enumerate(rows[index]):
            solution = _solution(graph, graph6, request.model, grid[point], numbers)
            if table.by_vertex is not None:
                solution = _with_vertices(solution, graph, table.by_vertex[index, point].tolist(), request.times)
            solutions.append(solution if table.times is None else solution.with_times(table.times[index, point]))
        if left[index].any():
            with located(graph.name):
                _settle_doubts(graph, solutions, left[index], table.by_theorem[index], request)
        yield from solutions


def _solve_batch(graphs: list[Graph], request: Request) -> Iterator[Solution]:
    values = Values(Batch.from_graphs(graphs), request.grid, request.model, request.times, request.per_vertex)
    left = choice.fill_by_floats(values, runner=request.runner)
    return _solutions_from_table(values, left, graphs, values.batch.canonical().graph6(), request)


def _solve_lumped(graph: Graph, orbits: Orbits, request: Request) -> Iterator[Solution]:
    isothermal = np.array([is_isothermal(graph, request.model.law)])
    fair = request.model.is_fair(graph.directed, is_regular(graph))
    table = ValueTable(graph.n, isothermal, request.grid, request.model, request.times, request.per_vertex, fair)
    left = choice.fill_lumped(table, orbits, request.runner)
    return _solutions_from_table(table, left, [graph], [canonical_graph6(graph)], request)


def _solve_alone(graph: Graph, request: Request) -> Iterator[Solution]:
    """Solve one graph exactly, on its orbits or on all its states, as `choose_chain` decides."""
    with located(graph.name):
        chain = choice.choose_chain(graph, request)
        if isinstance(chain, Chain):
            return _solve_exactly(graph, chain, request.grid, request)
        return _solve_batch([graph], request) if chain is None else _solve_lumped(graph, chain, request)


def solve_graphs(graphs: Iterable[Graph], request: Request, start: Start | None = None) -> Iterator[Solution]:
    """Yield a Solution for each graph, and within it for each r. `start` has the labels of the first mutants."""
    choice.check_solver(request.solver)
    if start is not None:  # its labels name other vertices in each graph, so each goes alone
        for graph in graphs:
            model = starting_from(request.model, graph, start)
            labels = tuple(map(graph.label, model.mutants))
            yield from (replace(found, start=labels) for found in solve_graphs([graph], replace(request, model=model)))
        return
    size = min(512, 20_000 // len(request.grid))
    for batch in in_batches(graphs, lambda order: size if choice.solves_in_batches(order, request.solver) else 1):
        is_small = choice.solves_in_batches(batch[0].n, request.solver)
        yield from _solve_batch(batch, request) if is_small else _solve_alone(batch[0], request)
