import math
from fractions import Fraction

import networkx as nx
import pytest

import graphdb
from tests.helpers import each_model, random_graphs
from tests.moran.test_solvers import star_closed_form


def is_consistent(estimate, truth):
    return abs(estimate.phi - truth) < 4.5 * math.sqrt(truth * (1 - truth) / estimate.trials)


@each_model
def test_simulation_agrees_with_both_solvers(rule, init):
    graphs = ["complete:2", "ell:2,3", "star:25", "path:9", nx.lollipop_graph(4, 2), *random_graphs(1, 2, [6, 7])]
    for seed, graph in enumerate(graphs):
        options = {"rule": rule, "init": init}
        exact, rounded = (graphdb.solve(graph, "0.9,1.5", exact=flag, **options) for flag in (True, False))
        estimates = graphdb.simulate(graph, "0.9,1.5", trials=60_000, seed=seed, **options)
        for estimate, truth, other in zip(estimates, exact, rounded, strict=True):
            assert is_consistent(estimate, truth.phi) and other.phi == pytest.approx(truth.phi, abs=1e-12)
            assert estimate.ci_low <= estimate.phi <= estimate.ci_high


@pytest.mark.parametrize("r", [1.2, 10])
def test_leaving_the_loop_of_a_hub_by_a_distant_move(r):
    broom = nx.star_graph(20)
    nx.add_path(broom, [0, 21, 22, 23])
    (estimate,) = graphdb.simulate(broom, r, trials=300_000, seed=1)
    assert is_consistent(estimate, graphdb.solve(broom, r, exact=True)[0].phi)


def test_a_seed_fixes_the_result_whatever_the_workers():
    def run(seed, workers):
        return graphdb.simulate("ell:8", 2, trials=20_011, seed=seed, workers=workers)[0].fixations

    assert run(1, 1) == run(1, 2) == run(1, 7) != run(2, 1)


def test_ten_thousand_vertices():
    (ring,) = graphdb.simulate("cycle:10000", 2, trials=150, seed=1)
    (star,) = graphdb.simulate("star:10000", 2, trials=150, seed=1)
    assert is_consistent(ring, 0.5) and is_consistent(star, float(star_closed_form(10_000, Fraction(2))))


def test_an_interval_with_no_success():
    (estimate,) = graphdb.simulate("complete:30", "0.01", trials=100, seed=1)
    assert (estimate.phi, estimate.ci_low) == (0, 0)
    assert estimate.ci_high == pytest.approx(3.8415 / 103.8415, rel=1e-4)  # z² / (n + z²)
