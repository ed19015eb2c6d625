"""This module decides which solver runs, within the limits of each. docs/derivations/methods.md has the same list.

A value goes down this list until its accuracy and its sign are certified:

1. a theorem, which `Values` applies;
2. the pencil, for all r at once; or where it does not apply, a continuation along the grid;
3. the iterative solver, for one r at a time;
4. elimination, where weights keep the iterative solver from converging;
5. the exact solver.

A large graph with few orbits has floats on its lumped chain, or skips them where the exact solver is quicker.
A database takes the small orders straight to the exact prover. `proving.py` has the list for regimes.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from graphdb.arrays import Bools
from graphdb.errors import InputError, TooLargeError
from graphdb.graphs.graph import Graph
from graphdb.moran.exact.chain import MAX_STATES, Chain, build_chain, chain_on_orbits
from graphdb.moran.exact.direct import is_quicker_than
from graphdb.moran.exact.series import series_recurrence
from graphdb.moran.fitness import Grid
from graphdb.moran.orbits import Orbits, find_orbits
from graphdb.moran.pencil import series as pencil
from graphdb.moran.pencil.solver import fill_by_pencil
from graphdb.moran.pointwise import all_states
from graphdb.moran.pointwise.all_states import fill_iteratively
from graphdb.moran.pointwise.continuation import can_continue, fill_by_continuation
from graphdb.moran.pointwise.threads import ALTERNATIVES, ONE_THREAD, Runner, count_step
from graphdb.moran.precision import SOLVER_CHOICES
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Fact
from graphdb.moran.values import Values, ValueTable
from graphdb.moran.verdicts import Verdicts

# Past this order, a sign that floats leave open is worth any chain that the exact solver takes.
# A database uses no floats there.
LARGE_ORDER = 20
# No larger chain is solved faster exactly than in floats, which take about this long for each vertex and each r.
_QUICK_CHAIN, _FLOAT_SECONDS = 1300, 4e-4
# Floats on a lumped chain first load SciPy. That takes several times as long as this, but only once for many graphs.
_LEAST_FLOAT_SECONDS = 0.05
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


def pencil_takes(order: int, model: Model, is_simple: bool) -> bool:
    """Return whether the pencil can solve graphs of this order and kind in this model."""
    has_bounds = model.law.states(Fact.BIRTH_DEATH_THEOREMS)
    return has_bounds and is_simple and not model.mutants and pencil.MIN_ORDER <= order <= pencil.MAX_ORDER


def cells_to_solve(table: ValueTable) -> Bools:
    """Return the cells [graph, point] that need a solver, since no theorem gives all that is wanted there."""
    return ~table.by_theorem | table.has_details


def fill_lumped(table: ValueTable, orbits: Orbits, runner: Runner) -> Bools:
    """Solve a table's one graph in floats on its orbits, and return the mask of the cells that stay uncertified."""
    from graphdb.moran.pointwise.lumped.solver import fill_by_orbits  # SciPy is slow to import

    fill_by_orbits(table, 0, cells_to_solve(table)[0], orbits, runner)
    return table.doubtful()


def _redo_inaccurate_by_elimination(values: Values, runner: Runner) -> None:
    inaccurate = values.inaccurate()
    for index in np.flatnonzero(inaccurate.any(axis=1)).tolist():
        from graphdb.moran.pointwise.lumped.solver import fill_by_orbits

        with suppress(TooLargeError):
            orbits = find_orbits(values.batch.graph(index), _STIFF_ORBITS, start=values.model.mutants)
            fill_by_orbits(values, index, inaccurate[index], orbits, runner, may_iterate=False)


def fill_by_floats(values: Values, verdicts: Verdicts | None = None, runner: Runner = ONE_THREAD) -> Bools:
    """Fill `values` in floats, and return the mask of uncertified cells. The pencil adds its proofs to `verdicts`."""
    batch, wanted = values.batch, cells_to_solve(values)
    if not all_states.MIN_ORDER <= batch.n <= all_states.MAX_ORDER:
        return np.ones(wanted.shape, bool)
    by_pencil = pencil_takes(batch.n, values.model, batch.is_simple) and not values.has_details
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
        _redo_inaccurate_by_elimination(values, runner)
        return values.doubtful()  # no database holds it, so each value keeps its own bound
    return values.doubtful() | values.inside_graph_bound()


@dataclass(frozen=True)
class Request:
    """A Request holds all that `solve` is asked for, apart from the graphs."""

    grid: Grid
    model: Model
    solver: str = "auto"
    per_vertex: bool = False
    times: bool = False
    runner: Runner = ONE_THREAD


def solves_in_batches(order: int, solver: str) -> bool:
    """Return whether graphs of this order are small enough for floats to solve many of them together."""
    return solver != "exact" and all_states.MIN_ORDER <= order <= pencil.MAX_ORDER


def choose_chain(graph: Graph, request: Request) -> Chain | Orbits | None:
    """Return a Chain to solve exactly, Orbits for floats, or None for floats on all states; or raise TooLargeError."""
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
            chain = chain_on_orbits(graph, request.model, orbits)
            seconds = max(_LEAST_FLOAT_SECONDS, _FLOAT_SECONDS * graph.n * len(request.grid))
            if is_quicker_than(seconds, chain, request.grid, request.times or request.per_vertex):
                return chain
    return orbits


def orbits_for_floats(graph: Graph, model: Model, runner: Runner) -> Orbits | None:
    """Return the orbits if they are few enough to pay. If not, return None, or past order 24 raise TooLargeError."""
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
    """Return the chain on which to settle what floats left in doubt. Raises TooLargeError if that is too costly."""
    return build_chain(graph, model, MAX_STATES if graph.n > LARGE_ORDER else _FALLBACK_CHAIN)


def is_quick_to_prove(graph: Graph, model: Model) -> bool:
    """Return whether the exact prover should take this graph in a few seconds at most."""
    try:
        recurrence = series_recurrence(build_chain(graph, model, _QUICK_PROOF_CHAIN))
    except TooLargeError:
        return False
    return recurrence.degree**2 * recurrence.height.bit_length() <= _QUICK_PROOF_WORK
