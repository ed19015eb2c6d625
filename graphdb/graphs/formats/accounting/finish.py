"""This module makes a Graph of a Draft, and is the one place where the options and the checks apply."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from graphdb.errors import InputError, InputWarning, counted, located, warn_caller
from graphdb.graphs.formats.accounting.directions import settle_directions
from graphdb.graphs.formats.accounting.repeats import Arcs, is_symmetric, merged_arcs
from graphdb.graphs.formats.accounting.weighing import settle_weights
from graphdb.graphs.formats.draft import Draft, Options, Way
from graphdb.graphs.formats.tables.odd_labels import check_one_encoding
from graphdb.graphs.formats.text import LineError, quoted
from graphdb.graphs.graph import Graph, check_order


class Interpretation(NamedTuple):
    """An Interpretation holds a graph, and says how its source was understood."""

    graph: Graph
    form: str  # the name of the format
    details: Mapping[str, str] = {}  # what was taken for what, such as {"weight": "'count'"}
    guesses: Sequence[str] = ()  # the choices that neither the source nor an option settled
    notes: Sequence[str] = ()  # the warnings, each with its place in the source

    def summary(self) -> str:
        """Return one line with the format, the counts, the kind of graph and every guess."""
        graph = self.graph
        arcs, loops = sum(graph.degrees), sum(row >> vertex & 1 for vertex, row in enumerate(graph.rows))
        size = counted(arcs, "arc") if graph.directed else counted((arcs + loops) // 2, "edge")
        kind = f"{'weighted' if graph.weighted else 'unweighted'}, {'directed' if graph.directed else 'undirected'}"
        return "; ".join([f"read as {self.form}: {graph.n:,} vertices, {size}, {kind}", *self.guesses])

    def announced(self) -> Graph:
        """Return the graph, after a warning for each note, and one with the summary if any choice was a guess."""
        summaries = [f"{self.graph.name}: {self.summary()}"] if self.guesses else []
        warn_caller([*summaries, *self.notes], InputWarning)
        return self.graph


def _largest_component(draft: Draft, arcs: Arcs, directed: bool) -> tuple[list[Hashable], Arcs]:
    """Return the labels and arcs of the largest component, and note what was dropped. An edge is two `arcs`."""
    import networkx

    network = networkx.empty_graph(len(labels := list(draft.index)), networkx.DiGraph)
    network.add_edges_from(arcs)
    parts = sorted(networkx.strongly_connected_components(network), key=lambda part: (-len(part), min(part)))
    if len(parts) == 1:
        return labels, arcs
    if len(parts[0]) == 1:
        advice = "strongly connected; --undirected forgets directions" if directed else "connected"
        raise InputError(f"no two vertices are {advice}")
    number = {vertex: new for new, vertex in enumerate(sorted(parts[0]))}
    kept = {(number[a], number[b]): weight for (a, b), weight in arcs.items() if a in number and b in number}
    dropped = [str(label) for vertex, label in enumerate(labels) if vertex not in number]
    before, after = (sum(directed or a <= b for a, b in pairs) for pairs in (arcs, kept))
    tie = "; of several as large, it is the first" if len(parts[1]) == len(number) else ""
    lost = f"{len(dropped):,} of {len(labels):,} vertices ({quoted(dropped)}) and {before - after:,} of {before:,}"
    draft.notes[f"kept the largest component, and dropped {lost} edges{tie}"] = 0
    return [labels[vertex] for vertex in number], kept


def finish(draft: Draft, options: Options, source: str | None) -> Interpretation:
    """Settle a draft's directions, weights and repeats, and return its Interpretation. `source` names the file."""
    name = f"{source}, {draft.part}" if draft.part else source

    def place(line: int) -> str | None:
        return f"{source if draft.unit == 'line' else name}, {draft.unit} {line}" if line else name

    try:
        if options.ends and not draft.columns:
            raise LineError(0, f"--ends chooses columns of an edge list, and this is read as {draft.form}")
        if source:
            check_one_encoding(draft)
        settle_weights(draft, options, used=settle_directions(draft))
        if draft.doubt and not (options.directed or options.undirected):
            raise LineError(0, f"{draft.doubt}; choose with {draft.choices}")
        arcs = merged_arcs(draft, options)
    except LineError as fault:
        with located(place(fault.line)):
            raise InputError(str(fault)) from None
    labels = list(draft.index)
    directed = not options.undirected and (options.directed or draft.directed or not is_symmetric(arcs))
    with located(name):
        check_order(len(labels))
        labels, arcs = _largest_component(draft, arcs, directed) if options.largest_component else (labels, arcs)
        try:
            graph = Graph.from_arcs(labels, arcs, directed)
        except InputError as error:  # a graph often falls apart because of how it was read
            advice = "; ".join([f"{error.advice}{draft.hint}", *draft.guesses, *draft.notes])
            raise InputError(error.cause, advice=advice) from None
    notes = [f"{place(line)}: {note}" if source else note for note, line in draft.notes.items()]
    details = {role: text for role, text in draft.details.items() if text}
    return Interpretation(graph if name is None else graph.named(name), draft.form, details, draft.guesses, notes)


def apply_options(graph: Graph, options: Options) -> Graph:
    """Return the graph as --unweighted, --directed and --undirected change it. --ends and --weight are ignored."""
    if options.unweighted:
        graph = graph.without_weights()
    if options.directed and not graph.directed:
        return replace(graph, directed=True)
    if options.undirected and graph.directed:
        draft = Draft("Graph", map(graph.label, range(graph.n)), directed=True)
        draft.links = [(a, b, weight, Way.ARC, 0) for a, b, weight in graph.arcs()]
        return finish(draft, replace(options, ends=None, weight=None), graph.name).graph
    return graph
