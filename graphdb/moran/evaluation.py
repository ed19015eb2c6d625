"""This module fills in the values and the proofs of the graphs of a database."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from graphdb.errors import TooLargeError
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import MAX_CANONICAL_ORDER
from graphdb.moran.choice import LARGE_ORDER, cells_to_solve, fill_by_floats, pencil_takes
from graphdb.moran.exact.chain import MAX_STATES, build_chain
from graphdb.moran.exact.direct import fill_exactly
from graphdb.moran.exact.proof import prove_graph
from graphdb.moran.fitness import Grid
from graphdb.moran.pointwise.all_states import SPREAD_ORDER
from graphdb.moran.process.model import Model
from graphdb.moran.proving import Proofs
from graphdb.moran.values import Values


def _exact_order(model: Model, directed: bool) -> int:
    """Return the order up to which a database proves every graph exactly, since that takes only seconds."""
    return 5 if directed else 7 if model.law.is_linear else 6


def _skips_floats(order: int, model: Model, solver: str, directed: bool) -> bool:
    if solver == "auto":
        return not _exact_order(model, directed) < order <= LARGE_ORDER
    return solver == "exact"


def check_storable(graph: Graph, model: Model, solver: str) -> None:
    """Raise TooLargeError if the graph is too large for a database with this solver."""
    if graph.n > (limit := LARGE_ORDER if solver == "float" else MAX_CANONICAL_ORDER):
        raise TooLargeError(f"with the {solver} solver a database takes graphs up to order {limit}")
    if 2**graph.n > MAX_STATES and _skips_floats(graph.n, model, solver, graph.directed):
        build_chain(graph, model)


def proofs_per_chunk(order: int) -> int:
    """Return how many graphs of this order the exact prover takes in about a second."""
    return max(1, 2**23 // 6**order)


def graphs_per_chunk(order: int, grid: Grid, model: Model, times: bool, solver: str, directed: bool = False) -> int:
    """Return how many graphs of this order `evaluate` takes in about a second."""
    if _skips_floats(order, model, solver, directed):
        return proofs_per_chunk(order)
    states, least_points = (2**23, 40) if pencil_takes(order, model, not directed) and not times else (2**19, 10)
    return max(1, min(8192, states * 40 // max(least_points, len(grid)) >> order))


class Evaluation(NamedTuple):
    solvers: list[str]  # of each graph's values
    fallbacks: int  # graphs whose values or regime the floats left to exact arithmetic
    proofs: Proofs


def _mark_vanishing(values: Values) -> None:
    """Mark as isothermal each further graph whose Δ is 0 on the grid, if an exact proof shows that for all r."""
    vanishes_on_grid = ~values.delta.any(axis=1) & ~values.by_theorem.all(axis=1)
    for index in np.flatnonzero(vanishes_on_grid).tolist():
        with suppress(TooLargeError):
            values.isothermal[index] = prove_graph(values.batch.graph(index), values.model).delta.top.is_zero()


def _fill_from_exact_proofs(values: Values, proofs: Proofs) -> Evaluation:
    if values.times is not None:
        fill_exactly(values, fill_by_floats(values))
    proofs.prove_exactly(range(len(values.batch)))
    for index in range(len(values.batch)):
        for point, r in enumerate(values.grid):
            values.set_exact(index, point, proofs.exact[index].phi(r))
    _mark_vanishing(values)
    return Evaluation(["exact"] * len(values.batch), 0, proofs)


def evaluate(values: Values, solver: str, with_proofs: bool) -> Evaluation:
    """Fill in and certify every value. Try to prove the regimes too, if `with_proofs` is set or that costs little."""
    batch, model, has_times = values.batch, values.model, values.times is not None
    skips_floats, proofs = _skips_floats(batch.n, model, solver, batch.directed), Proofs(batch, model)
    if skips_floats and batch.n <= _exact_order(model, batch.directed) and not (has_times and solver == "exact"):
        return _fill_from_exact_proofs(values, proofs)
    fell_back = np.zeros(len(batch), bool)
    if skips_floats:
        fill_exactly(values, cells_to_solve(values))
    else:
        fill_exactly(values, left := fill_by_floats(values, proofs.above))
        fell_back, proofs.pencil_has_run = (left & ~values.by_theorem).any(axis=1), not has_times
    _mark_vanishing(values)
    solvers = ["exact"] * len(batch) if skips_floats else np.where(fell_back, "float+exact", "float").tolist()
    if with_proofs and batch.n >= SPREAD_ORDER:  # with few orbits, that is quicker than hundreds of solves
        proofs.prove_exactly(np.flatnonzero(~values.isothermal).tolist(), only_if_quick=True)
    if with_proofs or pencil_takes(batch.n, model, batch.is_simple):
        by_choice = set(proofs.exact)
        fell_back[list(proofs.prove().exact.keys() - by_choice)] = True
    return Evaluation(solvers, int(fell_back.sum()), proofs)
