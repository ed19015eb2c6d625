"""This module computes the invariants that a database stores for each graph."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphdb.arrays import Bools, Integers
from graphdb.errors import InputError
from graphdb.graphs.batch import Batch, count_product

Walks = NDArray[np.float32]  # [graph, from, to]

_ROUNDING_NOISE = 1e-26


def _packed_degree_sequences(degrees: Integers) -> list[int | str]:
    """Return each decreasing row as an integer's digits, or as text like "10,2" if a degree is over 9 or n over 18."""
    if degrees.shape[1] > 18:
        return [",".join(map(str, row)) for row in degrees.tolist()]
    packed = (degrees @ 10 ** np.arange(degrees.shape[1])[::-1]).tolist()
    for index in np.flatnonzero(degrees[:, 0] > 9):
        packed[index] = ",".join(map(str, degrees[index].tolist()))
    return packed


def _diameters(batch: Batch, adjacency: Walks, two_steps: Walks) -> Integers:
    within_one = adjacency + np.eye(batch.n, dtype=np.float32)
    diameters = 1 + (batch.degrees.sum(axis=1) < batch.n * (batch.n - 1))
    unfinished, within = np.arange(len(batch)), within_one + two_steps
    for _ in range(batch.n):
        within = np.minimum(within, 1)
        keep = np.flatnonzero(np.einsum("gij->g", within) < batch.n**2)
        if not len(unfinished := unfinished[keep]):
            return diameters
        diameters[unfinished] += 1
        within = count_product(within.take(keep, axis=0), within_one.take(unfinished, axis=0))
    raise InputError(f"the graph {batch.graph6()[unfinished[0]]} is disconnected")


def _is_bipartite(adjacency: Walks, two_steps: Walks) -> Bools:
    """Return whether each graph is bipartite: no arc joins two vertices that even walks from the first reach."""
    even = np.eye(1, adjacency.shape[1], dtype=np.float32)
    for _ in range(adjacency.shape[1] if len(adjacency) else 0):
        even = np.minimum(even + count_product(even, two_steps), 1)
    return (count_product(even, adjacency) * even).sum(axis=(1, 2)) == 0


def invariants(batch: Batch) -> dict[str, Collection[Any]]:
    """Return each invariant by name, with an entry for each graph. Weights are ignored, and degrees are out-degrees."""
    degrees = batch.degrees
    adjacency = batch.adjacency.astype(np.float32)
    two_steps = count_product(adjacency, adjacency)
    diameters = _diameters(batch, adjacency, two_steps)  # first, since it refuses a disconnected graph
    ways_round = 1 if batch.directed else 2
    closed_walks = np.einsum("gij,gji->g", two_steps, adjacency, dtype=np.float64)
    bipartite = closed_walks == 0
    bipartite[bipartite] = _is_bipartite(adjacency[bipartite], two_steps[bipartite])
    decreasing = np.sort(degrees)[:, ::-1]
    parents = np.ascontiguousarray(batch.adjacency.mT) if batch.directed else batch.adjacency
    temperatures = (parents / degrees[:, None, :]).sum(axis=2)
    variance = ((temperatures - 1) ** 2).mean(axis=1)  # the mean temperature is 1 in every graph
    return {
        "edges": degrees.sum(axis=1) // ways_round,
        "degree_sequence": _packed_degree_sequences(decreasing),
        "min_degree": decreasing[:, -1],
        "max_degree": decreasing[:, 0],
        "degree_squares": (degrees**2).sum(axis=1),
        "temperature_variance": np.where(variance < _ROUNDING_NOISE, 0, variance),
        "triangles": closed_walks.astype(np.int64) // (3 * ways_round),
        "diameter": diameters,
        "bipartite": bipartite.astype(np.int64),
    }
