"""This module adds or removes one edge or vertex of a graph, as the drawing's editor asks."""

from graphdb.errors import InputError
from graphdb.explorer.solvers import MAX_SOLVED_ORDER
from graphdb.graphs.graph import Graph

EDITS = ("edge", "join", "add", "remove")


class RefusedEditError(Exception):
    """The edit is well formed, but would give a graph that the explorer cannot solve, or none."""


def edited(graph: Graph, edit: str, a: int | None, b: int | None) -> Graph:
    """Return the graph after an edit of the vertices a and b.

    `edge` adds or removes their edge, `join` only adds it, `add` hangs a new vertex on a, and `remove` takes a away.

    >>> edited(Graph.from_edges([(0, 1), (1, 2), (2, 3)]), "remove", 0, None).edges()
    [(0, 1), (1, 2)]
    """
    if edit not in EDITS:
        raise InputError(f"the edit must be one of {', '.join(EDITS)}, not {edit!r}")
    if not (has_two_ends := edit in ("edge", "join")):
        b = graph.n
    if a is None or b is None or a >= graph.n or (has_two_ends and b >= graph.n):
        raise InputError(f"an edit needs the vertex a, and for an edge also b, from 0 to {graph.n - 1}")
    if graph.weighted:
        raise RefusedEditError("A weighted graph cannot be edited in the drawing; change its text instead.")
    vertices, arcs = list(range(graph.n)), {(parent, place) for parent, place, _ in graph.arcs()}
    if edit == "remove":
        if graph.n == 2:
            raise RefusedEditError("A graph needs at least two vertices.")
        vertices.remove(a)
        arcs, deed = {arc for arc in arcs if a not in arc}, f"vertex {graph.label(a)}"
    elif a == b:
        raise RefusedEditError("An edge needs two different vertices.")
    elif edit == "add" and graph.n >= MAX_SOLVED_ORDER:
        raise RefusedEditError(f"The explorer solves graphs up to order {MAX_SOLVED_ORDER}.")
    elif edit == "join" and (a, b) in arcs:
        raise RefusedEditError("Those vertices are joined already; click the line between them to remove it.")
    else:
        is_one_way = graph.directed and has_two_ends
        arcs ^= {(a, b)} if is_one_way else {(a, b), (b, a)}
        ends = [graph.label(end) for end in (a, b) if end < graph.n]
        deed = f"the arc {ends[0]} → {ends[-1]}" if is_one_way else f"the edge {ends[0]}–{ends[-1]}"
    try:
        return Graph.from_edges(arcs, vertices, directed=graph.directed)
    except InputError:
        result = "not strongly connected" if graph.directed else "disconnected"
        raise RefusedEditError(f"Removing {deed} would leave the graph {result}, so it is unchanged.") from None
