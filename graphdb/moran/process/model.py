"""A model is a rule and a start. This file defines the starts, with their exact chances."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from graphdb.errors import InputError, located
from graphdb.graphs.graph import Graph
from graphdb.graphs.twins import TwinClasses
from graphdb.moran.process.rules import Rule, parse_rule
from graphdb.moran.process.steps import PARENT, PLACE

# The end of a neutral replacement at which each start puts the mutant.
_START_ENDS = {"uniform": None, "temperature": PLACE, "parent": PARENT}
INITS = tuple(_START_ENDS)


@dataclass(frozen=True)
class Model:
    """A Model names the process: how vertices change type, and where the first mutant appears.

    Attributes:
        rule: "Bd", "dB" or "mixed:D". It is kept in its one standard spelling.
        init: "uniform", "temperature" or "parent".

    >>> Model("mixed:0.50").rule, Model("mixed:1").rule
    ('mixed:1/2', 'dB')
    """

    rule: str = "Bd"
    init: str = "uniform"

    def __post_init__(self) -> None:
        object.__setattr__(self, "rule", parse_rule(str(self.rule)).name)
        if self.init not in INITS and not self.mutants:
            raise InputError(f"the initialisation must be {', '.join(INITS[:-1])} or {INITS[-1]}, not {self.init!r}")

    def __str__(self) -> str:
        return f"{self.rule}, {self.init}"

    @property
    def law(self) -> Rule:
        """Return the Rule that `rule` names."""
        return parse_rule(self.rule)

    @property
    def mutants(self) -> tuple[int, ...]:
        """Return the numbers of the vertices in a starting set, or () if one mutant starts at random."""
        return ()

    @property
    def start_size(self) -> int:
        """Return how many mutants there are at first."""
        return len(self.mutants) or 1

    @property
    def start_end(self) -> int | None:
        """Return the end of an arc, PARENT or PLACE, at which the mutant starts; None if it is uniform or a set."""
        end = _START_ENDS.get(self.init)
        return None if all(step.drawn_first == end for step in self.law.parts) else end

    @property
    def starts_uniformly(self) -> bool:
        """Return whether one mutant starts at each vertex with the same chance, on every graph."""
        return self.start_end is None and not self.mutants

    def is_fair(self, directed: bool, regular: Any) -> Any:
        """Return whether a theorem gives Δ(1) = 0. `regular` says whether the graph is simple and regular."""
        return regular | (self.starts_uniformly or self.law.is_symmetric(directed))

    def start_chances(self, classes: TwinClasses) -> list[Fraction]:
        """Return the chance that the mutant starts in each class of twins, or [1] for a starting set."""
        if self.mutants:
            return [Fraction(1)]
        order = sum(classes.sizes)
        chances = [Fraction(size, order) for size in classes.sizes]
        if (end := self.start_end) is None:
            return chances
        parts = [(p, step.neutral_rates(classes).totals(classes.sizes, end)) for step, p in self.law.parts.items()]
        return [chance * sum(p * totals[index] for p, totals in parts) for index, chance in enumerate(chances)]


@dataclass(frozen=True)
class ModelFromSet(Model):
    """A ModelFromSet is a Model in which a given set of one graph's vertices starts as mutants."""

    init: str = "set"
    vertices: tuple[int, ...] = ()

    @property
    def mutants(self) -> tuple[int, ...]:
        return self.vertices


Start = Hashable | Iterable[Hashable]


def _named_vertices(graph: Graph, start: Start) -> set[int]:
    """Return the numbers of the vertices that `start` names, by one label, a collection, or text with commas."""
    numbers: dict[Any, int] = {str(graph.label(vertex)): vertex for vertex in range(graph.n)}
    numbers |= {graph.label(vertex): vertex for vertex in range(graph.n)}

    def named(item: Any) -> set[int]:
        if isinstance(item, Hashable) and item in numbers:
            return {numbers[item]}
        if isinstance(item, str):
            if (parts := [part.strip() for part in item.split(",") if part.strip()]) != [item]:
                return set().union(*map(named, parts))
        elif item is start and isinstance(item, Iterable):
            return set().union(*map(named, item))
        elif str(item) in numbers:
            return {numbers[str(item)]}
        some = ", ".join(repr(graph.label(vertex)) for vertex in range(min(graph.n, 6)))
        some += ", ..." if graph.n > 6 else ""
        raise InputError(f"the starting set names {item!r}, which is no vertex; the vertices are {some}")

    return named(start)


def starting_from(model: Model, graph: Graph, start: Start | None) -> Model:
    """Return the model with the vertices labelled `start` as first mutants, or raise InputError. None keeps it."""
    if start is None:
        return model
    with located(graph.name):
        if model.init != "uniform":
            raise InputError(f"a starting set says where the mutants are, so it cannot go with the {model.init} start")
        if not (vertices := _named_vertices(graph, start)):
            raise InputError("the starting set is empty; name at least one vertex")
        if len(vertices) == graph.n:
            raise InputError("the starting set is the whole graph; leave at least one resident")
    return ModelFromSet(model.rule, vertices=tuple(sorted(vertices)))
