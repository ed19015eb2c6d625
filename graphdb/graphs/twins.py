"""This module finds twins: vertices that can change places without changing an arc or a weight."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from graphdb.graphs.graph import Graph, members

Weight = Fraction | int


@dataclass(frozen=True)
class TwinClasses:
    """These are a graph's classes of twins. Twins can change places, so a solver need only count mutants in each."""

    vertices: list[list[int]]
    sizes: list[int]
    arcs: list[dict[int, Weight]]  # the weight from one vertex to one of each other class
    inner: list[Weight]  # the weight between two vertices of the class, or 0
    loops: list[Weight]

    def places(self, index: int) -> dict[int, Weight]:
        """Return the weight from a vertex of class `index` to one of each class that it has arcs to, without loops."""
        return {index: self.inner[index]} | self.arcs[index] if self.inner[index] else self.arcs[index]

    def of_vertices(self) -> list[int]:
        """Return the class of each vertex."""
        found = {vertex: index for index, group in enumerate(self.vertices) for vertex in group}
        return [found[vertex] for vertex in range(len(found))]


def _twins_ignoring_weights(graph: Graph) -> list[list[int]]:
    # No open neighbourhood equals a closed one, so one table serves both kinds of twin.
    # The keys are bytes because Python's hashes of sparse integers collide.
    groups: dict[tuple[int, bytes, bytes], list[int]] = defaultdict(list)
    length = graph.n // 8 + 1
    for vertex, (row, column) in enumerate(zip(graph.rows, graph.columns, strict=True)):
        own = 1 << vertex
        for toggle in (0, own):
            places = ((row | own) ^ toggle).to_bytes(length)
            parents = ((column | own) ^ toggle).to_bytes(length) if graph.directed else b""
            groups[row >> vertex & 1, places, parents].append(vertex)
    class_of = {vertex: group for group in groups.values() if len(group) > 1 for vertex in group}
    return [group for v in range(graph.n) if (group := class_of.get(v, [v]))[0] == v]


def _split_by_weights(graph: Graph, groups: list[list[int]]) -> list[list[int]]:
    # Each weight becomes a small integer, which is quicker to compare.
    codes: dict[tuple[int, int], int] = {}
    outgoing: list[dict[int, int]] = [{} for _ in range(graph.n)]
    incoming: list[dict[int, int]] = [{} for _ in range(graph.n)]
    for a, b, weight in graph.arcs():
        outgoing[a][b] = incoming[b][a] = codes.setdefault(weight.as_integer_ratio(), len(codes))

    def can_swap(u: int, v: int) -> bool:
        swap = {u: v, v: u}
        return all(side[v][swap.get(k, k)] == code for side in (outgoing, incoming) for k, code in side[u].items())

    classes: dict[tuple[int, int, int], list[list[int]]] = defaultdict(list)
    for group in groups:
        for vertex in group:
            alike = classes[group[0], sum(outgoing[vertex].values()), sum(incoming[vertex].values())]
            if twins := next((twins for twins in alike if can_swap(twins[0], vertex)), None):
                twins.append(vertex)
            else:
                alike.append([vertex])
    return sorted(twins for alike in classes.values() for twins in alike)


def twin_groups(graph: Graph) -> list[list[int]]:
    """Return the vertices of each class of twins. A vertex that has no twin is a class of its own."""
    groups = _twins_ignoring_weights(graph)
    return groups if graph.weights is None or len(groups) == graph.n else _split_by_weights(graph, groups)


def twin_classes(graph: Graph, groups: list[list[int]]) -> TwinClasses:
    """Return these `groups` of twins, with the weights inside each and between them."""
    index = {group[0]: number for number, group in enumerate(groups)}
    leaders = sum(1 << leader for leader in index)
    classes = TwinClasses(groups, [len(group) for group in groups], [], [], [])
    for leader, group in zip(index, groups, strict=True):
        weights: dict[int, Weight]
        if graph.weights is None:
            weights = dict.fromkeys(members(graph.rows[leader] & (leaders | 1 << group[-1])), 1)
        else:
            weights = dict(graph.arcs_from(leader))
        classes.loops.append(weights.pop(leader, 0))
        classes.inner.append(weights.get(group[-1], 0))
        classes.arcs.append({index[place]: weight for place, weight in weights.items() if place in index})
    return classes


def single_vertices(graph: Graph) -> TwinClasses:
    """Return the graph with each vertex as a class of its own."""
    return twin_classes(graph, [[vertex] for vertex in range(graph.n)])
