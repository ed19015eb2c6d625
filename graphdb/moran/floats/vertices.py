"""What a float solver finds for each starting vertex, from its solves for the weaker type."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from graphdb.moran.fitness import Grid
from graphdb.moran.precision import RELATIVE_ACCURACY, ROUNDOFF

Floats = NDArray[np.float64]

# A solve gives an array [output, side, vertex], with these outputs, as in kernels.h. Side 0 is the state with
# the weaker type on that vertex alone, and side 1 its complement.
HIGH, LOW, BOUND, WEAKER_TIME, STRONGER_TIME = OUTPUTS = range(5)


def weaker_fitness(grid: Grid) -> tuple[Floats, NDArray[np.intp]]:
    """r and 1/r are one chain with the types swapped. The values to solve for, and which serves each point."""
    return np.unique([float(min(r, 1 / r)) for r in grid], return_inverse=True)


@dataclass(frozen=True)
class VertexValues:
    """Arrays [task, starting vertex]. The times are zero unless they were asked for."""

    phi: Floats
    bound: Floats
    absorption_time: Floats
    weighted_time: Floats  # the conditional fixation time, multiplied by phi

    @property
    def accurate(self) -> NDArray[np.bool_]:
        return self.bound <= RELATIVE_ACCURACY * self.phi

    @property
    def fixation_time(self) -> Floats:
        """NaN where the chance to fix is not known well enough to divide by."""
        return self.weighted_time / np.where(self.accurate, self.phi, np.nan)


def read_solves(outputs: Floats, solves: NDArray[np.intp], mutant_is_stronger: NDArray[np.bool_]) -> VertexValues:
    """Task k is read from `outputs[solves[k]]`."""
    found = np.moveaxis(outputs[solves, :, mutant_is_stronger.astype(np.intp)], 1, 0)
    stronger = mutant_is_stronger[:, None]
    phi = np.where(stronger, 1 - found[HIGH] - found[LOW], found[HIGH])
    return VertexValues(
        phi,
        found[BOUND] + 2.01 * ROUNDOFF * np.abs(phi),
        found[WEAKER_TIME] + found[STRONGER_TIME],
        np.where(stronger, found[STRONGER_TIME], found[WEAKER_TIME]),
    )
