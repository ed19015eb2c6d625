"""Which solver runs, and the limits of each. docs/method.md has the same list.

A value goes down this list until its accuracy and its sign are certified:

1. a theorem, which `Values` applies;
2. the pencil, for all r at once;
3. the iterative solver, for one r at a time;
4. the exact solver.

A database takes the small orders straight to the exact prover, and a large graph with few orbits skips the floats.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphdb.errors import InputError, TooLargeError
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import MAX_CANONICAL_ORDER
from graphdb.moran.chain import MAX_STATES, Chain, build_chain
from graphdb.moran.exact.direct import fill_exactly
from graphdb.moran.exact.proof import Proof, prove_graph
from graphdb.moran.fitness import Grid
from graphdb.moran.floats import iterative, pencil
from graphdb.moran.floats.fill import fill_by_pencil, fill_iteratively, in_float_range
from graphdb.moran.floats.simd import instruction_set as instruction_set
from graphdb.moran.model import SOLVER_CHOICES, Model
from graphdb.moran.values import Values

# Above the pencil's orders, a chain this small is solved faster exactly than over all 2^N states.
_SMALL_CHAIN = 600
# The most that `solve` spends on a sign that floating point leaves open.
_FALLBACK_CHAIN = 2100


def check_solver(solver: str) -> None:
    if solver not in SOLVER_CHOICES:
        raise InputError(f"the solver must be one of {', '.join(SOLVER_CHOICES)}, not {solver!r}")


def _floats_take(order: int) -> bool:
    return iterative.MIN_ORDER <= order <= iterative.MAX_ORDER


def _pencil_takes(order: int, model: Model) -> bool:
    return model.law.is_linear and order <= pencil.MAX_ORDER


def fill_by_floats(values: Values) -> NDArray[np.bool_]:
    """Steps 2 and 3. Returns the cells that are left for the exact solver."""
    order, everything = values.batch.n, np.ones(values.phi.shape, bool)
    if not _floats_take(order):
        return everything
    if values.times is not None:
        fill_iteratively(values, everything)
        return values.doubtful() | values.inside_graph_bound() | values.unconverged | ~in_float_range(values.grid)
    if _pencil_takes(order, values.model):
        fill_by_pencil(values)
        fill_iteratively(values, values.doubtful())
        # The iterative solver's bounds are about a hundred times tighter.
        retry = values.inside_graph_bound().any(axis=1, keepdims=True)
    else:
        retry = everything
    fill_iteratively(values, retry & ~values.by_theorem)
    return values.doubtful() | values.inside_graph_bound()


# The graphs that a user brings.


def solves_in_batches(order: int, solver: str) -> bool:
    return solver != "exact" and iterative.MIN_ORDER <= order <= pencil.MAX_ORDER


def exact_chain(graph: Graph, model: Model, solver: str) -> Chain | None:
    """The chain to solve exactly; None if floats should take this graph."""
    if solver == "exact" or not _floats_take(graph.n):
        try:
            if solver == "float" and graph.n > iterative.MAX_ORDER:
                raise TooLargeError("the graph is too large for the float solver")
            return build_chain(graph, model)
        except TooLargeError as error:
            if graph.n <= iterative.MAX_ORDER:
                raise TooLargeError(f"{error}; the float solver takes it (leave out --exact)") from None
            raise TooLargeError(
                f"{error}; floats go up to order {iterative.MAX_ORDER}, and `graphdb simulate` estimates any graph"
            ) from None
    if solver == "auto" and graph.n > pencil.MAX_ORDER:
        with suppress(TooLargeError):
            return build_chain(graph, model, _SMALL_CHAIN)
    return None


def fallback_chain(graph: Graph, model: Model) -> Chain:
    """Step 4, where it is affordable; otherwise TooLargeError."""
    return build_chain(graph, model, _FALLBACK_CHAIN)


# The graphs of a database.


def _starts_exactly(order: int, model: Model, solver: str) -> bool:
    if solver == "auto":
        return not model.law.exact_order < order <= iterative.MAX_ORDER
    return solver == "exact"


def check_storable(graph: Graph, model: Model, solver: str) -> None:
    """Raises TooLargeError if `evaluate` could not take the graph."""
    if graph.n > (limit := iterative.MAX_ORDER if solver == "float" else MAX_CANONICAL_ORDER):
        raise TooLargeError(f"with the {solver} solver a database takes graphs up to order {limit}")
    if 2**graph.n > MAX_STATES and _starts_exactly(graph.n, model, solver):
        build_chain(graph, model)


def proofs_per_chunk(order: int) -> int:
    return max(1, 2**23 // 6**order)


def graphs_per_chunk(order: int, grid: Grid, model: Model, times: bool, solver: str) -> int:
    """Enough for a fraction of a second of `evaluate`."""
    if _starts_exactly(order, model, solver):
        return proofs_per_chunk(order)
    states = 2**21 if _pencil_takes(order, model) and not times else 2**16
    return max(1, min(2048, states * 40 // max(40, len(grid)) >> order))


class Evaluation(NamedTuple):
    solvers: list[str]  # of each graph
    fallbacks: int  # graphs that floats left to the exact solver
    proofs: list[Proof]  # of all the graphs, or of none


def evaluate(values: Values, solver: str) -> Evaluation:
    """Fill in and certify every value."""
    batch, model = values.batch, values.model
    if not _starts_exactly(batch.n, model, solver):
        fill_exactly(values, left := fill_by_floats(values))
        fell_back = (left & ~values.by_theorem).any(axis=1)
        return Evaluation(np.where(fell_back, "float+exact", "float").tolist(), int(fell_back.sum()), [])
    proofs = []
    if batch.n > model.law.exact_order or (values.times is not None and solver == "exact"):
        fill_exactly(values, ~values.by_theorem | (values.times is not None))
    else:
        if values.times is not None:
            fill_exactly(values, fill_by_floats(values))
        proofs = [prove_graph(batch.graph(index), model) for index in range(len(batch))]
        for index, proof in enumerate(proofs):
            for point, r in enumerate(values.grid):
                values.set_exact(index, point, proof.phi(r))
    return Evaluation(["exact"] * len(batch), 0, proofs)
