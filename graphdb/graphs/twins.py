"""Classes of twins: vertices with the same neighbours, apart from each other."""

from collections import defaultdict
from dataclasses import dataclass

from graphdb.errors import InputError
from graphdb.graphs.graph import Graph, members


@dataclass(frozen=True)
class TwinClasses:
    """Any permutation inside a class is an automorphism, so a solver need only count mutants in each."""

    vertices: list[list[int]]
    sizes: list[int]
    degrees: list[int]
    neighbours: list[list[int]]  # other classes only
    is_clique: list[bool]

    def neighbour_counts(self, index: int) -> list[tuple[int, int]]:
        """For a vertex of this class: each class that holds neighbours of it, and how many."""
        own = [(index, self.sizes[index] - 1)] if self.is_clique[index] else []
        return own + [(other, self.sizes[other]) for other in self.neighbours[index]]


def twin_groups(graph: Graph) -> list[list[int]]:
    """The vertices of each class."""
    if not graph.is_simple:
        raise InputError("this solver takes no weights, loops or directions")
    # No open neighbourhood equals a closed one, so one table serves both kinds of twin.
    # The keys are bytes because Python's hashes of sparse integers collide.
    groups: dict[bytes, list[int]] = defaultdict(list)
    for vertex, row in enumerate(graph.rows):
        for neighbourhood in (row, row | 1 << vertex):
            groups[neighbourhood.to_bytes(graph.n // 8 + 1)].append(vertex)
    class_of = {vertex: group for group in groups.values() if len(group) > 1 for vertex in group}
    return [group for v in range(graph.n) if (group := class_of.get(v, [v]))[0] == v]


def twin_classes(graph: Graph, classes: list[list[int]]) -> TwinClasses:
    index = {group[0]: number for number, group in enumerate(classes)}
    leaders = sum(1 << leader for leader in index)
    return TwinClasses(
        vertices=classes,
        sizes=[len(group) for group in classes],
        degrees=[graph.degrees[leader] for leader in index],
        neighbours=[[index[other] for other in members(graph.rows[leader] & leaders)] for leader in index],
        is_clique=[bool(graph.rows[group[0]] >> group[-1] & 1) for group in classes],
    )
