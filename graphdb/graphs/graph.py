"""This module defines the graph type that every solver takes."""

from __future__ import annotations

import importlib
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import repeat
from typing import Any

from graphdb.errors import InputError, TooLargeError
from graphdb.graphs.weights import WAY_OUT, networkx_edges, parse_weight, weight_among

MAX_ORDER = 30_000
MAX_EDGES = 1_000_000  # that a file may list
ONE = Fraction(1)
REPEATS_ADVICE = "--repeats sum adds the repeats, and --repeats once or --unweighted counts it once"
PARALLEL_EDGES = f"is repeated in a multigraph; {REPEATS_ADVICE}"


def check_order(order: int) -> None:
    """Raise InputError unless a graph may have this many vertices."""
    if order > MAX_ORDER:
        raise TooLargeError(f"the graph has {order:,} vertices, and graphdb takes at most {MAX_ORDER:,}")
    if order < 2:
        raise InputError(f"the graph has {'one vertex' if order == 1 else 'no vertex'}; it needs at least two")


def members(mask: int) -> Iterator[int]:
    """Yield the positions of the set bits, in increasing order."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def _no_path_error(start: Hashable, end: Hashable) -> InputError:
    return InputError(
        f"the directed graph is not strongly connected: no path leads from {start!r} to {end!r}",
        advice="--largest-component keeps its largest part, and --undirected forgets directions",
    )


@dataclass(frozen=True)
class Graph:
    """A Graph is strongly connected, on the vertices 0 to n - 1. Making any other raises InputError.

    Bit j of ``rows[i]`` is the arc from the parent i to the place j. An undirected edge is both arcs, and a loop
    is one. ``weights[i]`` has the weights of the arcs from i, by increasing j; it is None if all weights are 1.

    >>> Graph.from_edges([("a", "b"), ("b", "c")]).degrees
    (1, 2, 1)
    """

    rows: tuple[int, ...]
    labels: tuple[Hashable, ...] | None = field(default=None, compare=False)
    name: str | None = field(default=None, compare=False)
    directed: bool = False
    weights: tuple[tuple[Fraction, ...], ...] | None = None

    def __post_init__(self) -> None:
        check_order(self.n)
        first = self.label(0)
        if (stranded := self._first_unreached_from_0(self.rows)) is not None:
            if self.directed:
                raise _no_path_error(first, self.label(stranded))
            raise InputError(
                f"the graph is disconnected: no path joins {first!r} to {self.label(stranded)!r}",
                advice="--largest-component keeps its largest part",
            )
        if self.directed and (stranded := self._first_unreached_from_0(self.columns)) is not None:
            raise _no_path_error(self.label(stranded), first)

    def _first_unreached_from_0(self, rows: Sequence[int]) -> int | None:
        everything, reached, done = (1 << len(rows)) - 1, 1, 0
        while reached != everything:
            if not (waiting := reached ^ done):
                return next(members(~reached))
            vertex = waiting.bit_length() - 1
            reached |= rows[vertex]
            done |= 1 << vertex
        return None

    @classmethod
    def from_arcs(
        cls, labels: Sequence[Hashable], arcs: Mapping[tuple[int, int], Fraction], directed: bool = False
    ) -> Graph:
        """Make a graph from `arcs`, the weight of each pair of indices into `labels`. Edges need only one direction."""
        check_order(len(labels))
        targets: list[dict[int, Fraction]] = [{} for _ in labels]
        for (a, b), weight in arcs.items():
            targets[a][b] = weight
            if not directed:
                targets[b][a] = weight
        rows = tuple(sum(1 << b for b in row) for row in targets)
        if all(weight is ONE or weight == 1 for weight in arcs.values()):
            return cls(rows, tuple(labels), None, directed)
        return cls(rows, tuple(labels), None, directed, tuple(tuple(row[b] for b in sorted(row)) for row in targets))

    @classmethod
    def from_edges(
        cls, edges: Iterable[Sequence[Any]], vertices: Iterable[Hashable] = (), *, directed: bool = False
    ) -> Graph:
        """Make a graph from `edges`, which are pairs of labels or triples that end in a weight, and arcs if `directed`.

        Vertices are numbered as they first appear, those in `vertices` first. A zero weight is no edge.
        """
        index = {label: number for number, label in enumerate(dict.fromkeys(vertices))}
        arcs: dict[tuple[int, int], Fraction] = {}
        for a, b, *given in edges:
            i, j = index.setdefault(a, len(index)), index.setdefault(b, len(index))
            weight = parse_weight(*given) if given else ONE
            if arcs.setdefault((i, j) if directed or i < j else (j, i), weight) != weight:
                raise InputError(f"the edge {a!r} - {b!r} has two different weights; {WAY_OUT}")
        return cls.from_arcs(tuple(index), {pair: weight for pair, weight in arcs.items() if weight}, directed)

    @classmethod
    def from_networkx(cls, graph: Any) -> Graph:
        """Return a networkx graph as a Graph, with weights, and nodes as labels. Parallel edges raise InputError."""
        edges = []
        for a, b, attributes in networkx_edges(graph):
            if graph.number_of_edges(a, b) > 1:
                raise InputError(f"the edge {a!r} - {b!r} {PARALLEL_EDGES}")
            edges.append((a, b) if (weight := weight_among(attributes)) is None else (a, b, weight))
        return cls.from_edges(edges, graph.nodes, directed=graph.is_directed())

    def to_networkx(self) -> Any:
        """Return the same graph in networkx, with the labels as its nodes, and any weights as Fractions."""
        import networkx

        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        graph.add_nodes_from(map(self.label, range(self.n)))
        if self.weights is None:
            graph.add_edges_from((self.label(a), self.label(b)) for a, b in self.edges())
        else:
            graph.add_weighted_edges_from((self.label(a), self.label(b), weight) for a, b, weight in self.arcs())
        return graph

    def _repr_svg_(self) -> str | None:
        # Looked up when a notebook asks, since the drawing is built on this file and needs NumPy.
        return importlib.import_module("graphdb.drawing.svg").notebook_svg(self)

    @property
    def n(self) -> int:
        """Return the number of vertices."""
        return len(self.rows)

    @cached_property
    def weighted(self) -> bool:
        """Return whether the graph has a loop, or a weight other than 1."""
        return self.weights is not None or any(row >> vertex & 1 for vertex, row in enumerate(self.rows))

    @property
    def is_simple(self) -> bool:
        """Return whether the graph has no direction, weight or loop."""
        return not (self.directed or self.weighted)

    @cached_property
    def degrees(self) -> tuple[int, ...]:
        """Return the number of neighbours of each vertex, or in a digraph of arcs from it. A loop counts as one."""
        return tuple(row.bit_count() for row in self.rows)

    @cached_property
    def columns(self) -> tuple[int, ...]:
        """Return the parents of each vertex as a mask, so that bit i of ``columns[j]`` is the arc from i to j."""
        if not self.directed:
            return self.rows
        columns = [0] * self.n
        for a, b in self.edges():
            columns[b] |= 1 << a
        return tuple(columns)

    def named(self, name: str) -> Graph:
        """Return a copy that messages and outputs call by this name."""
        graph = object.__new__(type(self))
        vars(graph).update(vars(self), name=name)
        return graph

    def without_weights(self) -> Graph:
        """Return the same graph without its weights and loops."""
        if not self.weighted:
            return self
        rows = tuple(row & ~(1 << vertex) for vertex, row in enumerate(self.rows))
        return Graph(rows, self.labels, self.name, self.directed)

    def label(self, vertex: int) -> Hashable:
        """Return what the input called this vertex, or its number if the graph has no labels."""
        return vertex if self.labels is None else self.labels[vertex]

    def edges(self) -> list[tuple[int, int]]:
        """Return each edge once, or each arc of a digraph, as a pair of vertex numbers."""
        return [(a, b) for a, row in enumerate(self.rows) for b in members(row if self.directed else row >> a << a)]

    def arcs_from(self, vertex: int) -> dict[int, Fraction]:
        """Return the weight of each arc from this vertex, by the vertex that it leads to."""
        weights = repeat(ONE) if self.weights is None else self.weights[vertex]
        return dict(zip(members(self.rows[vertex]), weights, strict=False))

    def arcs(self) -> Iterator[tuple[int, int, Fraction]]:
        """Yield the start, the end and the weight of each arc. An undirected edge comes in both directions."""
        return ((a, b, weight) for a in range(self.n) for b, weight in self.arcs_from(a).items())

    def layers(self, source: int) -> Iterator[int]:
        """Yield the sets of vertices at distance 0, 1, ... from `source`, as masks."""
        layer = seen = 1 << source
        while layer:
            yield layer
            reached = 0
            for vertex in members(layer):
                reached |= self.rows[vertex]
            layer = reached & ~seen
            seen |= layer
