"""Many graphs at once must get the names, and the groups, that pynauty gives each alone."""

import subprocess

import networkx as nx
import pytest

import graphdb
from graphdb.graphs import graph6, labelling
from graphdb.graphs.batch import Batch
from graphdb.graphs.directg import DigraphEnumerator
from graphdb.graphs.geng import WHOLE
from graphdb.graphs.symmetry import canonical_graph6
from tests.helpers import random_graphs


def assert_as_pynauty(names, monkeypatch):
    batch = Batch.from_graph6(names)
    assert labelling.can_label(batch.n, batch.directed)
    fast, groups = batch.canonical_with_group_orders()
    assert fast.graph6() == [canonical_graph6(graph6.decode(name)) for name in names]
    with monkeypatch.context() as patch:
        patch.setattr(labelling, "_nauty_addresses", list)
        slow, expected = batch.canonical_with_group_orders()
    assert (fast.graph6(), fast.masks.tolist(), groups) == (slow.graph6(), slow.masks.tolist(), expected)
    assert list(map(type, groups)) == list(map(type, expected))


def test_every_graph_of_order_8_and_digraph_of_order_5(geng, monkeypatch):
    assert_as_pynauty(subprocess.check_output([geng, "-cq", "8"], text=True).split(), monkeypatch)
    assert_as_pynauty(next(DigraphEnumerator(geng).chunks(5, WHOLE, 10_000)), monkeypatch)


@pytest.mark.parametrize("order", [2, 10, 12, 20, 32])
def test_symmetric_and_random_graphs(order, monkeypatch):
    graphs = [nx.complete_graph(order), nx.star_graph(order - 1), *random_graphs(order, 40, [order])]
    regular = (nx.random_regular_graph(3, order, seed) for seed in range(20 * (order > 3)))
    graphs += filter(nx.is_connected, regular)
    assert_as_pynauty([graph6.encode(graphdb.as_graph(graph)) for graph in graphs], monkeypatch)
