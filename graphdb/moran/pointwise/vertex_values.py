"""What a float solver finds for each starting vertex, from its solves for the weaker type."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from graphdb.arrays import Bools, Floats, Indices
from graphdb.moran.fitness import Grid
from graphdb.moran.precision import ABSOLUTE_ACCURACY, RELATIVE_ACCURACY, ROUNDOFF, USABLE_ACCURACY
from graphdb.moran.values import ValueTable

# A solve gives an array [output, side, vertex], with these outputs, as in kernels.h. Side 0 is the state with
# the weaker type on that vertex alone, and side 1 its complement. A starting set stands in for all the vertices.
HIGH, LOW, BOUND, WEAKER_TIME, STRONGER_TIME = OUTPUTS = range(5)
# As in the kernel, it is added to each chance to fix when jumps are counted, so that a chance may underflow.
LEAST_CHANCE = 1e-200


class Goal(IntEnum):
    """A Goal says what a solve finds besides the chances to fix. kernels.h has the same list."""

    VALUES_ALONE = 0
    TIMES = 1
    JUMPS = 2  # WEAKER_TIME then bounds the mean number of jumps in the weaker type's runs that fix, from any state
    CEILINGS = 3  # HIGH is then a ceiling, wherever BOUND is at most 0


def goal_of(table: ValueTable) -> Goal:
    return Goal.VALUES_ALONE if table.times is None else Goal.TIMES


def weaker_fitness(grid: Grid) -> tuple[Floats, Indices]:
    """Return the distinct values of min(r, 1/r), and which serves each point, since one solve gives r and 1/r."""
    return np.unique([float(min(r, 1 / r)) for r in grid], return_inverse=True)


@dataclass(frozen=True)
class VertexValues:
    """These are a solver's results as arrays [task, starting vertex]. The times are 0 unless they were asked for."""

    phi: Floats
    bound: Floats
    absorption_time: Floats
    weighted_time: Floats  # the conditional fixation time, multiplied by phi

    @property
    def accurate(self) -> Bools:
        return self.bound <= RELATIVE_ACCURACY * self.phi

    @property
    def fixation_time(self) -> Floats:
        """The conditional fixation time, or NaN where the chance to fix is not known well enough to divide by."""
        return self.weighted_time / np.where(self.accurate, self.phi, np.nan)


def read_solves(outputs: Floats, solves: Indices, mutant_is_stronger: Bools) -> VertexValues:
    """Turn solves for the weaker type into the mutant's values. Task k is read from `outputs[solves[k]]`."""
    found = np.moveaxis(outputs[solves, :, mutant_is_stronger.astype(np.intp)], 1, 0)
    stronger = mutant_is_stronger[:, None]
    phi = np.where(stronger, 1 - found[HIGH] - found[LOW], found[HIGH])
    return VertexValues(
        phi,
        found[BOUND] + 2.01 * ROUNDOFF * np.abs(phi),
        found[WEAKER_TIME] + found[STRONGER_TIME],
        np.where(stronger, found[STRONGER_TIME], found[WEAKER_TIME]),
    )


@np.errstate(all="ignore")
def record(
    table: ValueTable, cells: tuple[Indices, Indices], found: VertexValues, start: Floats, columns: Indices
) -> None:
    """Store the means over the start in these cells of the table. `columns` gives each vertex's column of `found`."""

    def mean(by_vertex: Floats) -> Floats:
        return (start * by_vertex).sum(axis=1)

    table.phi[cells] = phi = mean(found.phi)
    roundings = 2 * start.shape[1] + 4 * len(table.model.law.parts)
    table.bound[cells] = 1.01 * mean(found.bound) + roundings * ROUNDOFF * np.abs(phi)
    # A theorem may give Φ itself a smaller bound, but not the values by vertex.
    table.unconverged[cells] = ~found.accurate.all(axis=1) | (table.bound[cells] > ABSOLUTE_ACCURACY)
    if table.times is not None:
        fixation = found.fixation_time
        times = np.column_stack([mean(found.absorption_time), mean(fixation * found.phi) / phi, mean(fixation)])
        table.times[cells] = times
        table.unconverged[cells] |= ~np.isfinite(times).all(axis=1)
    if table.by_vertex is not None:
        usable = np.where(found.bound < USABLE_ACCURACY, found.phi, np.nan)
        table.by_vertex[cells] = np.stack([usable, found.absorption_time, found.fixation_time], axis=1)[..., columns]
    table.apply_theorems()
