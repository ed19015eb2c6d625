"""Which solver runs, and the limits of each. docs/method.md has the same list.

A value goes down this list until its accuracy and its sign are certified:

1. a theorem, which `Values` applies;
2. the pencil, for all r at once; or where it does not apply, a continuation along the grid;
3. the iterative solver, for one r at a time;
4. elimination, where weights keep the iterative solver from converging;
5. the exact solver.

A large graph with few orbits has floats on its lumped chain, or skips them where the exact solver is quicker.
A database takes the small orders straight to the exact prover.
Above those, the regime of a graph that the pencil takes goes down this list:

1. the theorem on isothermal graphs;
2. the pencil's enclosure, and then up to four more with wider foci and more sweeps;
3. the exact prover.
"""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphdb.errors import InputError, TooLargeError
from graphdb.graphs.batch import Batch
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import MAX_CANONICAL_ORDER
from graphdb.moran.exact.chain import MAX_STATES, Chain, build_chain, chain_on_orbits
from graphdb.moran.exact.direct import fill_exactly, is_quicker_than
from graphdb.moran.exact.proof import Proof, prove_graph
from graphdb.moran.exact.series import series_recurrence
from graphdb.moran.fitness import Grid
from graphdb.moran.orbits import Orbits, find_orbits
from graphdb.moran.pencil import series as pencil
from graphdb.moran.pencil.solver import enclose_again, fill_by_pencil
from graphdb.moran.pointwise import all_states
from graphdb.moran.pointwise.all_states import fill_iteratively
from graphdb.moran.pointwise.continuation import can_continue, fill_by_continuation
from graphdb.moran.pointwise.threads import ALTERNATIVES, ONE_THREAD, Runner, count_step
from graphdb.moran.precision import SOLVER_CHOICES
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Fact
from graphdb.moran.regimes import regime_code, regime_signs
from graphdb.moran.simd import instruction_set as instruction_set
from graphdb.moran.values import Table, Values
from graphdb.moran.verdicts import Verdicts

# Past this order, a sign that floats leave open is worth any chain that the exact solver takes.
# A database uses no floats there.
_LARGE_ORDER = 20
# No larger chain is solved faster exactly than in floats, which take about this long for each vertex and each r.
_QUICK_CHAIN, _FLOAT_SECONDS = 1300, 4e-4
# The most that `solve` spends on such a sign at lower orders.
_FALLBACK_CHAIN = 2100
MAX_ORBITS = 200_000
# An orbit costs about as much as this many of the 2^N states.
_STATES_PER_ORBIT = 64
# Enough for any graph of order 15. Elimination seldom takes more.
_STIFF_ORBITS = 2**15
# A picture names the regime of a graph with at most this many orbits, and this much work in its exact function.
_QUICK_PROOF_CHAIN, _QUICK_PROOF_WORK = 700, 10**10
# A tie under weak selection is worth this chain. Any graph of order 10 has fewer states, and takes a few seconds.
TIE_CHAIN = 1100


def check_solver(solver: str) -> None:
    if solver not in SOLVER_CHOICES:
        raise InputError(f"the solver must be one of {', '.join(SOLVER_CHOICES)}, not {solver!r}")


def _pencil_takes(order: int, model: Model, is_simple: bool) -> bool:
    has_bounds = model.law.states(Fact.BIRTH_DEATH_THEOREMS)
    return has_bounds and is_simple and not model.mutants and pencil.MIN_ORDER <= order <= pencil.MAX_ORDER


def _unsolved(table: Table) -> NDArray[np.bool_]:
    return ~table.by_theorem | table.has_details


def fill_lumped(table: Table, orbits: Orbits, runner: Runner) -> NDArray[np.bool_]:
    """For a table of one graph. Returns the cells that are left for the exact solver."""
    from graphdb.moran.pointwise.lumped.solver import fill_by_orbits  # SciPy is slow to import

    fill_by_orbits(table, 0, _unsolved(table)[0], orbits, runner)
    return table.doubtful()


def _fill_by_elimination(values: Values, runner: Runner) -> None:
    inaccurate = values.inaccurate()
    for index in np.flatnonzero(inaccurate.any(axis=1)).tolist():
        from graphdb.moran.pointwise.lumped.solver import fill_by_orbits

        with suppress(TooLargeError):
            orbits = find_orbits(values.batch.graph(index), _STIFF_ORBITS, start=values.model.mutants)
            fill_by_orbits(values, index, inaccurate[index], orbits, runner, may_iterate=False)


def fill_by_floats(values: Values, verdicts: Verdicts | None = None, runner: Runner = ONE_THREAD) -> NDArray[np.bool_]:
    """Steps 2 to 4. Returns the cells that are left for the exact solver. The pencil, if it runs, adds `verdicts`."""
    batch, wanted = values.batch, _unsolved(values)
    if not all_states.MIN_ORDER <= batch.n <= all_states.MAX_ORDER:
        return np.ones(wanted.shape, bool)
    by_pencil = _pencil_takes(batch.n, values.model, batch.is_simple) and not values.has_details
    if by_pencil or can_continue(batch.n, values.grid, bool(batch.weighted)):
        if by_pencil:
            fill_by_pencil(values, verdicts)
        else:
            fill_by_continuation(values)
        fill_iteratively(values, values.doubtful())
        # The iterative solver's bounds are about a hundred times tighter.
        wanted &= values.inside_graph_bound().any(axis=1, keepdims=True)
    fill_iteratively(values, wanted, runner)
    if batch.weighted:
        _fill_by_elimination(values, runner)
        return values.doubtful()  # no database holds it, so each value keeps its own bound
    return values.doubtful() | values.inside_graph_bound()


# The graphs that a user brings.


@dataclass(frozen=True)
class Request:
    """What `solve` is asked for, apart from the graphs."""

    grid: Grid
    model: Model
    solver: str = "auto"
    per_vertex: bool = False
    times: bool = False
    runner: Runner = ONE_THREAD


def solves_in_batches(order: int, solver: str) -> bool:
    return solver != "exact" and all_states.MIN_ORDER <= order <= pencil.MAX_ORDER


def choose_chain(graph: Graph, request: Request) -> Chain | Orbits | None:
    """Return a chain to solve exactly, or orbits to solve in floats, or None for floats on all 2^N states."""
    if request.solver == "exact" or graph.n < all_states.MIN_ORDER:
        try:
            return build_chain(graph, request.model)
        except TooLargeError as error:
            if graph.n <= all_states.MAX_ORDER:
                raise TooLargeError(f"{error}; the float solver takes it (leave out --exact)") from None
            raise TooLargeError(f"{error}; the float solver may take it (leave out --exact); {ALTERNATIVES}") from None
    orbits = orbits_for_floats(graph, request.model, request.runner)
    if request.solver == "auto" and orbits is not None and len(orbits) <= _QUICK_CHAIN:
        with suppress(TooLargeError):
            chain, seconds = chain_on_orbits(graph, request.model, orbits), _FLOAT_SECONDS * graph.n * len(request.grid)
            if is_quicker_than(seconds, chain, request.grid, request.times or request.per_vertex):
                return chain
    return orbits


def orbits_for_floats(graph: Graph, model: Model, runner: Runner) -> Orbits | None:
    """Return the orbits if they are few enough to pay, or None for all 2^N states. Raises TooLargeError."""
    limit = min(MAX_ORBITS, 2**graph.n // _STATES_PER_ORBIT)
    search = partial(find_orbits, graph, limit, start=model.mutants)
    try:
        return runner.run("orbits", [lambda control: search(partial(count_step, control))])[0]
    except TooLargeError as error:
        if graph.n <= all_states.MAX_ORDER:
            return None
        raise TooLargeError(
            f"the graph is too large to solve: its order is over {all_states.MAX_ORDER}, and {error}; {ALTERNATIVES}"
        ) from None


def fallback_chain(graph: Graph, model: Model) -> Chain:
    """Step 5, where it is affordable; otherwise TooLargeError."""
    return build_chain(graph, model, MAX_STATES if graph.n > _LARGE_ORDER else _FALLBACK_CHAIN)


def is_quick_to_prove(graph: Graph, model: Model) -> bool:
    try:
        recurrence = series_recurrence(build_chain(graph, model, _QUICK_PROOF_CHAIN))
    except TooLargeError:
        return False
    return recurrence.degree**2 * recurrence.height.bit_length() <= _QUICK_PROOF_WORK


# The graphs of a database.


def _exact_order(model: Model, directed: bool) -> int:
    """Return the order up to which a database proves every graph exactly, since that takes only seconds."""
    return 5 if directed else 7 if model.law.is_linear else 6


def _starts_exactly(order: int, model: Model, solver: str, directed: bool) -> bool:
    if solver == "auto":
        return not _exact_order(model, directed) < order <= _LARGE_ORDER
    return solver == "exact"


def check_storable(graph: Graph, model: Model, solver: str) -> None:
    """Raises TooLargeError if `evaluate` could not take the graph."""
    if graph.n > (limit := _LARGE_ORDER if solver == "float" else MAX_CANONICAL_ORDER):
        raise TooLargeError(f"with the {solver} solver a database takes graphs up to order {limit}")
    if 2**graph.n > MAX_STATES and _starts_exactly(graph.n, model, solver, graph.directed):
        build_chain(graph, model)


def proofs_per_chunk(order: int) -> int:
    return max(1, 2**23 // 6**order)


def graphs_per_chunk(order: int, grid: Grid, model: Model, times: bool, solver: str, directed: bool = False) -> int:
    """Enough for a fraction of a second of `evaluate`."""
    if _starts_exactly(order, model, solver, directed):
        return proofs_per_chunk(order)
    states = 2**23 if _pencil_takes(order, model, not directed) and not times else 2**19
    return max(1, min(8192, states * 40 // max(40, len(grid)) >> order))


def can_enclose(order: int, model: Model, directed: bool) -> bool:
    """Below the pencil's orders, the theorem and the exact prover are as quick."""
    return _pencil_takes(max(order, pencil.MIN_ORDER), model, not directed)


class Proofs(NamedTuple):
    verdicts: Verdicts  # by either method
    exact: dict[int, Proof]  # by the graph's place in the batch


def _prove_the_rest(batch: Batch, model: Model, verdicts: Verdicts) -> Proofs:
    exact = {}
    for index in np.flatnonzero(~verdicts.proved).tolist():
        with suppress(TooLargeError):
            exact[index] = proof = prove_graph(batch.graph(index), model)
            verdicts.add(index, regime_code(regime_signs(proof.regime)), float(proof.slope_at_one))
    return Proofs(verdicts, exact)


def prove_by_enclosure(batch: Batch, model: Model, first_verdicts: Verdicts | None = None) -> Proofs:
    """The second list. Give the verdicts of the first enclosure if the pencil has run already."""
    neutral, verdicts = Values(batch, (Fraction(1),), model, times=False), first_verdicts or Verdicts(len(batch))
    verdicts.add(neutral.isothermal, codes=0, slopes=0)
    if _pencil_takes(batch.n, model, batch.is_simple):
        if first_verdicts is None and not verdicts.proved.all():
            fill_by_pencil(neutral, verdicts)
        enclose_again(batch, model, verdicts)
    return _prove_the_rest(batch, model, verdicts)


class Evaluation(NamedTuple):
    solvers: list[str]  # of each graph's values
    fallbacks: int  # graphs whose values or regime the floats left to exact arithmetic
    proofs: Proofs


def _mark_vanishing(values: Values) -> None:
    """Δ can vanish for all r where no theorem says so. Such a graph counts as isothermal, as it does in a proof."""
    vanishes_on_grid = ~values.delta.any(axis=1) & ~values.by_theorem.all(axis=1)
    for index in np.flatnonzero(vanishes_on_grid).tolist():
        with suppress(TooLargeError):
            values.isothermal[index] = prove_graph(values.batch.graph(index), values.model).delta.top.is_zero()


def _evaluate_by_proofs(values: Values) -> Evaluation:
    if values.times is not None:
        fill_exactly(values, fill_by_floats(values))
    proofs = _prove_the_rest(values.batch, values.model, Verdicts(len(values.batch)))
    for index in range(len(values.batch)):
        for point, r in enumerate(values.grid):
            values.set_exact(index, point, proofs.exact[index].phi(r))
    _mark_vanishing(values)
    return Evaluation(["exact"] * len(values.batch), 0, proofs)


def evaluate(values: Values, solver: str) -> Evaluation:
    """Fill in and certify every value, and prove the regimes where that is cheap."""
    batch, model, has_times = values.batch, values.model, values.times is not None
    starts_exactly = _starts_exactly(batch.n, model, solver, batch.directed)
    if starts_exactly and batch.n <= _exact_order(model, batch.directed) and not (has_times and solver == "exact"):
        return _evaluate_by_proofs(values)
    proofs, fell_back = Proofs(Verdicts(len(batch)), {}), np.zeros(len(batch), bool)
    if starts_exactly:
        fill_exactly(values, _unsolved(values))
    else:
        fill_exactly(values, left := fill_by_floats(values, proofs.verdicts))
        fell_back = (left & ~values.by_theorem).any(axis=1)
    _mark_vanishing(values)
    solvers = ["exact"] * len(batch) if starts_exactly else np.where(fell_back, "float+exact", "float").tolist()
    if can_enclose(batch.n, model, batch.directed):
        proofs = prove_by_enclosure(batch, model, None if starts_exactly or has_times else proofs.verdicts)
        fell_back[list(proofs.exact)] = True
    return Evaluation(solvers, int(fell_back.sum()), proofs)
