"""Solves along a grid, against exact arithmetic."""

from fractions import Fraction

import numpy as np
import pytest

import graphdb
from graphdb.graphs.batch import Batch
from graphdb.kernels.binding import INSTRUCTION_SETS
from graphdb.moran import choice
from graphdb.moran.fitness import DEFAULT_GRID, parse_values
from graphdb.moran.pointwise import continuation
from graphdb.moran.pointwise.continuation import fill_by_continuation
from graphdb.moran.values import Values
from tests.helpers import random_graphs
from tests.plain import plain

each_path = pytest.mark.parametrize("instruction_set", INSTRUCTION_SETS)
UNEVEN = parse_values("0.01,0.02,0.3,0.31,0.9,0.999,1,1.0001,1.5,7,40,100")


def continued(graphs, grid, model, times=False):
    values = Values(Batch.from_graphs(list(graphdb.read_graphs(graphs))), grid, model, times)
    fill_by_continuation(values)
    return values


@each_path
@pytest.mark.parametrize(("rule", "init"), [("dB", "uniform"), ("Bd", "temperature"), ("mixed:1/3", "parent")])
def test_the_true_error_is_inside_the_bound(monkeypatch, instruction_set, rule, init):
    monkeypatch.setenv("GRAPHDB_SIMD", instruction_set)
    closest = 0
    for graphs in (["path:3"], ["star:6", "path:6", "ell:6", *random_graphs(1, 2, [6])], ["superstar:2,1,3"]):
        functions = [graphdb.prove(graph, rule=rule, init=init).phi for graph in graphs]
        for grid in (DEFAULT_GRID, UNEVEN):
            values = continued(graphs, grid, graphdb.Model(rule, init))
            # At the ends of the uneven grid, rounding can keep a bound above 1e-12.
            assert values.bound.max() < 1e-10 if grid is UNEVEN else not values.inaccurate().any()
            for (graph, point), bound in np.ndenumerate(values.bound):
                error = abs(Fraction(values.phi[graph, point]) - functions[graph](grid[point]))
                assert error <= bound
                closest = max(closest, error / bound * (bound > 1e-14))
    assert closest > 0.02  # the bound says something where the residual decides it


@each_path
@pytest.mark.parametrize("rule", ["Bd", "dB"])
def test_times(monkeypatch, instruction_set, rule):
    monkeypatch.setenv("GRAPHDB_SIMD", instruction_set)
    graphs = list(random_graphs(2, 3, [5]))
    values = continued(graphs, DEFAULT_GRID, graphdb.Model(rule), times=True)
    assert not values.inaccurate().any()
    for index, graph in enumerate(graphs):
        for point in (0, 2, 3, 4, 20, 39):
            expected = np.array(plain(graph, DEFAULT_GRID[point], rule).times, float)
            assert values.times[index, point] == pytest.approx(expected, rel=1e-11)


def test_large_orders_against_the_lumped_chain():
    for graph in ("star:13", "ell:12", "comet:10,6"):
        values, phi = continued([graph], DEFAULT_GRID, graphdb.Model("dB")), graphdb.prove(graph, rule="dB").phi
        assert all(abs(Fraction(values.phi[0, k]) - phi(r)) <= values.bound[0, k] for k, r in enumerate(DEFAULT_GRID))
        assert np.median(values.bound) < 1e-12


def test_a_result_does_not_depend_on_its_batch():
    graphs = ["star:8", "path:8", *random_graphs(3, 11, [8])]
    together = continued(graphs, DEFAULT_GRID, graphdb.Model("dB"), times=True)
    for index in (0, 1, 7):
        alone = continued([graphs[index]], DEFAULT_GRID, graphdb.Model("dB"), times=True)
        for name in ("phi", "bound", "times"):
            assert np.array_equal(getattr(alone, name)[0], getattr(together, name)[index], equal_nan=True)


def test_what_it_leaves_is_solved_from_nothing(monkeypatch):
    def spoil(*arguments):
        real(*arguments)
        arguments[-2][:, ::2] = np.nan

    real, grid = continuation.call_kernel, parse_values("0.001,1:3:0.25")
    monkeypatch.setattr(continuation, "call_kernel", spoil)
    values = Values(Batch.from_graphs([graphdb.star(4)]), grid, graphdb.Model("dB"), times=True)
    assert not choice.fill_by_floats(values).any()
    for point, r in enumerate(grid):
        expected = plain(graphdb.star(4).to_networkx(), r, "dB")
        assert abs(Fraction(values.phi[0, point]) - expected.phi) <= values.bound[0, point]
        assert values.times[0, point] == pytest.approx(np.array(expected.times, float), rel=1e-11)
