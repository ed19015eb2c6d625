"""This module finds the signs of an enclosed function, for both enclosures. See docs/derivations/enclosure.md."""

import numpy as np

from graphdb.arrays import Floats, Integers
from graphdb.kernels.binding import lib, run_kernel

# An enclosure is this many coefficients of a polynomial, and then the bounds on its error's derivatives.
COEFFICIENTS, DERIVATIVES = lib.ENCLOSURE_TERMS, lib.DERIVATIVES
# A crossing is taken only in an interval this narrow beside r. The stricter figure holds while another try is cheap.
FIRST_CROSSING_ACCURACY, CROSSING_ACCURACY = 1e-6, 1e-3


def walk(enclosures: Floats, edges: Floats, zeros: tuple[int, int] = (0, 0)) -> tuple[Integers, Floats]:
    """Return the runs of the sign for enclosures [graph, piece], and intervals [graph, crossing, end] between them.

    The number of runs is negative if the last run is, and 0 if the enclosures do not decide. Spare intervals are
    [1, 1]. `zeros` has the multiplicities of the zeros that are known at the first and the last edge.
    """
    graphs, pieces, numbers = enclosures.shape
    assert len(edges) == pieces + 1 and numbers == COEFFICIENTS + DERIVATIVES
    runs, intervals = np.zeros(graphs, np.int64), np.ones((graphs, lib.MAX_CROSSINGS, 2))
    run_kernel(lib.decide_signs, graphs, pieces, *zeros, edges, enclosures, runs, intervals)
    return runs, intervals
