"""Many graphs of one order as one array, so that NumPy handles them together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from graphdb.graphs import graph6
from graphdb.graphs.graph import Graph, members
from graphdb.graphs.symmetry import NautyGraph

_MAX_TABLE_ORDER = 14


@cache
def _neighbour_lists(order: int) -> list[list[int]]:
    return [list(members(mask)) for mask in range(1 << order)]


@dataclass(frozen=True)
class Batch:
    adjacency: NDArray[np.bool_]  # [graph, i, j]

    @classmethod
    def from_graph6(cls, strings: Sequence[str]) -> Batch:
        """The strings are trusted to be valid, and of one order."""
        n = graph6.decode(strings[0]).n
        codes = np.frombuffer("".join(strings).encode(), np.uint8).reshape(len(strings), -1)
        data = codes[:, -graph6.data_length(n) :, None] - np.uint8(63)
        bits = np.unpackbits(data, axis=2)[:, :, 2:].reshape(len(strings), -1)
        j, i = np.tril_indices(n, -1)
        adjacency = np.zeros((len(strings), n, n), bool)
        adjacency[:, i, j] = adjacency[:, j, i] = bits[:, : len(i)]
        return cls(adjacency)

    @classmethod
    def from_graphs(cls, graphs: Sequence[Graph]) -> Batch:
        return cls.from_graph6([graph6.encode(graph) for graph in graphs])

    def __len__(self) -> int:
        return len(self.adjacency)

    @property
    def n(self) -> int:
        return self.adjacency.shape[1]

    @cached_property
    def masks(self) -> NDArray[np.uint32]:
        """Neighbour masks [graph, vertex], for orders up to 32."""
        return self.adjacency @ (np.uint32(1) << np.arange(self.n, dtype=np.uint32))

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        return self.adjacency.sum(axis=2, dtype=np.int64)

    @cached_property
    def temperatures(self) -> NDArray[np.float64]:
        """The sum of 1/degree over the neighbours of each vertex."""
        return (self.adjacency / self.degrees[:, None, :]).sum(axis=2)

    def select(self, indices: NDArray[np.intp]) -> Batch:
        return Batch(self.adjacency[indices])

    def graph(self, index: int) -> Graph:
        packed = np.packbits(self.adjacency[index], axis=1, bitorder="little")
        return Graph(tuple(int.from_bytes(row.tobytes(), "little") for row in packed))

    def graph6(self) -> list[str]:
        n, length = self.n, graph6.data_length(self.n)
        j, i = np.tril_indices(n, -1)
        bits = np.zeros((len(self), 6 * length), bool)
        bits[:, : len(i)] = self.adjacency[:, i, j]
        text = ((np.packbits(bits.reshape(-1, 6), axis=1) >> 2) + np.uint8(63)).tobytes().decode()
        prefix = graph6.encode(self.graph(0))[:-length]
        return [prefix + text[start : start + length] for start in range(0, len(text), length)]

    def nauty_graphs(self) -> list[NautyGraph]:
        if self.n <= _MAX_TABLE_ORDER:
            table = _neighbour_lists(self.n)
            return [NautyGraph([table[mask] for mask in masks]) for masks in self.masks.tolist()]
        return [NautyGraph([np.flatnonzero(row).tolist() for row in matrix]) for matrix in self.adjacency]

    def canonical(self) -> tuple[Batch, list[int | float]]:
        """The same graphs, canonically labelled, and the orders of their automorphism groups."""
        graphs = self.nauty_graphs()
        order = np.array([graph.canonical_order() for graph in graphs])
        relabelled = self.adjacency[np.arange(len(self))[:, None, None], order[:, :, None], order[:, None, :]]
        return Batch(relabelled), [graph.group_order() for graph in graphs]
