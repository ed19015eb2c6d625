"""This module searches for the strongest suppressors or amplifiers of one order."""

import secrets
from dataclasses import dataclass
from fractions import Fraction

from graphdb.errors import InputError, TooLargeError, whole_number
from graphdb.graphs.batch import Batch
from graphdb.moran.fitness import Fitness, Number, parse_values
from graphdb.moran.process.model import Model
from graphdb.moran.process.theorems import isothermal_graphs
from graphdb.moran.regimes import AMPLIFIER, SUPPRESSOR
from graphdb.moran.selection.screen import weak_selection_signs
from graphdb.pipeline.climbing import CLIMBERS, Climb, Objective
from graphdb.pipeline.workers import open_executor
from graphdb.progress import SILENT, Progress

AIMS = (SUPPRESSOR, AMPLIFIER)
MAX_ORDER_BY_DELTA = 16
MAX_ORDER_BY_SLOPE = 50
# Beyond these, doubles hardly tell one graph from another.
FITNESS_RANGE = (Fraction(1, 1000), Fraction(1000))

_STEPS = 1200
_STEPS_BY_DELTA = {10: _STEPS, 11: 800, 12: 600, 13: 300, 14: 48, 15: 32, 16: 24}


@dataclass(frozen=True)
class Found:
    """This is one of the best graphs that a search met. Nothing says that no graph is better.

    Attributes:
        graph6, n: the graph's canonical name, and its number of vertices.
        model, aim, r, seed: what the search was asked for, and the seed that repeats it.
        delta, slope_at_one: Δ(r) in a search at one r, or else Δ'(1). The other is None.
        error_bound: a bound on the error of that value.
        meets_aim: whether Δ certainly has the sign that the aim asks for, at r or else just above 1.
        graphs_solved: how many graphs of this order the whole search solved.
    """

    graph6: str
    n: int
    model: Model
    aim: str
    r: Fraction | None
    delta: float | None
    slope_at_one: float | None
    error_bound: float
    meets_aim: bool
    seed: int
    graphs_solved: int


class SearchInterrupted(KeyboardInterrupt):
    """This is raised when Ctrl-C stops a search. `found` holds its best graphs so far."""

    def __init__(self, found: list[Found]) -> None:
        super().__init__()
        self.found = found


def _steps_by_order(order: int, by_slope: bool, steps: int | None) -> dict[int, int]:
    """Return the steps to take at each order. Δ is costly, so a search by Δ above order 10 works up from order 10."""
    if by_slope or order <= min(_STEPS_BY_DELTA):
        return {order: steps or min(_STEPS, 4 << order)}
    plan = {n: usual for n, usual in _STEPS_BY_DELTA.items() if n <= order}
    if steps is None:
        return plan
    return {n: min(usual, steps << (order - n)) for n, usual in plan.items()} | {order: steps}


def _parse_search_fitness(r: Number, model: Model) -> Fraction:
    fitness, *others = parse_values(r)
    if others:
        raise InputError("a search takes one value of r")
    if fitness == 1 and model.is_fair(directed=False, regular=False):
        raise InputError("Δ(1) is 0 for every graph; leave out r to search by the slope at 1")
    if not FITNESS_RANGE[0] <= fitness <= FITNESS_RANGE[1]:
        raise InputError("a search takes r from 0.001 to 1000")
    return fitness


def _whole_number_at_least(least: int, value: int, what: str) -> int:
    if (number := whole_number(value, what)) < least:
        raise InputError(f"{what} must be at least {least}, not {number}")
    return number


def search(
    order: int,
    aim: str,
    r: Number | None = None,
    *,
    steps: int | None = None,
    seed: int | None = None,
    limit: int = 10,
    rule: str = "Bd",
    init: str = "uniform",
    workers: int | None = None,
    progress: Progress = SILENT,
) -> list[Found]:
    """Look for the strongest suppressors or amplifiers among the connected simple graphs of one order.

    Args:
        order: the number of vertices; up to 16 with r, and up to 50 without.
        aim: "suppressor" or "amplifier". The strongest suppressor has the least Δ, or for r < 1 the greatest.
        r: rank by Δ at this fitness. By default, rank by the slope of Δ at 1.
        steps: the effort. A step tries 48 changes to one graph. The default depends on the order.
        seed: gives the same result with any number of workers. By default a new one, which the result holds.
        limit: how many graphs to return.
        rule: "Bd" for Birth-death, "dB" for death-Birth, or "mixed:D" for a dB step with the chance D.
        init: where the mutant starts, "uniform", "temperature" or "parent".
        workers: cores to use; all by default.
        progress: is told how far the work is.

    Returns:
        The best graphs found, best first.

    Raises:
        InputError: an argument cannot be used.
        SearchInterrupted: Ctrl-C was pressed. It holds the graphs that were found so far.

    >>> search(6, "suppressor", 10, seed=1, workers=1)[0].graph6
    'Et\\\\w'
    """
    if aim not in AIMS:
        raise InputError(f"the aim must be {' or '.join(AIMS)}, not {aim!r}")
    order, limit = _whole_number_at_least(2, order, "the order"), _whole_number_at_least(1, limit, "the limit")
    model = Model(rule, init)
    fitness = None if r is None else _parse_search_fitness(r, model)
    if order > (MAX_ORDER_BY_SLOPE if fitness is None else MAX_ORDER_BY_DELTA):
        raise TooLargeError(
            f"a search goes up to order {MAX_ORDER_BY_DELTA} by Δ at one r, and with no r up to order "
            f"{MAX_ORDER_BY_SLOPE} by the slope at 1"
        )
    steps = None if steps is None else _whole_number_at_least(1, steps, "the number of steps")
    plan = _steps_by_order(order, fitness is None, steps)
    seed = secrets.randbits(32) if seed is None else whole_number(seed, "the seed")
    climbs = [Climb(Objective(n, aim, fitness, model), seed) for n in plan]
    last = climbs[-1]

    def as_found(name: str) -> Found:
        cost, value, bound = last.scores[name]
        delta, slope = (None, value) if fitness is None else (value, None)
        meets_aim = cost < 0 and abs(value) > bound
        if fitness is None and not model.starts_uniformly:
            # Δ(1) need not be 0, and then the slope does not give the sign.
            batch = Batch.from_graph6([name])
            (weak,) = weak_selection_signs(batch, model, isothermal_graphs(batch, model.law))
            meets_aim = weak == (-1 if aim == SUPPRESSOR else 1)
        at = fitness and Fitness(fitness)
        return Found(name, order, model, aim, at, delta, slope, bound, meets_aim, seed, len(last.scores))

    try:
        with open_executor(workers) as executor:
            starts: list[str] = []
            for n, climb in zip(plan, climbs, strict=True):
                progress.start(f"order {n}", plan[n], unit="steps")
                try:
                    climb.run(starts, plan[n], executor, progress.advance)
                finally:
                    progress.finish()
                starts = climb.best_graphs(CLIMBERS)
    except KeyboardInterrupt:
        if not last.scores and (smaller := [name for climb in climbs for name in climb.best_graphs(1)]):
            last.solve_neighbours(smaller[-1])
        raise SearchInterrupted(list(map(as_found, last.best_graphs(limit)))) from None
    return list(map(as_found, last.best_graphs(limit)))
