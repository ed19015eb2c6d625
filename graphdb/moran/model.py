"""The update rule and the placement of the mutant. Everything that differs between rules is in this file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from graphdb.errors import InputError
from graphdb.graphs.graph import Graph
from graphdb.graphs.twins import TwinClasses, Weight


class Influences(NamedTuple):
    """On one vertex of each class of twins."""

    parents: list[dict[int, Fraction]]  # from one other vertex of each class
    loops: list[Fraction]  # from itself

    def totals(self, sizes: list[int]) -> list[Fraction]:
        return [
            sum((value * (sizes[parent] - (parent == place)) for parent, value in row.items()), self.loops[place])
            for place, row in enumerate(self.parents)
        ]


@dataclass(frozen=True)
class Rule:
    """How vertices change type.

    Let a and b sum the `influence` of the arcs into a vertex from mutants and from residents, its loop included.
    It turns mutant at rate r a / q and resident at rate b / q, where q = base + competition * (r a + b).
    """

    name: str
    base: int
    competition: int
    degree_power: int  # influence = weight * degree ** -degree_power
    is_isothermal: Callable[[int, Any, Any], Any]  # of a simple graph, by its order and its extreme degrees
    exact_order: int  # `auto` proves every graph up to this order

    @property
    def is_linear(self) -> bool:
        """Whether the rates are linear in r, as the pencil method and its error bound need."""
        return self.competition == 0

    def influence(self, degree: Weight, weight: Weight = 1) -> Fraction:
        """Of an arc with this weight, where `degree` is the total weight of the arcs from its parent."""
        return Fraction(weight, degree**self.degree_power)

    def influences(self, classes: TwinClasses) -> Influences:
        parents: list[dict[int, Fraction]] = [{} for _ in classes.sizes]
        for parent, degree in enumerate(classes.degrees):
            for place, weight in classes.places(parent).items():
                parents[place][parent] = self.influence(degree, weight)
        return Influences(parents, list(map(self.influence, classes.degrees, classes.loops)))

    def neutral_influences(self, classes: TwinClasses) -> Influences:
        """Scaled to be the e_ij of `neutral_rates`, which changes no rate."""
        parents, loops = found = self.influences(classes)
        if self.is_linear:
            return found
        totals = found.totals(classes.sizes)
        scaled = [{k: value / total for k, value in row.items()} for row, total in zip(parents, totals, strict=True)]
        return Influences(scaled, [loop / total for loop, total in zip(loops, totals, strict=True)])

    def neutral_rates(self, graph: Graph) -> dict[tuple[int, int], Fraction]:
        """e_ij for each arc: its share of the weight that leaves i, or where parents compete, that enters j."""
        weights, end = {(i, j): weight for i, j, weight in graph.arcs()}, self.competition
        totals = [Fraction(0)] * graph.n
        for arc, weight in weights.items():
            totals[arc[end]] += weight
        return {arc: weight / totals[arc[end]] for arc, weight in weights.items()}

    def rivals(self, order: int) -> int:
        """How many vertices of the complete graph can be the parent in one step."""
        return order - self.competition

    def well_mixed(self, order: int, r: Fraction) -> Fraction:
        """Φ0, the fixation probability on the complete graph.

        >>> BIRTH_DEATH.well_mixed(3, Fraction(2)), DEATH_BIRTH.well_mixed(3, Fraction(2))
        (Fraction(4, 7), Fraction(4, 9))
        """
        m = self.rivals(order)
        return Fraction(1, order) if r == 1 else Fraction(m, order) * (1 - 1 / r) / (1 - r**-m)

    def steps_per_unit_time(self, order: int, mutants: Any, r: Any) -> Any:
        """A rate divided by this is a probability for one step of the process."""
        return self.base * (r * mutants + order - mutants) + self.competition * order


BIRTH_DEATH = Rule(
    "Bd",
    base=1,
    competition=0,
    degree_power=1,
    is_isothermal=lambda order, least, greatest: least == greatest,
    exact_order=7,
)
DEATH_BIRTH = Rule(
    "dB",
    base=0,
    competition=1,
    degree_power=0,
    is_isothermal=lambda order, least, greatest: least == order - 1,
    exact_order=6,
)
RULES = {rule.name: rule for rule in (BIRTH_DEATH, DEATH_BIRTH)}
INITS = ("uniform", "temperature")
SOLVER_CHOICES = ("auto", "exact", "float")


@dataclass(frozen=True)
class Model:
    """A rule and an initialisation, by name."""

    rule: str = "Bd"
    init: str = "uniform"

    def __post_init__(self) -> None:
        if self.rule not in RULES:
            raise InputError(f"the rule must be {' or '.join(RULES)}, not {self.rule!r}")
        if self.init not in INITS:
            raise InputError(f"the initialisation must be {' or '.join(INITS)}, not {self.init!r}")

    def __str__(self) -> str:
        return f"{self.rule}, {self.init}"

    @property
    def law(self) -> Rule:
        return RULES[self.rule]

    @property
    def starts_uniformly(self) -> bool:
        # Where neighbours compete for a place, every vertex is replaced equally often.
        return self.init == "uniform" or not self.law.is_linear

    def start_chances(self, classes: TwinClasses) -> list[Fraction]:
        """The chance that the mutant starts in each class of twins."""
        order = sum(classes.sizes)
        chances = [Fraction(size, order) for size in classes.sizes]
        if self.starts_uniformly:
            return chances
        temperatures = self.law.influences(classes).totals(classes.sizes)
        return [chance * temperature for chance, temperature in zip(chances, temperatures, strict=True)]
