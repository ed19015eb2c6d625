"""This module estimates Φ and the times by Monte Carlo, for graphs too large to solve."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from graphdb.arrays import Floats
from graphdb.errors import TooLargeError
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.graphs.twins import TwinClasses, twin_classes, twin_groups
from graphdb.kernels.binding import lib, run_kernel
from graphdb.moran.fitness import Fitness, Grid
from graphdb.moran.process.floats import SMALLEST_RATE
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Fact, Rule
from graphdb.moran.simulation.intervals import time_estimates, wilson_interval
from graphdb.moran.values import well_mixed_values
from graphdb.progress import Progress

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


def _arc_fields(graph: Graph, classes: TwinClasses, rule: Rule) -> dict[str, Any]:
    """Return the fields of the kernel's `simulation_job` that describe the arcs between classes of twins."""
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
    return {
        "offset": np.array([0, *accumulate(map(len, lists))], np.int64),
        "neighbour": np.array([place for places in lists for place in places], np.int32),
        "fixed_influence": np.array(fixed, np.int64) if graph.is_simple else None,
        "influence": np.array(influence, float),
        "own_influence": np.array(own, float),
        "unit": unit,
    }


def _common_job_fields(graph: Graph, model: Model) -> dict[str, Any]:
    """Return the fields of the kernel's `simulation_job` that are the same for every r and every trial."""
    rule, classes = model.law, twin_classes(graph, twin_groups(graph))
    rule.require(Fact.STANDARD_STEPS, "a simulation")
    mutants = np.array(classes.of_vertices(), np.int64)[list(model.mutants)]
    start = np.arange(len(classes.sizes)) == mutants[0] if model.mutants else model.start_chances(classes)
    return _arc_fields(graph, classes, rule) | {
        "classes": len(classes.sizes),
        "size": np.array(classes.sizes, np.int64),
        "start": np.array(start, float),
        "others": model.start_size - 1,
        "other": mutants[1:],
        "law": (float(rule.death_first), float(1 - rule.death_first)),
        "max_moves": _MAX_WEIGHTED_MOVES if graph.weighted else 2**64 - 1,
        "stop": bytearray(1),
    }


def _run_block(job: dict[str, Any], r: Fraction, seed: int, times: bool, trials: range) -> tuple[int, Floats]:
    """Run these trials, and return how many fixed and, with `times`, their lengths' moments. Raises if one stalls."""
    # Each r has its own stream, so that adding a point changes no other.
    stream = int.from_bytes(hashlib.sha256(f"{seed} {r}".encode()).digest()[:8])
    moments = np.zeros((job["classes"] if times else 0, 2, 3))
    block = {"fitness": float(r), "seed": stream, "first_trial": trials.start, "trials": len(trials)}
    fixed = run_kernel(lib.simulate, **job, **block, moments=moments if times else None)
    if fixed > len(trials):
        raise TooLargeError(
            f"a trial at r = {r} had not ended after {job['max_moves']:,} changes of type: "
            "the weights are too uneven to simulate, but `graphdb solve` or `graphdb screen` may take them"
        )
    return fixed, moments


def simulate_graph(
    graph: Graph, grid: Grid, model: Model, trials: int, seed: int, workers: int, progress: Progress, times: bool
) -> Iterator[Estimate]:
    """Yield an Estimate for each r, with mean times if `times`. `workers` threads run trials and advance `progress`."""
    job, graph6 = _common_job_fields(graph, model), canonical_graph6(graph)
    size = -(-trials // (_BLOCKS_WITH_TIMES if times else _BLOCKS_PER_WORKER * workers))
    blocks = [range(first, min(first + size, trials)) for first in range(0, trials, size)]
    with ThreadPoolExecutor(workers) as pool:
        try:
            for r in grid:
                fixations, moments = 0, np.zeros((2, 3))
                results = pool.map(partial(_run_block, job, r, seed, times), blocks)
                for block, (fixed, part) in zip(blocks, results, strict=True):
                    fixations, moments = fixations + fixed, moments + part
                    progress.advance(len(block))
                share = fixations / trials, *wilson_interval(fixations, trials)
                (phi0,) = well_mixed_values(model.law, graph.n, (r,), model.start_size)
                delta, low, high = (value - phi0 for value in share)
                fields: dict[str, Any] = {"delta": delta, "delta_ci_low": low, "delta_ci_high": high}
                fields |= time_estimates(moments, job["start"]) if times else {}
                estimate = Estimate(graph6, graph.n, model, Fitness(r), seed, trials, fixations, *share, phi0, **fields)
                start = tuple(map(graph.label, model.mutants)) or None
                yield replace(estimate, directed=graph.directed, weighted=graph.weighted, name=graph.name, start=start)
        finally:
            job["stop"][0] = 1
