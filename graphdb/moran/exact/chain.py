"""This module gives the exact solvers the process on a graph's orbits, with its rates in whole numbers."""

from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from graphdb.errors import TooLargeError, located
from graphdb.graphs.graph import Graph
from graphdb.graphs.twins import TwinClasses
from graphdb.moran.orbits import Orbits, find_orbits
from graphdb.moran.process.model import Model
from graphdb.moran.process.steps import Step

MAX_STATES = 4200
# Weights may make the exact numbers this long, in bits, but no costlier than in the largest chain without weights.
_MAX_BITS = 200_000
_BITS_PER_STATE = 16
_TOO_MANY_DIGITS = "its weights have too many digits for its number of states"


class Move(NamedTuple):
    """A Move leads to `target`, and `ways` vertices can make it. Its pressures are the sums a and b of a `Step`."""

    target: int
    gains: bool
    ways: int
    mutant_pressure: int
    resident_pressure: int


class Part(NamedTuple):
    """A Part holds a chain's moves under one kind of step."""

    step: Step
    unit: Fraction  # the pressures are multiplied by this, to make them integers, unless parents compete
    moves: list[list[Move]]  # from each state


@dataclass(frozen=True)
class Chain:
    """A Chain is the process on the `Orbits` of a graph's states, with its rates in whole numbers."""

    model: Model
    order: int
    classes: TwinClasses
    mutants: list[int]  # in each state
    parts: list[Part]  # as in `Rule.parts`
    alone: list[int]  # the starting states
    all_but: list[int]  # their complements
    start: list[Fraction]  # their chances
    bits: int  # an estimate of the length of its determinant

    def __len__(self) -> int:
        return len(self.mutants)


def _whole_number_factor(rates: list[Fraction]) -> Fraction:
    """Return the least fraction whose product with each rate is whole. Raises TooLargeError if it is too long."""
    multiple = 1
    for denominator in {rate.denominator for rate in rates}:
        if (multiple := lcm(multiple, denominator)).bit_length() > _MAX_BITS:
            raise TooLargeError(_TOO_MANY_DIGITS)
    return Fraction(multiple, gcd(*(rate.numerator for rate in rates)))


def _moves_under_step(orbits: Orbits, step: Step) -> Part:
    """Return the moves out of each orbit of states under one kind of step, with their rates as whole numbers."""
    rates = step.neutral_rates(orbits.classes)
    by_place = [[loop, *row.values()] for row, loop in zip(*rates, strict=True)]
    if step.parents_compete:  # only the ratios at each place matter, so each can have its own short numbers
        units = list(map(_whole_number_factor, by_place))
    else:
        units = [_whole_number_factor([rate for row in by_place for rate in row])] * len(by_place)
    parents = [{k: int(rate * unit) for k, rate in row.items()} for row, unit in zip(rates.parents, units, strict=True)]
    loops = [int(loop * unit) for loop, unit in zip(rates.loops, units, strict=True)]
    columns = orbits.target, orbits.gains, orbits.ways(), *orbits.pressures(parents, loops, object)
    moves: list[list[Move]] = [[] for _ in range(len(orbits))]
    for source, move in zip(orbits.source.tolist(), map(Move, *(c.tolist() for c in columns)), strict=True):
        moves[source].append(move)
    return Part(step, units[0], moves)


def _determinant_bits(part: Part) -> int:
    """Estimate how many bits these moves add to the chain's determinant, once each row's denominators are cleared."""
    if not part.step.parents_compete:
        return sum(max(a + b for *_, a, b in row).bit_length() for row in part.moves)
    return sum(((a + b) // gcd(a, b)).bit_length() for row in part.moves for *_, a, b in row)


def chain_on_orbits(graph: Graph, model: Model, orbits: Orbits, max_states: int = MAX_STATES) -> Chain:
    """Return the chain on orbits that are known. Raises TooLargeError if weights make its numbers too long."""
    parts = [_moves_under_step(orbits, step) for step in model.law.parts]
    bits = sum(map(_determinant_bits, parts))
    if graph.weights is not None and (bits > _MAX_BITS or bits * len(orbits) > _BITS_PER_STATE * max_states**2):
        raise TooLargeError(_TOO_MANY_DIGITS)
    mutants, start = orbits.counts.sum(axis=1).tolist(), model.start_chances(orbits.classes)
    return Chain(model, graph.n, orbits.classes, mutants, parts, orbits.alone, orbits.all_but, start, bits)


def build_chain(graph: Graph, model: Model, max_states: int = MAX_STATES) -> Chain:
    """Return the graph's chain. Raises TooLargeError, quickly, if it has more than `max_states` transient states."""
    with located("the graph is too large for exact arithmetic"):
        return chain_on_orbits(graph, model, find_orbits(graph, max_states, start=model.mutants), max_states)
