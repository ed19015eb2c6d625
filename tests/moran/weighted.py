"""Graphs with weights, loops and directions, as networkx graphs that `tests.plain` takes too."""

import random
import re
from fractions import Fraction

import networkx as nx

from tests.helpers import reference


def reference_rows():
    """Each row of weighted.csv, with its graph."""
    for row in reference("weighted.csv"):
        graph = nx.DiGraph() if ">" in row["edges"] else nx.Graph()
        graph.add_weighted_edges_from(map(int, re.split("[->:]", edge)) for edge in row["edges"].split())
        yield graph, row


def small_weight(rng):
    return Fraction(rng.randint(1, 9), rng.randint(1, 3))


def wide_weight(rng):
    """From 1e-6 to 1e6."""
    return Fraction(10) ** rng.randint(-6, 6)


def random_networks(seed, count, orders, weight=small_weight):
    """In turn directed or not, and with loops or not."""
    rng = random.Random(seed)
    for index in range(count):
        n, directed = rng.choice(orders), index % 2 == 0
        graph = nx.gnp_random_graph(n, rng.random() * min(0.7, 5 / n), seed=rng.randrange(2**32), directed=directed)
        if directed:
            nx.add_cycle(graph, rng.sample(range(n), n))
        else:
            graph.add_edges_from((v, rng.randrange(v)) for v in range(1, n))
        graph.add_edges_from((v, v) for v in range(n) if index % 4 > 1 and rng.random() < 0.5)
        nx.set_edge_attributes(graph, {edge: weight(rng) for edge in graph.edges}, "weight")
        yield graph


def circulant(order, weights):
    """`weights[k]` is on each arc from v to v + k, so the weights are doubly stochastic once scaled."""
    return nx.DiGraph((v, (v + k) % order, {"weight": w}) for v in range(order) for k, w in weights.items())


def symmetric_networks():
    """With twins or automorphisms, and with some that only the weights or the directions spoil."""
    yield circulant(5, {1: 1})
    yield circulant(6, {0: 2, 1: 1, 2: 3, 5: 2})
    yield circulant(5, {1: 1, 2: 2, 3: 3, 4: 4})
    yield nx.Graph((v, (v + 1) % 6, {"weight": 1 + v % 2}) for v in range(6))
    yield nx.DiGraph([(0, 1), (0, 2), (1, 3), (2, 3), (3, 0), (0, 4), (4, 5), (5, 0)])
    yield nx.DiGraph([(0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 0)])
    for seed, shape in enumerate([nx.complete_graph(5), nx.star_graph(4), nx.complete_bipartite_graph(2, 3)] * 4):
        rng, graph = random.Random(seed), shape.to_directed() if seed % 2 else shape.copy()
        graph.add_edges_from((v, v) for v in range(rng.choice([0, 2, 5])))
        nx.set_edge_attributes(graph, 1, "weight")
        graph.add_weighted_edges_from((a, b, 2) for a, b in rng.sample(list(graph.edges), rng.randint(1, 2)))
        yield graph
