"""This module defines the kinds of step by which a vertex changes type, and their exact rates."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from graphdb.graphs.twins import TwinClasses

# The ends of an arc. The offspring of the parent replaces whoever lives at the place.
PARENT, PLACE = 0, 1


class Rates(NamedTuple):
    """Rates holds a weight or a rate for each arc into one vertex of each class of twins."""

    parents: list[dict[int, Fraction]]  # [class of the place][class of the parent], from one other vertex
    loops: list[Fraction]  # from the vertex itself

    def totals(self, sizes: list[int], end: int) -> list[Fraction]:
        """Return, for one vertex of each class, the sum over its arcs out (`end` is PARENT) or in (PLACE)."""
        found = list(self.loops)
        for place, row in enumerate(self.parents):
            for parent, value in row.items():
                own, other = (place, parent) if end == PLACE else (parent, place)
                found[own] += value * (sizes[other] - (parent == place))
        return found


@dataclass(frozen=True)
class Step:
    """A Step is one way in which vertices change type.

    Let a and b sum the neutral rates of the arcs into a vertex from mutants and from residents, its loop included.
    The vertex turns mutant at rate r a and resident at rate b. If its parents compete, both are divided by r a + b.
    """

    drawn_first: int  # the end of the arc that is drawn first; the other end is then drawn by weight
    parents_compete: bool

    def __post_init__(self) -> None:
        assert self.drawn_first == PLACE or not self.parents_compete, "parents compete for a place that is drawn first"

    def neutral_rates(self, classes: TwinClasses) -> Rates:
        """Return the exact rate e_ij of each arc: its share of the weight at the end that is drawn first."""
        weights = Rates([{} for _ in classes.sizes], list(map(Fraction, classes.loops)))
        for parent in range(len(classes.sizes)):
            for place, weight in classes.places(parent).items():
                weights.parents[place][parent] = Fraction(weight)
        totals = weights.totals(classes.sizes, self.drawn_first)
        parents = [
            {parent: weight / totals[(parent, place)[self.drawn_first]] for parent, weight in row.items()}
            for place, row in enumerate(weights.parents)
        ]
        return Rates(parents, [loop / total for loop, total in zip(weights.loops, totals, strict=True)])

    def steps_per_unit_time(self, order: int, mutants: Any, r: Any) -> Any:
        """Return what divides a rate to give a chance per step: N under death-Birth, and else the total fitness."""
        return order if self.parents_compete else r * mutants + order - mutants


BIRTH_FIRST = Step(PARENT, parents_compete=False)
DEATH_FIRST = Step(PLACE, parents_compete=True)
