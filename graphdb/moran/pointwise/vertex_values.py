"""This module turns a float solver's results for the weaker type into the mutant's values from each vertex."""

from enum import IntEnum

import numpy as np

from graphdb.arrays import Floats, Indices
from graphdb.moran.fitness import Grid
from graphdb.moran.precision import ABSOLUTE_ACCURACY, RELATIVE_ACCURACY, ROUNDOFF, USABLE_ACCURACY
from graphdb.moran.values import ValueTable

# A solve gives an array [output, side, vertex], with these outputs, as in kernels.h. Side 0 is the state with
# the weaker type on that vertex alone, and side 1 its complement. A starting set stands in for all the vertices.
Output = IntEnum("Output", ["HIGH", "LOW", "BOUND", "WEAKER_TIME", "STRONGER_TIME"], start=0)
# As in the kernel, it is added to each chance to fix when jumps are counted, so that a chance may underflow.
LEAST_CHANCE = 1e-200


class Goal(IntEnum):
    """A Goal says what a solve finds besides the chances to fix. kernels.h has the same list."""

    VALUES_ALONE = 0
    TIMES = 1
    JUMPS = 2  # WEAKER_TIME then bounds the mean number of jumps in the weaker type's runs that fix, from any state
    CEILINGS = 3  # HIGH is then a ceiling, wherever BOUND is at most 0


def goal_of(table: ValueTable) -> Goal:
    """Return the Goal for a solve that fills this table: the times too, or only the chances to fix."""
    return Goal.VALUES_ALONE if table.times is None else Goal.TIMES


def weaker_fitness(grid: Grid) -> tuple[Floats, Indices]:
    """Return the sorted distinct values of min(r, 1/r), and for each r of the grid its index among them."""
    return np.unique([float(min(r, 1 / r)) for r in grid], return_inverse=True)


@np.errstate(all="ignore")
def record(
    table: ValueTable, cells: tuple[Indices, Indices], outputs: Floats, solves: Indices, start: Floats, columns: Indices
) -> None:
    """Store the mutant's values in these cells of the table. Cell k is read from the solve `outputs[solves[k]]`.

    `start` has the chance of each start in `outputs`, and `columns` says which start belongs to each vertex.
    """

    def mean(by_start: Floats) -> Floats:
        return (start * by_start).sum(axis=1)

    is_stronger = table.above_one[cells[1]]
    high, low, bound, weaker_time, stronger_time = np.moveaxis(outputs[solves, :, is_stronger.astype(np.intp)], 1, 0)
    fixes = np.where(is_stronger[:, None], 1 - high - low, high)
    bound = bound + 2.01 * ROUNDOFF * np.abs(fixes)
    is_accurate = bound <= RELATIVE_ACCURACY * fixes

    table.phi[cells] = phi = mean(fixes)
    roundings = 2 * start.shape[1] + 4 * len(table.model.law.parts)
    table.bound[cells] = 1.01 * mean(bound) + roundings * ROUNDOFF * np.abs(phi)
    # A theorem may give Φ itself a smaller bound, but not the values by vertex.
    table.unconverged[cells] = ~is_accurate.all(axis=1) | (table.bound[cells] > ABSOLUTE_ACCURACY)
    table.apply_theorems()
    if not table.has_details:
        return

    absorption = weaker_time + stronger_time
    # The time of the runs that fix is NaN where their chance is not known well enough to divide by.
    fixation = np.where(is_stronger[:, None], stronger_time, weaker_time) / np.where(is_accurate, fixes, np.nan)
    if table.times is not None:
        table.times[cells] = times = np.column_stack([mean(absorption), mean(fixation * fixes) / phi, mean(fixation)])
        table.unconverged[cells] |= ~np.isfinite(times).all(axis=1)
    if table.by_vertex is not None:
        usable = np.where(bound < USABLE_ACCURACY, fixes, np.nan)
        table.by_vertex[cells] = np.stack([usable, absorption, fixation], axis=1)[..., columns]
