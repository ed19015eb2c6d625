"""The Markov chain of a graph, with its states lumped into orbits of the automorphism group."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from graphdb.errors import TooLargeError
from graphdb.graphs.graph import Graph
from graphdb.graphs.quotient import Quotient
from graphdb.graphs.twins import TwinClasses, twin_classes, twin_groups
from graphdb.moran.model import Model, Rule

MAX_STATES = 4200
MAX_TWIN_CLASSES = 200
# Roughly the operations of one second. It is counted, not timed, so that every machine refuses alike.
_MAX_WORK = 6_000_000
# Weights may make the exact numbers this long, in bits, but no costlier than in the largest chain without weights.
_MAX_BITS = 200_000
_BITS_PER_STATE = 16
_TOO_MANY_DIGITS = "its weights have too many digits for its number of states; rounding them would help"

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
    unit: Fraction  # the pressures are multiplied by this, to make them integers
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

    def __init__(self, classes: TwinClasses, quotient: Quotient, max_states: int) -> None:
        self.quotient, self.max_states = quotient, max_states
        self.representatives: list[Counts] = []
        empty = (0,) * len(classes.sizes)
        self._by_counts: dict[Counts, int] = {empty: EXTINCT, tuple(classes.sizes): FIXED}
        self._by_key: dict[Hashable, int] = {}
        generators, size = quotient.coloured(empty)[0].generator_count(), len(quotient.neighbours)
        self._is_rigid = generators == 0
        self._work = 0
        # Python's share, then nauty's refinement, then its search, which grows with the symmetry.
        arcs = sum(map(len, quotient.neighbours))
        self._work_of_key = 100 + 12 * size + arcs // 4 + size**2 // 16 + generators**2 * size // 30

    def _key(self, counts: Counts) -> Hashable:
        if self._is_rigid:
            return counts
        self._work += self._work_of_key
        if self._work > _MAX_WORK:
            raise _too_large("its symmetry does not make it small enough")
        graph, colours = self.quotient.coloured(counts)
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


def _influences(classes: TwinClasses, rule: Rule) -> tuple[Fraction, list[dict[int, int]], list[int]]:
    """A unit, and as integers in it: the influence on each class of one vertex of each class, and of its loop."""
    parents: list[dict[int, Fraction]] = [{} for _ in classes.sizes]
    for parent, degree in enumerate(classes.degrees):
        for place, weight in classes.places(parent).items():
            parents[place][parent] = rule.influence(degree, weight)
    loops = list(map(rule.influence, classes.degrees, classes.loops))
    everything, multiple = [*loops, *(value for row in parents for value in row.values())], 1
    for denominator in {value.denominator for value in everything}:
        if (multiple := lcm(multiple, denominator)).bit_length() > _MAX_BITS:
            raise _too_large(_TOO_MANY_DIGITS)
    divisor = gcd(*(value.numerator for value in everything))

    def whole(value: Fraction) -> int:
        return value.numerator // divisor * (multiple // value.denominator)

    whole_parents = [{parent: whole(value) for parent, value in row.items()} for row in parents]
    return Fraction(multiple, divisor), whole_parents, list(map(whole, loops))


def _check_digits(chain: Chain, max_states: int) -> None:
    """Estimates the length of the determinant, from each row with its denominators cleared."""
    combine = max if chain.model.law.is_linear else sum
    bits = sum(
        combine(((a + b) // gcd(a, b, chain.model.law.base)).bit_length() for *_, a, b in row) for row in chain.moves
    )
    if bits > _MAX_BITS or bits * len(chain) > _BITS_PER_STATE * max_states**2:
        raise _too_large(_TOO_MANY_DIGITS)


def build_chain(graph: Graph, model: Model, max_states: int = MAX_STATES) -> Chain:
    """Raises TooLargeError, quickly, if the chain has more than `max_states` transient states."""
    if graph.n - 1 > max_states or len(groups := twin_groups(graph)) > MAX_TWIN_CLASSES:
        raise _too_large(f"it has over {max_states + 1:,} vertices or {MAX_TWIN_CLASSES} classes of twins")
    classes = twin_classes(graph, groups)
    sizes, each_class = tuple(classes.sizes), range(len(classes.sizes))
    unit, parents, loops = _influences(classes, model.law)
    inner = [parents[c].get(c, 0) for c in each_class]
    totals = [sum(value * sizes[k] for k, value in parents[c].items()) - inner[c] + loops[c] for c in each_class]

    orbits = _Orbits(classes, Quotient(classes, graph.is_simple), max_states)
    alone = [orbits.index(_changed((0,) * len(sizes), c, 1)) for c in each_class]
    all_but = [orbits.index(_changed(sizes, c, -1)) for c in each_class]
    moves: list[list[Move]] = []
    for counts in orbits.representatives:  # the list grows as new orbits are met
        row = []
        for c in each_class:
            a = sum([value * counts[k] for k, value in parents[c].items()])
            if a and counts[c] < sizes[c]:
                row.append(Move(orbits.index(_changed(counts, c, 1)), True, sizes[c] - counts[c], a, totals[c] - a))
            a += loops[c] - inner[c]  # a mutant acts on itself only through its loop
            if counts[c] and a < totals[c]:
                row.append(Move(orbits.index(_changed(counts, c, -1)), False, counts[c], a, totals[c] - a))
        moves.append(row)
    mutants = [sum(counts) for counts in orbits.representatives]
    chain = Chain(model, graph.n, classes, unit, mutants, moves, alone, all_but, model.start_chances(classes))
    if graph.weights is not None:
        _check_digits(chain, max_states)
    return chain
