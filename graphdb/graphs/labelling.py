"""This module finds the canonical forms of symmetry.py for many small graphs, without a Python call for each."""

import ctypes
from functools import cache

import numpy as np
from numpy.typing import NDArray
from pynauty import nautywrap

from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import MAX_NATIVE_DIGRAPH, canonical, group_order, nauty_lock
from graphdb.kernels.binding import lib, run_kernel

Masks = NDArray[np.uint32]  # [graph, vertex]


def _relabel_with_nauty(addresses: list[int], masks: Masks, directed: bool) -> tuple[Masks, list[int | float]]:
    masks, groups = masks.copy(), np.empty((len(masks), 2))
    with nauty_lock:
        run_kernel(lib.relabel, *addresses, masks.shape[1], directed, len(masks), masks, groups)
    orders: list[int | float] = groups[:, 0].round().astype(np.int64).tolist()
    for index in np.flatnonzero(groups[:, 1]).tolist():
        orders[index] = group_order(*groups[index].tolist())
    return masks, orders


@cache
def _nauty_addresses() -> list[int]:
    """Return the addresses of two C symbols of nauty, or [] if pynauty hides them or they mislabel a test graph."""
    try:
        library = ctypes.CDLL(nautywrap.__file__)
        addresses = [ctypes.addressof(ctypes.c_char.in_dll(library, name)) for name in ("densenauty", "dispatch_graph")]
    except (OSError, ValueError):
        return []
    probe = Graph.from_edges([(0, 1), (1, 2), (2, 3), (3, 4), (1, 4), (4, 5), (5, 6)])
    (masks,), orders = _relabel_with_nauty(addresses, np.array([probe.rows], np.uint32), False)
    return addresses if (tuple(masks.tolist()), orders) == (canonical(probe).rows, [1]) else []


def can_label(order: int, directed: bool) -> bool:
    """Return whether `canonical_masks` can be used: the order is small enough, and nauty can be called from C."""
    return order <= (MAX_NATIVE_DIGRAPH if directed else lib.LABELLING_MAX_ORDER) and bool(_nauty_addresses())


def canonical_masks(masks: Masks, directed: bool) -> tuple[Masks, list[int | float]]:
    """Return each graph's canonical adjacency masks, and the order of its automorphism group."""
    return _relabel_with_nauty(_nauty_addresses(), masks, directed)
