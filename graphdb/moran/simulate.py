"""Monte Carlo estimates of Φ, for graphs too large to solve."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from statistics import NormalDist

import numpy as np

from graphdb.errors import InputError
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.graphs.twins import twin_classes, twin_groups
from graphdb.moran import _kernels
from graphdb.moran.fitness import Grid
from graphdb.moran.model import Model

_Z_95 = NormalDist().inv_cdf(0.975)
_BLOCKS_PER_WORKER = 128


@dataclass(frozen=True)
class Estimate:
    """`phi` is the share of trials that fixed, inside a 95% Wilson interval."""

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


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """
    >>> [round(end, 4) for end in wilson_interval(81, 263)]
    [0.2553, 0.3662]
    """
    centre = successes + _Z_95**2 / 2
    radius = _Z_95 * math.sqrt(successes * (trials - successes) / trials + _Z_95**2 / 4)
    low, high = ((centre + side * radius) / (trials + _Z_95**2) for side in (-1, 1))
    return low if successes else 0.0, high if successes < trials else 1.0


def simulate_graph(
    graph: Graph, grid: Grid, model: Model, trials: int, seed: int, workers: int, advance: Callable[[int], None]
) -> Iterator[Estimate]:
    if not graph.is_simple:
        raise InputError("this solver takes no weights, loops or directions")
    rule, classes = model.law, twin_classes(graph, twin_groups(graph))
    lists = [list(classes.places(c)) for c in range(len(classes.sizes))]
    size = np.array(classes.sizes, np.int64)
    offset = np.array([0, *accumulate(map(len, lists))], np.int64)
    neighbour = np.array([k for neighbours in lists for k in neighbours], np.int32)
    influence = np.array([round(rule.influence(d) * (2**62 // graph.n)) for d in classes.degrees], np.int64)
    start = np.array(model.start_chances(classes), float)
    graph6, stop = canonical_graph6(graph), bytearray(1)
    block = -(-trials // (_BLOCKS_PER_WORKER * workers))

    def run_block(r: Fraction, first: int) -> tuple[int, int]:
        # Each r has its own stream, so that adding a point changes no other.
        stream = int.from_bytes(hashlib.sha256(f"{seed} {r}".encode()).digest()[:8])
        count = min(block, trials - first)
        chain = size, offset, neighbour, influence, start
        return count, _kernels.simulate(*chain, rule.base, rule.competition, float(r), stream, first, count, stop)

    with ThreadPoolExecutor(workers) as pool:
        try:
            for r in grid:
                fixations = 0
                for future in [pool.submit(run_block, r, first) for first in range(0, trials, block)]:
                    count, fixed = future.result()
                    fixations += fixed
                    advance(count)
                low, high = wilson_interval(fixations, trials)
                phi0 = float(rule.well_mixed(graph.n, r))
                yield Estimate(graph6, graph.n, model, r, seed, trials, fixations, fixations / trials, low, high, phi0)
        finally:
            stop[0] = 1
