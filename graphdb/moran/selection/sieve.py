"""The sieve drops the graphs that certainly amplify for large r in the default model. See docs/derivations/sieve.md."""

import numpy as np

from graphdb.arrays import Indices
from graphdb.graphs.batch import Batch
from graphdb.kernels.binding import lib, run_kernel


def sieve(order: int, lines: bytes) -> tuple[int, list[str]] | None:
    """Return how many lines of graph6 certainly amplify strong selection, and the other lines; None if malformed."""
    assert 2 <= order <= lib.SIEVE_MAX_ORDER
    left = bytearray(len(lines))
    if (length := run_kernel(lib.sieve, order, lines, len(lines), left)) > len(lines):
        return None
    names = left[:length].decode().split()
    return lines.count(b"\n") - len(names), names


def survivors(batch: Batch) -> Indices:
    """Return the indices of the graphs that the sieve does not drop; all, unless the batch is simple and small."""
    if not batch.is_simple or batch.n > lib.SIEVE_MAX_ORDER:
        return np.arange(len(batch))
    names = batch.graph6()
    left = set((sieve(batch.n, "\n".join([*names, ""]).encode()) or (0, names))[1])
    return np.flatnonzero([name in left for name in names])
