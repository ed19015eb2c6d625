"""This module does hill climbing with restarts over the connected simple graphs of one order.

The climbers move in lockstep. Each step has its own random stream, and new graphs are solved in chunks whose contents
do not depend on the workers; so neither does the result.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from graphdb.graphs.batch import Batch
from graphdb.graphs.neighbours import changed, connected_names, grown, random_graph
from graphdb.moran.choice import fill_by_floats
from graphdb.moran.process.model import Model
from graphdb.moran.process.theorems import isothermal_graphs
from graphdb.moran.regimes import SUPPRESSOR
from graphdb.moran.selection.screen import certified_slopes
from graphdb.moran.values import Values
from graphdb.pipeline.executors import Executor

CLIMBERS = 8
CHANGES_PER_STEP = 48
# A climber starts again after this many steps with no gain.
PATIENCE = 3
# The random changes that take it away from the best graph so far, when it restarts from there.
KICK = 4


class Score(NamedTuple):
    cost: float  # the least is the best
    value: float
    error_bound: float


@dataclass(frozen=True)
class Objective:
    """An Objective scores graphs of one order by Δ at `r`, or without it by the slope of Δ at 1."""

    order: int
    aim: str
    r: Fraction | None
    model: Model

    @property
    def chunk_size(self) -> int:
        return 32 if self.r is None else max(8, 2**16 >> self.order)

    def __call__(self, names: list[str]) -> list[Score]:
        """Return a Score for each graph6. Its cost is infinite unless the error bound is below 1e-6."""
        batch = Batch.from_graph6(names)
        if self.r is None:
            (_, found, bounds), _ = certified_slopes(batch, self.model, isothermal_graphs(batch, self.model.law))
        else:
            fill_by_floats(values := Values(batch, (self.r,), self.model, times=False))
            found, bounds = values.delta[:, 0], values.error[:, 0]
        # Below r = 1 a suppressor helps the mutant.
        direction = 1 if (self.aim == SUPPRESSOR) == (self.r is None or self.r >= 1) else -1
        # Ranks ignore the last digits, which may depend on the threads of BLAS.
        return [
            Score(float(f"{direction * value:.9e}") if bound < 1e-6 else math.inf, value, bound)
            for value, bound in zip(found.tolist(), bounds.tolist(), strict=True)
        ]


class _ClimberStep(NamedTuple):
    number: int  # with the seed, it chooses the random stream
    origin: str | None  # None for a random graph; a smaller graph is grown
    kick: int


def _candidate_graphs(order: int, seed: int, step: _ClimberStep) -> list[str]:
    """Return the graph6 of the connected graphs that a climber tries in one step: random variants of its origin."""
    rng = np.random.default_rng((seed % 2**64, step.number))
    graph = random_graph(order, rng) if step.origin is None else Batch.from_graph6([step.origin]).adjacency[0]
    if len(graph) < order:
        return connected_names([grown(graph, order, rng) for _ in range(CHANGES_PER_STEP)])
    for _ in range(step.kick):
        graph = changed(graph, rng)
    return connected_names([graph, *(changed(graph, rng) for _ in range(CHANGES_PER_STEP))])


@dataclass
class _Climber:
    graph: str | None = None
    cost: float = math.inf
    idle: int = 0
    restarts: int = 0


@dataclass
class Climb:
    """A Climb is the search at one order, with all that it has solved so far."""

    objective: Objective
    seed: int
    scores: dict[str, Score] = field(default_factory=dict)  # of every graph solved, by its canonical graph6

    def best_graphs(self, count: int) -> list[str]:
        solved = ((score.cost, name) for name, score in self.scores.items() if score.cost < math.inf)
        return [name for _, name in heapq.nsmallest(count, solved)]

    def _score_new_graphs(self, names: list[str], executor: Executor) -> None:
        new, size = [name for name in dict.fromkeys(names) if name not in self.scores], self.objective.chunk_size
        chunks = [new[first : first + size] for first in range(0, len(new), size)]
        for chunk, scores in executor.map(self.objective, zip(chunks, chunks, strict=True)):
            self.scores.update(zip(chunk, scores, strict=True))

    def solve_neighbours(self, origin: str) -> None:
        """Add to `scores` a few variants of `origin`, grown to this order, so an interrupted search has a result."""
        neighbours = _candidate_graphs(self.objective.order, self.seed, _ClimberStep(0, origin, kick=0))
        self._score_new_graphs(neighbours[:CLIMBERS], Executor())

    def run(self, starts: list[str], steps: int, executor: Executor, advance: Callable[[int], None]) -> None:
        """Take `steps` steps in all, from `starts` or else random graphs, and fill `scores`. `advance` counts steps."""
        climbers = [_Climber(start, restarts=number) for number, start in zip_longest(range(CLIMBERS), starts)]
        record: tuple[float, str | None] = (math.inf, None)
        for done in range(0, steps, CLIMBERS):
            tasks = []
            for number, climber in zip(range(done, steps), climbers, strict=False):
                kick = 0
                if climber.idle == PATIENCE:
                    climber.cost, climber.idle, climber.restarts = math.inf, 0, climber.restarts + 1
                    climber.graph, kick = (record[1], KICK) if climber.restarts % 2 else (None, 0)
                tasks.append((climber, _ClimberStep(number, climber.graph, kick)))
            proposals = list(executor.map(partial(_candidate_graphs, self.objective.order, self.seed), tasks))
            self._score_new_graphs(list(chain.from_iterable(names for _, names in proposals)), executor)
            for climber, names in proposals:
                cost, name = min(((self.scores[name].cost, name) for name in names), default=(math.inf, ""))
                if cost < climber.cost:
                    climber.graph, climber.cost, climber.idle = name, cost, 0
                    record = min(record, (cost, name))
                else:
                    climber.idle += 1
            advance(len(tasks))
