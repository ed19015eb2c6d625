"""Every reader gives a Draft, and the Options say how to make a Graph of it."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import InitVar, dataclass, field
from enum import Enum
from typing import Any

from graphdb.errors import InputError
from graphdb.graphs.formats.limits import check_counts

Way = Enum("Way", ["EDGE", "ARC", "ROW"])  # a ROW does not say which it is, so --directed decides
Facts = Mapping[str, Any]  # what a source says about one link, beside its ends
REPEATS = ("sum", "once")


@dataclass
class Options:
    directed: bool = False
    undirected: bool = False
    unweighted: bool = False
    largest_component: bool = False
    ends: str | Sequence[str | int] | None = None
    weight: str | int | None = None
    repeats: str | None = None

    def __post_init__(self) -> None:
        if self.directed and self.undirected:
            raise InputError("give either --directed or --undirected, not both")
        if self.unweighted and self.weight is not None:
            raise InputError("give either --weight or --unweighted, not both")
        if self.repeats not in (None, *REPEATS):
            raise InputError(f"--repeats must be {' or '.join(REPEATS)}, not {self.repeats!r}")
        ends = self.ends.split(",") if isinstance(self.ends, str) else self.ends
        self.end_columns = [str(end).strip() for end in ends] if isinstance(ends, Iterable) else []
        if ends is not None and (len(self.end_columns) != 2 or not all(self.end_columns)):
            raise InputError(f"--ends needs two columns, by name or by number from 1, such as 2,3; not {self.ends!r}")
        self.columns = self.end_columns if self.weight is None else [*self.end_columns, str(self.weight)]


@dataclass
class Draft:
    """A Draft is a graph as its source gives it, which may be disconnected, repeat itself or have faulty weights."""

    form: str  # the name of the format
    vertices: InitVar[Iterable[Hashable]] = ()
    directed: bool = False  # even if every arc has its reverse
    is_multigraph: bool = False  # whether it says that a repeated edge is meant
    is_simple: bool = False  # whether, unless it says so, an exact repeat is a slip
    is_matrix: bool = False  # whether it lists the pairs that are no edges, too
    doubt: str | None = None  # why it takes --directed or --undirected to read it
    choices: str = "--directed or --undirected"  # what it is safe to advise for that doubt
    hint: str = ""  # a possible cause, in case the graph is not connected
    part: str = ""  # where it stands, in a file of several
    unit: str = "line"  # what the numbers in links and notes count
    links: list[tuple[int, int, Any, Way, int]] = field(default_factory=list)
    facts: dict[str, dict[int, Any]] = field(default_factory=dict)  # each column or attribute, by the link's place
    relations: list[str] = field(default_factory=list)  # that of each link, in Pajek
    columns: list[str] = field(default_factory=list)  # of an edge list, with the ends
    chosen: str = ""  # the column of --weight
    times: set[str] = field(default_factory=set)  # columns that stand where a contact's time does
    asides: list[str] = field(default_factory=list)  # the names of unread parts outside the edges
    notes: dict[str, int] = field(default_factory=dict)  # what the author should be told, with its line
    guesses: list[str] = field(default_factory=list)  # the choices that neither the source nor an option settled
    details: dict[str, str] = field(default_factory=dict)  # what was taken for what, and what was left out

    def __post_init__(self, vertices: Iterable[Hashable]) -> None:
        self.index: dict[Hashable, int] = {}
        for label in vertices:
            self.add_vertex(label)

    def add_vertex(self, label: Hashable) -> int:
        """Return the number of the vertex with this label, and add the vertex if it is new."""
        number = self.index.setdefault(label, len(self.index))
        check_counts(vertices=number + 1)
        return number

    def add(self, a: Hashable, b: Hashable, weight: Any, way: Way, line: int = 0, facts: Facts | None = None) -> None:
        """Add a link and any new end, by label. `weight` is unparsed, or None; `facts` are the link's attributes."""
        for name, value in facts.items() if facts else ():
            self.facts.setdefault(name, {})[len(self.links)] = value
        self.links.append((self.add_vertex(a), self.add_vertex(b), weight, way, line))
        check_counts(edges=len(self.links))

    def use_labels(self, labels: Iterable[Any]) -> None:
        """Rename the vertices by `labels`, in order and as strings. Do nothing if any is None or repeated."""
        index: dict[Hashable, int] = {str(label): vertex for vertex, label in enumerate(labels) if label is not None}
        if len(index) == len(self.index):
            self.index = index

    def edge_name(self, a: int, b: int) -> str:
        return f"the edge {list(self.index)[a]!r} - {list(self.index)[b]!r}"
