"""This module holds many graphs of one order as one array, so that NumPy handles them together."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphdb.arrays import Bools, Indices, Integers
from graphdb.graphs import graph6, labelling
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import NautyGraph

_PLACE_VALUES = np.array([32, 16, 8, 4, 2, 1], np.float32)  # BLAS is faster than packing bits


@np.errstate(all="ignore")
def count_product(left: NDArray[Any], right: NDArray[Any]) -> NDArray[np.float32]:
    """Multiply matrices of small counts in single precision, which is exact, and which BLAS does fast.

    On ARM CPUs with SME, BLAS sets every floating-point flag as it starts, and NumPy would report those as warnings.
    """
    return np.matmul(left, right, dtype=np.float32)


def _graph6_bit_positions(order: int, directed: bool) -> tuple[Indices, Indices]:
    """Return the row and the column of each bit of graph6 or digraph6."""
    if directed:
        return np.divmod(np.arange(order * order), order)
    j, i = np.tril_indices(order, -1)
    return i, j


def _graph6_bit_of_each_entry(order: int, directed: bool) -> tuple[Indices, NDArray[np.uint8]]:
    """Return each flat matrix entry's character index in graph6's data, and its bit mask there (0 if not stored)."""
    characters, bits = np.zeros((order, order), np.intp), np.zeros((order, order), np.uint8)
    i, j = _graph6_bit_positions(order, directed)
    character, place = np.divmod(np.arange(len(i)), 6)
    for entries in [(i, j)] if directed else [(i, j), (j, i)]:
        characters[entries], bits[entries] = character, 32 >> place
    return characters.ravel(), bits.ravel()


@dataclass(frozen=True)
class Batch:
    """A Batch holds graphs of one order. Its arrays omit weights and loops, so `weighted` keeps such graphs whole."""

    adjacency: Bools  # [graph, from vertex, to vertex]
    directed: bool = False
    weighted: tuple[Graph, ...] = ()

    @classmethod
    def from_graph6(cls, strings: Sequence[str]) -> Batch:
        """Return the batch of these strings, which must be valid, of one order, and all graph6 or all digraph6."""
        n, directed = graph6.order_of(strings[0]), strings[0].startswith("&")
        codes = np.frombuffer("".join(strings).encode(), np.uint8).reshape(len(strings), -1)
        characters, bits = _graph6_bit_of_each_entry(n, directed)
        data = codes[:, -graph6.data_length(n, directed) :] - np.uint8(63)
        return cls((data.take(characters, axis=1) & bits != 0).reshape(-1, n, n), directed)

    @classmethod
    def from_graphs(cls, graphs: Sequence[Graph]) -> Batch:
        """Return the batch of these graphs, which must have one order, and be all directed or all undirected."""
        batch = cls.from_graph6([graph6.encode(graph) for graph in graphs])
        return replace(batch, weighted=tuple(graphs)) if any(graph.weighted for graph in graphs) else batch

    @property
    def is_simple(self) -> bool:
        return not (self.directed or self.weighted)

    def __len__(self) -> int:
        return len(self.adjacency)

    @property
    def n(self) -> int:
        return self.adjacency.shape[1]

    @cached_property
    def masks(self) -> NDArray[np.uint32]:
        """Return the neighbours of each vertex as the bits of one number [graph, vertex], for orders up to 32."""
        return (self.adjacency.reshape(-1, self.n) @ 2.0 ** np.arange(self.n)).astype(np.uint32).reshape(-1, self.n)

    @cached_property
    def degrees(self) -> Integers:
        """Return the degrees as [graph, vertex]. In a digraph they count the arcs from each vertex."""
        if self.n <= 32:
            return np.bitwise_count(self.masks).astype(np.int64)
        return self.adjacency.sum(axis=2, dtype=np.int64)

    def strongly_connected(self) -> Bools:
        """Return whether every vertex leads to every other, for each graph."""
        reaches = self.adjacency | np.eye(self.n, dtype=bool)
        for _ in range(self.n.bit_length()):
            reaches = count_product(reaches, reaches) > 0
        return np.asarray(reaches.all(axis=(1, 2)))

    def select(self, indices: Indices) -> Batch:
        weighted = tuple(self.weighted[index] for index in indices) if self.weighted else ()
        batch = Batch(self.adjacency.take(indices, axis=0), self.directed, weighted)
        if "masks" in vars(self):
            vars(batch)["masks"] = self.masks.take(indices, axis=0)
        return batch

    def parts(self) -> Iterator[Batch]:
        """Yield consecutive smaller Batches, sized so that their matrices, as doubles, fit in the CPU's cache."""
        size = max(1, 2**14 // self.n**2)
        return (self.select(np.arange(first, min(first + size, len(self)))) for first in range(0, len(self), size))

    def graph(self, index: int) -> Graph:
        if self.weighted:
            return self.weighted[index]
        packed = np.packbits(self.adjacency[index], axis=1, bitorder="little")
        return Graph(tuple(int.from_bytes(row.tobytes(), "little") for row in packed), directed=self.directed)

    def graph6(self) -> list[str]:
        return list(self._graph6_strings)

    @cached_property
    def _graph6_strings(self) -> list[str]:
        length, (i, j) = graph6.data_length(self.n, self.directed), _graph6_bit_positions(self.n, self.directed)
        bits = np.zeros((len(self), 6 * length), bool)
        bits[:, : len(i)] = self.adjacency.reshape(len(self), -1).take(i * self.n + j, axis=1)
        prefix = graph6.encode(self.graph(0))[:-length].encode()
        lines = np.full((len(self), len(prefix) + length + 1), ord("\n"), np.uint8)
        lines[:, : len(prefix)] = list(prefix)
        lines[:, len(prefix) : -1] = (count_product(bits.reshape(-1, 6), _PLACE_VALUES) + 63).reshape(-1, length)
        return lines.tobytes().decode().split()

    def canonical_with_group_orders(self) -> tuple[Batch, list[int | float]]:
        """Return the graphs in canonical form, and the size of each one's automorphism group, ignoring weights."""
        if not labelling.can_label(self.n, self.directed):
            return self.canonical(), [graph.group_order() for graph in self._nauty_graphs()]
        masks, groups = labelling.canonical_masks(self.masks, self.directed)
        bits = np.unpackbits(masks.astype("<u4")[:, :, None].view(np.uint8), axis=2, count=self.n, bitorder="little")
        batch = Batch(bits.view(bool), self.directed)
        vars(batch)["masks"] = masks
        return batch, groups

    def _nauty_graphs(self) -> Iterator[NautyGraph]:
        for matrix in self.adjacency:
            yield NautyGraph([np.flatnonzero(row).tolist() for row in matrix], directed=self.directed)

    def canonical(self) -> Batch:
        """Return the graphs without weights, canonically labelled."""
        if labelling.can_label(self.n, self.directed):
            return self.canonical_with_group_orders()[0]
        order = np.array([graph.canonical_order() for graph in self._nauty_graphs()])
        return Batch(
            self.adjacency[np.arange(len(self))[:, None, None], order[:, :, None], order[:, None]], self.directed
        )


def in_batches(graphs: Iterable[Graph], size: Callable[[int], int]) -> Iterator[list[Graph]]:
    """Yield lists of consecutive graphs alike in order, `directed` and `weighted`, each up to `size(order)` long."""
    for (order, *_), run in groupby(graphs, lambda graph: (graph.n, graph.directed, graph.weighted)):
        while batch := list(islice(run, max(1, size(order)))):
            yield batch
