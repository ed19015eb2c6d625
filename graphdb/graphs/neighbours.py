"""This module makes random connected simple graphs, and small changes to one, for a local search."""

import numpy as np
from numpy.random import Generator

from graphdb.arrays import Bools
from graphdb.graphs.batch import Batch


def random_graph(order: int, rng: Generator) -> Bools:
    """Return the adjacency matrix of a random tree with further edges, at a density that is random too."""
    lower = np.tril(rng.random((order, order)) < rng.random(), -1)
    lower[np.arange(1, order), rng.integers(np.arange(1, order))] = True
    return lower | lower.T


def _twin_class_mask(graph: Bools, vertex: int) -> Bools:
    differs = graph != graph[vertex]
    differs[:, vertex] = False
    np.fill_diagonal(differs, False)
    return ~differs.any(axis=1)


def _rewire_as_twin(graph: Bools, vertex: int, original: int, joined: bool) -> None:
    graph[vertex] = graph[:, vertex] = graph[original].copy()
    graph[vertex, original] = graph[original, vertex] = joined
    graph[vertex, vertex] = False


def grown(graph: Bools, order: int, rng: Generator) -> Bools:
    """Return a copy of the adjacency matrix, enlarged to `order` vertices by adding twins of random vertices."""
    larger = np.pad(graph, (0, order - len(graph)))
    for vertex in range(len(graph), order):
        _rewire_as_twin(larger, vertex, int(rng.integers(vertex)), rng.random() < 0.5)
    return larger


def changed(graph: Bools, rng: Generator) -> Bools:
    """Return a copy of the adjacency matrix after one random change, which may disconnect it or do nothing.

    Extreme graphs are rich in twins, which a change of one edge would only spoil; so some changes make or keep them.
    """
    graph = graph.copy()
    kind, a, b, c = (rng.random(4) * (6, *[len(graph)] * 3)).astype(int).tolist()
    if kind == 0:  # add or remove an edge
        graph[a, b] = graph[b, a] = not graph[a, b]
    elif kind == 1:  # the same for all twins of its ends
        ones, others = _twin_class_mask(graph, a), _twin_class_mask(graph, b)
        graph[np.outer(ones, others) | np.outer(others, ones)] = not graph[a, b]
    elif kind <= 3:
        _rewire_as_twin(graph, a, b, joined=kind == 2)
    elif len(neighbours := np.flatnonzero(graph[a])):  # move one end of an edge, or both
        old, start = neighbours[rng.integers(len(neighbours))], a if kind == 4 else c
        graph[a, old] = graph[old, a] = False
        graph[start, b] = graph[b, start] = True
    np.fill_diagonal(graph, False)
    return graph


def connected_names(graphs: list[Bools]) -> list[str]:
    """Return the canonical graph6 of each of these graphs that is connected, without repeats."""
    adjacency = np.array(list({graph.tobytes(): graph for graph in graphs}.values()))
    batch = Batch(adjacency[Batch(adjacency).strongly_connected()])
    return list(dict.fromkeys(batch.canonical().graph6())) if len(batch) else []


def one_edge_away(name: str) -> list[str]:
    """Return, sorted, the canonical graph6 of each connected graph with one edge more or fewer than this graph6."""
    (graph,) = Batch.from_graph6([name]).adjacency
    i, j = np.triu_indices(len(graph), 1)
    graphs, each = np.repeat(graph[None], len(i), axis=0), np.arange(len(i))
    graphs[each, i, j] = graphs[each, j, i] = ~graph[i, j]
    return sorted(connected_names(list(graphs)))
