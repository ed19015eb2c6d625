"""This module finds canonical forms and automorphisms, with nauty through pynauty."""

import hashlib
import threading
from collections.abc import Sequence
from functools import cache

import pynauty

from graphdb.graphs import graph6
from graphdb.graphs.graph import Graph, members

# Past this order a canonical form can take seconds, and no database holds the graph.
MAX_CANONICAL_ORDER = 400

# nauty refines a digraph by the arcs of one direction only. On superstar:5,5,3 it then runs for many minutes.
MAX_NATIVE_DIGRAPH = 8

# pynauty keeps the graph at hand in a global.
nauty_lock = threading.Lock()
# pynauty never releases an empty colouring, so a new list for each graph would leak 64 bytes.
_NO_COLOURS: list[set[int]] = []


def _as_coloured_undirected(successors: Sequence[list[int]]) -> tuple[list[list[int]], list[set[int]]]:
    """Return a digraph as a coloured graph, in which each arc joins one vertex's exit to another's entrance."""
    n = len(successors)
    vertices = [[n + v, 2 * n + v] for v in range(n)]
    exits = [[2 * n + head for head in row] for row in successors]
    return [*vertices, *exits], [set(range(first, first + n)) for first in (0, n, 2 * n)]


def group_order(mantissa: float, exponent: float) -> int | float:
    """Return a group's order from nauty's two numbers: exact below 10^15, then rounded, and past 10^308 infinite."""
    order = mantissa * 10.0**exponent if exponent < 308 else float("inf")
    return round(order) if order < 1e15 else order


class NautyGraph(pynauty.Graph):
    """A NautyGraph is a pynauty graph without the constructor's checks, which cost more than nauty does."""

    def __init__(self, neighbours: Sequence[list[int]], cells: Sequence[set[int]] = (), directed: bool = False) -> None:
        self.number_of_vertices = self._order = len(neighbours)
        if directed and not cells and self._order > MAX_NATIVE_DIGRAPH:
            (neighbours, cells), directed = _as_coloured_undirected(neighbours), False
            self.number_of_vertices *= 3
        self.directed = directed
        self._adjacency_dict = dict(enumerate(neighbours))
        self._vertex_coloring = list(cells) or _NO_COLOURS

    def canonical_order(self) -> list[int]:
        """Return the vertices, in the order of their canonical labels."""
        with nauty_lock:
            return pynauty.canon_label(self)[: self._order]

    def certificate(self) -> bytes:
        """Return nauty's canonical adjacency matrix as bytes, which are equal for isomorphic graphs."""
        with nauty_lock:
            return pynauty.certificate(self)

    def automorphisms(self) -> tuple[list[list[int]], int | float]:
        """Return generators of the automorphism group, and its order."""
        with nauty_lock:
            generators, mantissa, exponent, _, _ = pynauty.autgrp(self)
        return generators, group_order(mantissa, exponent)

    def group_order(self) -> int | float:
        return self.automorphisms()[1]


def canonical(graph: Graph) -> Graph:
    """Return the graph in the one labelling that all isomorphic graphs share, without weights and loops."""
    rows = graph.without_weights().rows
    order = NautyGraph([list(members(row)) for row in rows], directed=graph.directed).canonical_order()
    bit = {vertex: 1 << position for position, vertex in enumerate(order)}
    return Graph(tuple(sum(map(bit.__getitem__, members(rows[vertex]))) for vertex in order), directed=graph.directed)


def canonical_graph6(graph: Graph) -> str:
    """Return the canonical graph6 or digraph6, without weights. Past order 400 it is as labelled, perhaps sparse6."""
    if graph.n > MAX_CANONICAL_ORDER:
        return graph6.encode_shortest(graph)
    return graph6.encode(canonical(graph))


@cache
def labelling_fingerprint() -> str:
    """Return a digest of how nauty labels some test graphs, which changes if another nauty labels differently."""
    digest = hashlib.sha256()
    for order in range(5, 13):
        for modulus in range(2, 8):
            pairs = [(i, j) for j in range(order) for i in range(j)]
            edges = [(i, j) for i, j in pairs if j == i + 1 or (i * j + j) % modulus == 0]
            digest.update(canonical_graph6(Graph.from_edges(edges)).encode())
    return digest.hexdigest()[:16]
