"""The walk over the signs of an enclosed function, which both enclosures share. See docs/derivations/enclosure.md."""

import numpy as np
from numpy.typing import NDArray

from graphdb.moran import _kernels

Floats = NDArray[np.float64]

# As in walk.h. An enclosure is this many coefficients of a polynomial, and then the bounds on its error's derivatives.
COEFFICIENTS, DERIVATIVES, _MAX_CROSSINGS = 25, 4, 8
# A crossing is taken only in an interval this narrow beside r. The stricter figure holds while another try is cheap.
FIRST_CROSSING_ACCURACY, CROSSING_ACCURACY = 1e-6, 1e-3


def walk(enclosures: Floats, edges: Floats, zeros: tuple[int, int] = (0, 0)) -> tuple[NDArray[np.int64], Floats]:
    """Return the runs of the sign for enclosures [graph, piece], and intervals [graph, crossing, end] between them.

    The number of runs is negative if the last run is, and 0 if the enclosures do not decide. Spare intervals are
    [1, 1]. `zeros` has the multiplicities of the zeros that are known at the first and the last edge.
    """
    runs, intervals = np.zeros(len(enclosures), np.int64), np.ones((len(enclosures), _MAX_CROSSINGS, 2))
    _kernels.decide_signs(*zeros, edges, enclosures, runs, intervals)
    return runs, intervals
