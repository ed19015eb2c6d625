"""This module estimates Φ and the times by Monte Carlo, for graphs too large to solve."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphdb.errors import TooLargeError
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.graphs.twins import TwinClasses, twin_classes, twin_groups
from graphdb.moran import _kernels
from graphdb.moran.fitness import Fitness, Grid
from graphdb.moran.process.floats import SMALLEST_RATE
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Fact, Rule
from graphdb.moran.simulation.intervals import time_estimates, wilson_interval
from graphdb.moran.values import well_mixed_values

Array = NDArray[Any]

_BLOCKS_PER_WORKER = 128
# Times are summed in doubles, so their blocks must not depend on the workers.
_BLOCKS_WITH_TIMES = 1024
# About a minute. Uneven weights can hold a run among a few states for far longer than anyone would wait.
_MAX_WEIGHTED_MOVES = 10**9


@dataclass(frozen=True)
class Estimate:
    """An Estimate is what many simulated runs of the process show of one graph at one r.

    Attributes:
        graph6, n: the graph's canonical name without weights and loops, and its number of vertices.
        name, model, r: what the input called the graph, the rule and the start, and the mutant's fitness.
        seed, trials, fixations: the seed that repeats the runs, their number, and how many of them the mutants won.
        phi, ci_low, ci_high: the share of runs that the mutants won, and the ends of its 95% Wilson interval.
        phi0: the exact chance on the complete graph of the same order.
        delta, delta_ci_low, delta_ci_high: those three minus `phi0`. The sign is settled if the interval leaves out 0.
        absorption_time, fixation_time, fixation_time_unweighted: the mean times, as in a Solution. They are None
            unless they were asked for and enough runs fixed. Each has a `_ci_low` and a `_ci_high`, the ends of an
            approximate 95% interval.
        directed, weighted: whether the graph has directions, and weights or loops.
        start: the labels of the starting set, if one was given.
        vertex_estimates: an Estimate from each starting vertex by its label, if `per_vertex` was asked for.
    """

    graph6: str
    n: int
    model: Model
    r: Fraction
    seed: int
    trials: int
    fixations: int
    phi: float
    ci_low: float
    ci_high: float
    phi0: float
    directed: bool = False
    weighted: bool = False
    absorption_time: float | None = None
    absorption_time_ci_low: float | None = None
    absorption_time_ci_high: float | None = None
    fixation_time: float | None = None
    fixation_time_ci_low: float | None = None
    fixation_time_ci_high: float | None = None
    fixation_time_unweighted: float | None = None
    fixation_time_unweighted_ci_low: float | None = None
    fixation_time_unweighted_ci_high: float | None = None
    delta: float | None = None
    delta_ci_low: float | None = None
    delta_ci_high: float | None = None
    name: str | None = field(default=None, compare=False)
    start: tuple[Hashable, ...] | None = None
    vertex_estimates: dict[Hashable, Estimate] | None = field(default=None, hash=False)

    @property
    def by_vertex(self) -> dict[Hashable, float] | None:
        """Return the estimate of Φ from each starting vertex, by its label, if that was asked for."""
        return None if self.vertex_estimates is None else {v: own.phi for v, own in self.vertex_estimates.items()}


def _arcs(graph: Graph, classes: TwinClasses, rule: Rule) -> tuple[tuple[Array, Array, Array, Array, Array], int]:
    """Return the arrays of a `simulation_job` from `offset` to `own_influence`, and the unit of the influences."""
    fixed, influence, own, unit = [], [], [], 1
    if graph.is_simple:
        lists, unit = [list(classes.places(c)) for c in range(len(classes.sizes))], 2**62 // graph.n
        # Where parents compete, only the ratios of their rates matter, and on a simple graph those are all 1.
        for step in rule.parts:
            degrees = [1 if step.parents_compete else graph.degrees[group[0]] for group in classes.vertices]
            fixed += [round(Fraction(unit, degree)) for degree in degrees]
    else:
        lists = [list(row) for row in classes.arcs]
        for parents, loops in (step.neutral_rates(classes) for step in rule.parts):
            influence += [float(parents[place][parent]) for parent, places in enumerate(lists) for place in places]
            own += [(parents[c].get(c, 0), loop) for c, loop in enumerate(loops)]
            if min(min(row.values()) for row in parents) < SMALLEST_RATE:
                raise TooLargeError(f"the weights are too uneven to simulate: an arc has a share under {SMALLEST_RATE}")
    offset = np.array([0, *accumulate(map(len, lists))], np.int64)
    neighbour = np.array([place for places in lists for place in places], np.int32)
    return (offset, neighbour, np.array(fixed, np.int64), np.array(influence, float), np.array(own, float)), unit


def _start(classes: TwinClasses, model: Model) -> tuple[Array, Array]:
    """Return the chance that the first mutant is in each class, and the classes of the others."""
    if not model.mutants:
        return np.array(model.start_chances(classes), float), np.zeros(0, np.int64)
    mutants = np.array(classes.of_vertices(), np.int64)[list(model.mutants)]
    return (np.arange(len(classes.sizes)) == mutants[0]).astype(float), mutants[1:]


def simulate_graph(
    graph: Graph,
    grid: Grid,
    model: Model,
    trials: int,
    seed: int,
    workers: int,
    advance: Callable[[int], None],
    times: bool = False,
) -> Iterator[Estimate]:
    rule, classes = model.law, twin_classes(graph, twin_groups(graph))
    rule.require(Fact.STANDARD_STEPS, "a simulation")
    arcs, unit = _arcs(graph, classes, rule)
    start, others = _start(classes, model)
    chances_of_steps = float(rule.death_first), float(1 - rule.death_first)
    chain = np.array(classes.sizes, np.int64), *arcs, start, others, *chances_of_steps, unit
    graph6, stop = canonical_graph6(graph), bytearray(1)
    block = -(-trials // (_BLOCKS_WITH_TIMES if times else _BLOCKS_PER_WORKER * workers))
    max_moves = _MAX_WEIGHTED_MOVES if graph.weighted else 2**64 - 1

    def run_block(r: Fraction, first: int) -> tuple[int, int, Array]:
        # Each r has its own stream, so that adding a point changes no other.
        stream = int.from_bytes(hashlib.sha256(f"{seed} {r}".encode()).digest()[:8])
        count, moments = min(block, trials - first), np.zeros((len(start) * times, 2, 3))
        fixed = _kernels.simulate(*chain, float(r), stream, first, count, max_moves, stop, moments)
        if fixed > count:
            raise TooLargeError(
                f"a trial at r = {r} had not ended after {max_moves:,} changes of type: "
                "the weights are too uneven to simulate, but `graphdb solve` or `graphdb screen` may take them"
            )
        return count, fixed, moments

    with ThreadPoolExecutor(workers) as pool:
        try:
            for r in grid:
                fixations, moments = 0, np.zeros((len(start) * times, 2, 3))
                for count, fixed, part in pool.map(partial(run_block, r), range(0, trials, block)):
                    fixations += fixed
                    moments += part
                    advance(count)
                share = fixations / trials, *wilson_interval(fixations, trials)
                (phi0,), kind = (
                    well_mixed_values(rule, graph.n, (r,), model.start_size),
                    (graph.directed, graph.weighted),
                )
                estimate = Estimate(graph6, graph.n, model, Fitness(r), seed, trials, fixations, *share, phi0, *kind)
                delta, low, high = (value - phi0 for value in share)
                estimate = replace(estimate, delta=delta, delta_ci_low=low, delta_ci_high=high, name=graph.name)
                estimate = replace(estimate, start=tuple(map(graph.label, model.mutants)) or None)
                yield replace(estimate, **time_estimates(moments, start)) if times else estimate
        finally:
            stop[0] = 1
