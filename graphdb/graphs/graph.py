"""The graph type that every solver takes."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from graphdb.errors import InputError, TooLargeError

MAX_ORDER = 30_000


def check_order(order: int) -> None:
    if order > MAX_ORDER:
        raise TooLargeError(f"the graph has {order:,} vertices, and graphdb takes at most {MAX_ORDER:,}")
    if order < 2:
        raise InputError(f"the graph has {'one vertex' if order == 1 else 'no vertex'}; it needs at least two")


def check_weights(a: Hashable, b: Hashable, attributes: Mapping[Any, Any]) -> None:
    for key, weight in attributes.items():
        # GML files keep the weight under "value".
        if str(key).lower() in ("weight", "value") and weight not in (1, "1", "1.0"):
            raise InputError(f"the edge {a!r} - {b!r} has weight {weight!r}; every weight must be 1")


def members(mask: int) -> Iterator[int]:
    """The positions of the set bits, in increasing order."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


@dataclass(frozen=True)
class Graph:
    """A connected simple graph on the vertices 0 to n - 1. Bit j of ``rows[i]`` is the edge ij.

    >>> Graph.from_edges([("a", "b"), ("b", "c")]).degrees
    (1, 2, 1)
    """

    rows: tuple[int, ...]
    labels: tuple[Hashable, ...] | None = field(default=None, compare=False)
    name: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        check_order(self.n)
        reached = sum(self.layers(0))
        if reached.bit_count() != self.n:
            stranded = next(members(~reached))
            raise InputError(f"the graph is disconnected: no path joins {self.label(0)!r} to {self.label(stranded)!r}")

    @classmethod
    def from_edges(cls, edges: Iterable[Sequence[Hashable]], vertices: Iterable[Hashable] = ()) -> Graph:
        """Vertices are numbered as they first appear, those in `vertices` first."""
        index = {label: number for number, label in enumerate(dict.fromkeys(vertices))}
        pairs = [(index.setdefault(a, len(index)), index.setdefault(b, len(index))) for a, b in edges]
        labels = tuple(index)
        if loop := [a for a, b in pairs if a == b]:
            raise InputError(f"the graph has a loop at {labels[loop[0]]!r}; only simple graphs are supported")
        check_order(len(labels))
        rows = [0] * len(labels)
        for a, b in pairs:
            rows[a] |= 1 << b
            rows[b] |= 1 << a
        return cls(tuple(rows), labels)

    @classmethod
    def from_networkx(cls, graph: Any) -> Graph:
        """The same graph, with the nodes of the networkx `graph` as its labels."""
        if graph.is_directed():
            raise InputError("the graph is directed; only undirected graphs are supported")
        defaults = graph.graph.get("edge_default")  # from GraphML
        for a, b, attributes in graph.edges(data=True):
            check_weights(a, b, defaults | attributes if isinstance(defaults, dict) else attributes)
            if graph.number_of_edges(a, b) > 1:
                raise InputError(f"the edge {a!r} - {b!r} is repeated; only simple graphs are supported")
        return cls.from_edges(graph.edges(), graph.nodes)

    def to_networkx(self) -> Any:
        """The same graph in networkx, with the labels as its nodes."""
        import networkx

        graph = networkx.Graph()
        graph.add_nodes_from(map(self.label, range(self.n)))
        graph.add_edges_from((self.label(a), self.label(b)) for a, b in self.edges())
        return graph

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self.rows)

    @cached_property
    def degrees(self) -> tuple[int, ...]:
        """The number of neighbours of each vertex."""
        return tuple(row.bit_count() for row in self.rows)

    def named(self, name: str) -> Graph:
        """A copy that messages and outputs call by this name."""
        graph = copy.copy(self)
        object.__setattr__(graph, "name", name)
        return graph

    def label(self, vertex: int) -> Hashable:
        """What the input called this vertex."""
        return vertex if self.labels is None else self.labels[vertex]

    def edges(self) -> list[tuple[int, int]]:
        """The pairs of adjacent vertices, by number."""
        return [(a, b) for a, row in enumerate(self.rows) for b in members(row >> a << a)]

    def layers(self, source: int) -> Iterator[int]:
        """The sets of vertices at distance 0, 1, ... from `source`, as masks."""
        layer = seen = 1 << source
        while layer:
            yield layer
            reached = 0
            for vertex in members(layer):
                reached |= self.rows[vertex]
            layer = reached & ~seen
            seen |= layer
