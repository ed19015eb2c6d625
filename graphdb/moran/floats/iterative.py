"""The general float solver: any rule, any graph up to order 20, vertex by vertex. See docs/kernels.md."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from graphdb.graphs.batch import Batch
from graphdb.moran import _kernels
from graphdb.moran.fitness import Grid
from graphdb.moran.floats.simd import instruction_set
from graphdb.moran.model import Rule
from graphdb.moran.precision import ROUNDOFF

MIN_ORDER, MAX_ORDER = 3, 20
# Wide vectors multiply the memory, which at order 20 is 280 MB a lane.
_MAX_WIDE_ORDER = 17
# Ctrl-C is noticed only between calls of the kernel.
_STATES_PER_CALL = 1 << 21


@dataclass(frozen=True)
class VertexValues:
    """Arrays [task, starting vertex]. The times are zero unless they were asked for."""

    phi: NDArray[np.float64]
    bound: NDArray[np.float64]
    absorption_time: NDArray[np.float64]
    weighted_time: NDArray[np.float64]  # the conditional fixation time, multiplied by phi


def solve_vertices(
    batch: Batch, grid: Grid, graphs: NDArray[np.intp], points: NDArray[np.intp], rule: Rule, times: bool
) -> VertexValues:
    """Task k is the graph `graphs[k]` at the fitness `grid[points[k]]`."""
    # r and 1/r are one chain with the types swapped, so they share a solve.
    weaker, weaker_index = np.unique([float(min(r, 1 / r)) for r in grid], return_inverse=True)
    solves, solve_index = np.unique(graphs * len(weaker) + weaker_index[points], return_inverse=True)
    solved_graphs, solved_fitness = solves // len(weaker), weaker[solves % len(weaker)]
    output = np.zeros((len(solves), 4, 2, batch.n))
    tasks_per_call = _STATES_PER_CALL >> batch.n
    for first in range(0, len(solves), tasks_per_call):
        part = slice(first, first + tasks_per_call)
        _kernels.iterative(
            instruction_set() if batch.n <= _MAX_WIDE_ORDER else "portable",
            batch.n,
            times,
            rule.base,
            rule.competition,
            batch.masks[solved_graphs[part]],
            1 / batch.degrees[solved_graphs[part]] ** rule.degree_power,
            solved_fitness[part],
            output[part],
        )
    mutant_is_stronger = np.array([r > 1 for r in grid], bool)[points]
    weaker_fixes, bound, absorption, weighted = np.moveaxis(
        output[solve_index, :, mutant_is_stronger.astype(np.intp)], 1, 0
    )
    phi = np.where(mutant_is_stronger[:, None], 1 - weaker_fixes, weaker_fixes)
    return VertexValues(phi, bound + ROUNDOFF * np.abs(phi), absorption, weighted)
