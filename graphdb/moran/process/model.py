"""A model is a rule and a start. This file defines the starts, with their exact chances."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from graphdb.errors import InputError
from graphdb.graphs.graph import Graph
from graphdb.graphs.twins import TwinClasses
from graphdb.moran.process.rules import Rule, parse_rule
from graphdb.moran.process.steps import PARENT, PLACE

# The end of a neutral replacement at which each start puts the mutant.
_START_ENDS = {"uniform": None, "temperature": PLACE, "parent": PARENT}
INITS = tuple(_START_ENDS)


@dataclass(frozen=True)
class Model:
    """A rule and an initialisation, by name. Each rule has one name.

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
        """The rule itself."""
        return parse_rule(self.rule)

    @property
    def mutants(self) -> tuple[int, ...]:
        """The numbers of the vertices in a starting set; none where one mutant starts at random."""
        return ()

    @property
    def start_size(self) -> int:
        """How many mutants there are at first."""
        return len(self.mutants) or 1

    @property
    def start_end(self) -> int | None:
        """The end of a neutral replacement at which the mutant starts; None if that is any vertex alike."""
        end = _START_ENDS.get(self.init)
        return None if all(step.drawn_first == end for step in self.law.parts) else end

    @property
    def starts_uniformly(self) -> bool:
        """Whether one mutant starts at each vertex with the same chance, on every graph."""
        return self.start_end is None and not self.mutants

    def is_fair(self, directed: bool, regular: Any) -> Any:
        """Whether a theorem gives Δ(1) = 0. `regular` says whether the graph is simple and regular."""
        return regular | (self.starts_uniformly or self.law.is_symmetric(directed))

    def start_chances(self, classes: TwinClasses) -> list[Fraction]:
        """The chance that the mutant starts in each class of twins; or the one chance of a starting set."""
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
    """A rule, with a starting set on one graph."""

    init: str = "set"
    vertices: tuple[int, ...] = ()

    @property
    def mutants(self) -> tuple[int, ...]:
        return self.vertices


Start = Hashable | Iterable[Hashable]


def _named_vertices(graph: Graph, start: Start) -> set[int]:
    """A label is itself or its text. Text that is no label is split at commas, and a collection into its items."""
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
        some = ", ".join(repr(graph.label(vertex)) for vertex in range(min(graph.n, 6))) + ", ..." * (graph.n > 6)
        raise InputError(f"the starting set names {item!r}, which is no vertex; the vertices are {some}")

    return named(start)


def starting_from(model: Model, graph: Graph, start: Start | None) -> Model:
    """The model in which the vertices with these labels start as mutants; without any, the model as it is."""
    if start is None:
        return model
    if model.init != "uniform":
        raise InputError(f"a starting set says where the mutants are, so it cannot go with the {model.init} start")
    if not (vertices := _named_vertices(graph, start)):
        raise InputError("the starting set is empty; name at least one vertex")
    if len(vertices) == graph.n:
        raise InputError("the starting set is the whole graph; leave at least one resident")
    return ModelFromSet(model.rule, vertices=tuple(sorted(vertices)))
