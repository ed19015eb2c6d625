"""Drops the graphs that certainly amplify strong selection, under the default model. See docs/derivations/sieve.md."""

import numpy as np
from numpy.typing import NDArray

from graphdb.graphs.batch import Batch
from graphdb.moran import _kernels

MAX_ORDER = 12


def sieve(order: int, lines: bytes) -> tuple[int, list[str]] | None:
    """Return how many lines of graph6 certainly amplify strong selection, and the other lines; None if malformed."""
    left = bytearray(len(lines))
    if (length := _kernels.sieve(order, lines, left)) > len(lines):
        return None
    names = left[:length].decode().split()
    return lines.count(b"\n") - len(names), names


def survivors(batch: Batch) -> NDArray[np.intp]:
    """Return the places of the graphs that the sieve does not drop, or of all if it does not take them."""
    if not batch.is_simple or batch.n > MAX_ORDER:
        return np.arange(len(batch))
    names = batch.graph6()
    left = set((sieve(batch.n, "\n".join([*names, ""]).encode()) or (0, names))[1])
    return np.flatnonzero([name in left for name in names])
