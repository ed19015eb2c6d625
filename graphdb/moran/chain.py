"""The Markov chain of a graph, with its states lumped into orbits of the automorphism group."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from graphdb.errors import TooLargeError
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import NautyGraph
from graphdb.graphs.twins import TwinClasses, twin_classes, twin_groups
from graphdb.moran.model import Model

MAX_STATES = 4200
MAX_TWIN_CLASSES = 200
# Roughly the operations of one second. It is counted, not timed, so that every machine refuses alike.
_MAX_WORK = 6_000_000

EXTINCT, FIXED = -1, -2

Counts = tuple[int, ...]


class Move(NamedTuple):
    """`ways` vertices can change type and so lead to `target`. The pressures are a and b of the rule."""

    target: int
    gains: bool
    ways: int
    mutant_pressure: int
    resident_pressure: int


@dataclass(frozen=True)
class Chain:
    """The transient orbits that one mutant, or one resident, can lead to."""

    model: Model
    order: int
    classes: TwinClasses
    unit: int  # the pressures are multiplied by this, to make them integers
    mutants: list[int]  # in each state
    moves: list[list[Move]]  # from each state
    alone: list[int]  # for each class, the state with its only mutant there
    all_but: list[int]  # and the state with its only resident there
    start: list[Fraction]  # for each class, the chance that the mutant starts there

    def __len__(self) -> int:
        return len(self.moves)


def _too_large(reason: str) -> TooLargeError:
    return TooLargeError(f"the graph is too large for exact arithmetic: {reason}")


class _Orbits:
    """Numbers the orbits of count vectors as they are met."""

    def __init__(self, classes: TwinClasses, max_states: int) -> None:
        self.classes, self.max_states = classes, max_states
        self.representatives: list[Counts] = []
        empty = (0,) * len(classes.sizes)
        self._by_counts: dict[Counts, int] = {empty: EXTINCT, tuple(classes.sizes): FIXED}
        self._by_key: dict[Hashable, int] = {}
        generators, size = self._coloured(empty)[0].generator_count(), len(empty)
        self._is_rigid = generators == 0
        self._work = 0
        # Python's share, then nauty's refinement, then its search, which grows with the symmetry.
        arcs = sum(map(len, classes.neighbours))
        self._work_of_key = 100 + 12 * size + arcs // 4 + size**2 // 16 + generators**2 * size // 30

    def _coloured(self, counts: Counts) -> tuple[NautyGraph, Hashable]:
        cells: dict[tuple[int, bool, int], set[int]] = defaultdict(set)
        for index, colour in enumerate(zip(self.classes.sizes, self.classes.is_clique, counts, strict=True)):
            cells[colour].add(index)
        colours = sorted(cells)
        graph = NautyGraph(self.classes.neighbours, [cells[colour] for colour in colours])
        return graph, tuple((colour, len(cells[colour])) for colour in colours)

    def _key(self, counts: Counts) -> Hashable:
        if self._is_rigid:
            return counts
        self._work += self._work_of_key
        if self._work > _MAX_WORK:
            raise _too_large("its symmetry does not make it small enough")
        graph, colours = self._coloured(counts)
        return graph.certificate(), colours

    def index(self, counts: Counts) -> int:
        if counts not in self._by_counts:
            index = self._by_key.setdefault(self._key(counts), len(self.representatives))
            if index == len(self.representatives):
                if index == self.max_states:
                    raise _too_large(f"its states form more than {self.max_states:,} orbits")
                self.representatives.append(counts)
            self._by_counts[counts] = index
        return self._by_counts[counts]


def _changed(counts: Counts, index: int, change: int) -> Counts:
    return (*counts[:index], counts[index] + change, *counts[index + 1 :])


def build_chain(graph: Graph, model: Model, max_states: int = MAX_STATES) -> Chain:
    """Raises TooLargeError, quickly, if the chain has more than `max_states` transient states."""
    if graph.n - 1 > max_states or len(groups := twin_groups(graph)) > MAX_TWIN_CLASSES:
        raise _too_large(f"it has over {max_states + 1:,} vertices or {MAX_TWIN_CLASSES} classes of twins")
    classes = twin_classes(graph, groups)
    sizes, each_class = tuple(classes.sizes), range(len(classes.sizes))
    influences = [model.law.influence(degree) for degree in classes.degrees]
    unit = lcm(*(influence.denominator for influence in influences))
    weights = [int(influence * unit) for influence in influences]
    totals = [sum(weights[k] * count for k, count in classes.neighbour_counts(c)) for c in each_class]
    own_weights = [weights[c] * classes.is_clique[c] for c in each_class]

    orbits = _Orbits(classes, max_states)
    alone = [orbits.index(_changed((0,) * len(sizes), c, 1)) for c in each_class]
    all_but = [orbits.index(_changed(sizes, c, -1)) for c in each_class]
    moves: list[list[Move]] = []
    for counts in orbits.representatives:  # the list grows as new orbits are met
        exerted = [weight * count for weight, count in zip(weights, counts, strict=True)]
        row = []
        for c in each_class:
            a = sum([exerted[k] for k in classes.neighbours[c]]) + own_weights[c] * counts[c]
            if a and counts[c] < sizes[c]:
                row.append(Move(orbits.index(_changed(counts, c, 1)), True, sizes[c] - counts[c], a, totals[c] - a))
            a -= own_weights[c]  # a mutant is not its own neighbour
            if counts[c] and a < totals[c]:
                row.append(Move(orbits.index(_changed(counts, c, -1)), False, counts[c], a, totals[c] - a))
        moves.append(row)
    mutants = [sum(counts) for counts in orbits.representatives]
    return Chain(model, graph.n, classes, unit, mutants, moves, alone, all_but, model.start_chances(classes))
