"""The order of the automorphism group, where colour refinement shows it without a search."""

import numpy as np
from numpy.typing import NDArray

# Past this order a group can have 10^15 elements, and is stored rounded.
MAX_ORDER = 17
_ROUNDS = 3


def _scrambled(colours: NDArray[np.uint64]) -> NDArray[np.uint64]:
    colours = (colours + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    return colours ^ colours >> np.uint64(29)


def evident_group_orders(adjacency: NDArray[np.bool_], masks: NDArray[np.uint32], directed: bool) -> NDArray[np.int64]:
    """0 where it is not evident.

    An automorphism keeps each vertex's colour, whatever the hash. If all vertices of one colour are twins, every
    permutation that keeps the colours is an automorphism. In a digraph only distinct colours are trusted.
    """
    order, weights = adjacency.shape[1], adjacency.astype(np.uint64)
    colours = weights.sum(axis=2)
    for _ in range(_ROUNDS):
        colours += np.einsum("gij,gj->gi", weights, _scrambled(colours))
    i, j = np.tril_indices(order, -1)
    alike, pair = colours[:, i] == colours[:, j], (1 << i | 1 << j).astype(np.uint32)
    twins = (masks[:, i] | pair) == (masks[:, j] | pair)
    evident = ~(alike if directed else alike & ~twins).any(axis=1)
    earlier_alike = np.add.reduceat(alike, np.flatnonzero(j == 0), axis=1, dtype=np.int64)
    return evident * (earlier_alike + 1).prod(axis=1)
