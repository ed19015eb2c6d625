"""The structure that a database stores for each graph."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphdb.errors import InputError
from graphdb.graphs.batch import Batch

_ROUNDING_ALONE = 1e-26


def _packed(degrees: NDArray[np.int64]) -> list[int | str]:
    """As the digits of an integer where they fit, which takes a third of the room of the text."""
    if degrees.shape[1] > 18:
        return [",".join(map(str, row)) for row in degrees.tolist()]
    packed = (degrees @ 10 ** np.arange(degrees.shape[1])[::-1]).tolist()
    for index in np.flatnonzero(degrees[:, 0] > 9):
        packed[index] = ",".join(map(str, degrees[index].tolist()))
    return packed


def invariants(batch: Batch) -> dict[str, Collection[Any]]:
    """Columns of invariants, one entry for each graph. The degrees of a digraph count the arcs from a vertex."""
    degrees = batch.degrees
    adjacency = batch.adjacency.astype(np.float32)  # counts of walks stay exact, and BLAS is fast
    ways_round = 1 if batch.directed else 2
    closed_walks = np.einsum("gij,gji->g", adjacency @ adjacency, adjacency, dtype=np.float64)

    step = adjacency + np.eye(batch.n, dtype=np.float32)
    diameter = np.ones(len(batch), np.int64)
    distance_from_first = 2 - step[:, 0].astype(np.int64)
    distance_from_first[:, 0] = 0
    unfinished, within = np.arange(len(batch)), step
    for _ in range(batch.n):
        keep = np.einsum("gij->g", within) < batch.n**2
        unfinished, within = unfinished[keep], within[keep]
        if not len(unfinished):
            break
        within = np.minimum(within @ step[unfinished], 1)
        diameter[unfinished] += 1
        distance_from_first[unfinished] += within[:, 0] == 0
    if len(unfinished):
        raise InputError(f"the graph {batch.graph6()[unfinished[0]]} is disconnected")
    side = distance_from_first % 2 == 1
    bipartite = ~(batch.adjacency & (side[:, :, None] == side[:, None, :])).any(axis=(1, 2))

    decreasing = np.sort(degrees)[:, ::-1]
    variance = ((batch.temperatures - 1) ** 2).mean(axis=1)  # the mean temperature is 1 in every graph
    return {
        "edges": degrees.sum(axis=1) // ways_round,
        "degree_sequence": _packed(decreasing),
        "min_degree": decreasing[:, -1],
        "max_degree": decreasing[:, 0],
        "degree_squares": (degrees**2).sum(axis=1),
        "temperature_variance": np.where(variance < _ROUNDING_ALONE, 0, variance),
        "triangles": closed_walks.astype(np.int64) // (3 * ways_round),
        "diameter": diameter,
        "bipartite": bipartite.astype(np.int64),
    }
