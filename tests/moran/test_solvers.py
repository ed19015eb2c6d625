from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest

import graphdb
from graphdb.graphs.batch import Batch
from graphdb.kernels.binding import INSTRUCTION_SETS
from graphdb.moran.choice import fill_by_floats
from graphdb.moran.exact.chain import build_chain
from graphdb.moran.fitness import DEFAULT_GRID, parse_values
from graphdb.moran.pencil import attempts
from graphdb.moran.pencil.series import sum_series
from graphdb.moran.pencil.solver import fill_by_pencil
from graphdb.moran.pointwise.all_states import fill_iteratively
from graphdb.moran.process.floats import start_chances
from graphdb.moran.rational import sign
from graphdb.moran.selection.strong import sign_from_series, strong_selection_signs
from graphdb.moran.values import Values
from tests.helpers import each_model, random_graphs, reference, shuffled
from tests.plain import plain

HARD_GRID = parse_values("0.001,0.25,0.999,1,1.000001,1.25,4/3,10,1000")


@pytest.fixture(params=INSTRUCTION_SETS)
def instruction_set(request, monkeypatch):
    monkeypatch.setenv("GRAPHDB_SIMD", request.param)


def times_of(solution):
    return solution.absorption_time, solution.fixation_time, solution.fixation_time_unweighted


def test_floats_match_the_reference(instruction_set):
    for row in reference("values.csv"):
        (found,) = graphdb.solve(row["graph6"], row["r"])
        assert found.solver == "float"
        assert abs(found.phi - float(row["phi"])) <= found.error_bound <= 1e-12
        assert found.phi == pytest.approx(float(row["phi"]), rel=1e-8, abs=0)
        assert found.sign == sign(found.delta) == sign(float(row["delta"]))


def test_exact_values_match_the_reference():
    rows = reference("values.csv")
    for name in {row["graph6"] for row in rows} - {"I?`cizenO"}:  # that one alone would take seconds
        mine = [row for row in rows if row["graph6"] == name]
        found = graphdb.solve(name, [row["r"] for row in mine], exact=True)
        assert [(s.phi, s.delta) for s in found] == [(float(row["phi"]), float(row["delta"])) for row in mine]


@each_model
def test_orbit_reduction_and_floats_agree_with_the_plain_chain(rule, init):
    symmetric = [nx.path_graph(2), nx.cycle_graph(6), nx.wheel_graph(6), nx.barbell_graph(3, 0), nx.star_graph(4)]
    for graph in [*symmetric, *random_graphs(5, 8, [3, 4, 5, 6])]:
        for r in (Fraction(2, 7), Fraction(1), Fraction(13, 5)):
            truth, options = plain(graph, r, rule, init), {"rule": rule, "init": init}
            (exact,) = graphdb.solve(graph, r, exact=True, per_vertex=True, times=True, **options)
            assert (exact.phi_exact, exact.by_vertex_exact) == (truth.phi, truth.by_vertex)
            assert times_of(exact) == tuple(map(float, truth.times))
            (rounded,) = graphdb.solve(graph, r, per_vertex=True, times=True, **options)
            assert abs(Fraction(rounded.phi) - truth.phi) <= rounded.error_bound
            assert rounded.by_vertex == pytest.approx(truth.by_vertex, rel=1e-11)
            assert times_of(rounded) == pytest.approx(truth.times, rel=1e-9)


@each_model
def test_each_float_solver_stays_within_its_bound(instruction_set, rule, init):
    model = graphdb.Model(rule, init)
    for n in (3, 5, 7):
        graphs = [*map(graphdb.as_graph, random_graphs(n, 5, [n])), graphdb.star(n), graphdb.path(n)]
        exact = [s.phi_exact for s in graphdb.solve(graphs, HARD_GRID, exact=True, rule=rule, init=init)]
        fillers = [lambda values: fill_iteratively(values, ~values.by_theorem), fill_by_floats]
        for fill in [*fillers, fill_by_pencil] if rule == "Bd" and n > 3 else fillers:
            values = Values(Batch.from_graphs(graphs), HARD_GRID, model, times=False)
            fill(values)
            for phi, bound, truth in zip(values.phi.flat, values.bound.flat, exact, strict=True):
                assert abs(Fraction(phi) - truth) <= bound
                assert fill is fill_by_pencil or bound <= min(1e-12, 1e-8 * truth)


@pytest.mark.parametrize("steps", [12, 25, 40])
def test_the_bound_of_a_series_that_is_cut_short(monkeypatch, steps):
    """Here truncation dominates, which a converged solve would not test."""
    monkeypatch.setattr(attempts, "MAX_STEPS", steps)
    graphs = list(map(graphdb.as_graph, random_graphs(6, 8, [7])))
    values = Values(Batch.from_graphs(graphs), DEFAULT_GRID, graphdb.Model(), times=False)
    fill_by_pencil(values)
    errors = np.abs(values.phi.ravel() - [s.phi for s in graphdb.solve(graphs, exact=True)])
    assert (errors <= values.bound.ravel()).all()
    assert (values.bound[np.isfinite(values.bound)] > 1e-11).any()


def pencil_series(graphs, grid, attempt):
    batch = Batch.from_graphs(list(graphdb.read_graphs(graphs)))
    return sum_series(batch, start_chances(batch, graphdb.Model()), grid, attempt, enclose=False)


def test_the_bound_where_the_first_terms_hold_the_rounding(instruction_set, monkeypatch):
    """Far from r = 1 the coefficients fall fast. Low degrees leave the bound least slack."""
    monkeypatch.setattr("graphdb.moran.pencil.series.TOLERANCE", 0)
    grid = parse_values("1/100000,0.01,0.1,0.25,4,30,100000")
    for order in (4, 5):
        graphs = [graph for graph in nx.graph_atlas_g() if len(graph) == order and nx.is_connected(graph)]
        exact = [s.phi_exact for s in graphdb.solve(graphs, grid, exact=True)]
        series = pencil_series(graphs, grid, attempts.second_attempt(order))
        for phi, bound, truth in zip(series.phi.flat, series.bound.flat, exact, strict=True):
            assert abs(Fraction(phi) - truth) <= bound <= 1e-13


@pytest.mark.parametrize("order", [10, 11])
def test_the_sweeps_that_leave_out_edges_agree_with_the_iterative_solver(instruction_set, order):
    """From trees to dense graphs, with a start that tells the vertices apart."""
    batch = Batch.from_graphs(
        [graphdb.lollipop(order, order - 1), *map(graphdb.as_graph, random_graphs(2, 40, [order]))]
    )
    pencil, other = (Values(batch, parse_values("0.5,2"), graphdb.Model(init="temperature"), False) for _ in range(2))
    fill_by_pencil(pencil)
    fill_iteratively(other, ~other.by_theorem)
    assert (np.abs(pencil.phi - other.phi) <= pencil.bound + other.bound).all()
    assert pencil.bound.max() < 1e-9 and other.bound.max() < 1e-12


def test_the_bound_of_a_tail_that_fits_badly(instruction_set):
    """After few sweeps the misfit dominates. The symmetric graphs have fewer independent vectors than the fit takes."""
    graphs = [*random_graphs(11, 6, [7]), "star:7", "cycle:7", "complete:7"]
    grid = parse_values("0.002,0.5,0.9,1.25,2,7")
    exact, closest = [s.phi_exact for s in graphdb.solve(graphs, grid, exact=True)], 0
    for left, sweeps in product((-0.5, 0.5), (2, 3, 6, 10, 15, 16, 17, 22, 30)):
        series = pencil_series(graphs, grid, attempts.Attempt(left, 2.1, sweeps, 300, 0))
        for phi, bound, truth in zip(series.phi.flat, series.bound.flat, exact, strict=True):
            assert abs(Fraction(phi) - truth) <= bound
            closest = max(closest, abs(Fraction(phi) - truth) / bound if 1e-11 < bound < 1 else 0)
    assert closest > 0.01


def test_a_tail_never_claims_less_rounding_than_the_sweeps_that_it_replaces(monkeypatch):
    """Here the fit is exact, so the tail has the same vectors, and by the triangle inequality no smaller bounds."""
    monkeypatch.setattr("graphdb.moran.pencil.series.TOLERANCE", 0)
    for graph, sweeps in (("complete:5", 2), ("complete:7", 3)):
        pair = (attempts.Attempt(-0.5, 2.1, count, 300, 0) for count in (sweeps, 300))
        with_tail, swept = (pencil_series([graph], parse_values("1.01,1.5"), attempt).bound for attempt in pair)
        assert (swept <= with_tail).all() and (with_tail < 1e-12).all()


def test_the_tail_reaches_an_accuracy_that_its_sweeps_alone_do_not():
    (row,) = [row for row in reference("values.csv") if row["graph6"] == "I?`cizenO" and Fraction(row["r"]) == 1.25]
    grid = (Fraction(row["r"]),)
    with_tail, without = (pencil_series([row["graph6"]], grid, attempts.Attempt(-1, 2.7, 48, k, 0)) for k in (300, 48))
    assert abs(with_tail.phi.item() - float(row["phi"])) <= with_tail.bound.item() <= 1e-12
    assert without.bound.item() > 1e-8


@each_model
def test_a_result_does_not_depend_on_its_batch(instruction_set, rule, init):
    graphs = list(random_graphs(7, 11, [8]))
    together = graphdb.solve(graphs, "0.25,1.25,3", rule=rule, init=init)
    assert together == [s for graph in graphs for s in graphdb.solve(graph, "0.25,1.25,3", rule=rule, init=init)]


@each_model
def test_relabelling_changes_nothing(rule, init):
    for seed, graph in enumerate(random_graphs(8, 6, [5, 9, 11])):
        one, other = (graphdb.solve(g, "1.5", rule=rule, init=init)[0] for g in (graph, shuffled(graph, seed)))
        assert one.graph6 == other.graph6
        assert abs(one.phi - other.phi) <= one.error_bound + other.error_bound


def test_duality_on_the_shortest_path():
    """A lone resident at one end of a path of 3 leaves mutants on the other two vertices.

    From {end}: the middle turns mutant at rate r, and the end resident at rate 1/2. So
    x(end) (r + 1/2) = r x(end, middle), and by duality x(end, middle) at r is 1 - x(end) at 1/r.
    """
    for r in (Fraction(2), Fraction(3, 11)):
        at_r, at_inverse = graphdb.solve("path:3", [r, 1 / r], exact=True, per_vertex=True)
        assert at_r.by_vertex_exact[0] * (r + Fraction(1, 2)) == r * (1 - at_inverse.by_vertex_exact[0])


@pytest.mark.parametrize("rule", ["Bd", "dB"])
def test_values_from_duality_match_a_direct_solve(rule):
    """The float solvers get r and 1/r from one solve; the plain chain solves each on its own."""
    for graph in random_graphs(9, 5, [5, 6]):
        for found in graphdb.solve(graph, "1/4,4,3/4,4/3", rule=rule):
            assert abs(Fraction(found.phi) - plain(graph, found.r, rule).phi) <= found.error_bound


def star_closed_form(order, r):
    """By the martingale of Monk, Green and Paulin."""
    leaves = order - 1
    hub, leaf = (leaves * r + 1) / (r * (r + leaves)), (leaves + r) / (r * (leaves * r + 1))
    return (1 - (hub + leaves * leaf) / order) / (1 - hub * leaf**leaves)


def test_the_star_has_its_closed_form():
    for order in (3, 10, 200):
        assert graphdb.solve(f"star:{order}", "7/5", exact=True)[0].phi_exact == star_closed_form(order, Fraction(7, 5))
    for order in (4, 10, 14):
        for found in graphdb.solve(f"star:{order}", "0.001,0.25,1.000001,1000", solver="float"):
            truth = star_closed_form(order, found.r)
            assert found.solver == "float" and abs(Fraction(found.phi) - truth) <= min(found.error_bound, truth / 10**8)


def test_delta_is_exactly_zero_where_a_theorem_says_so():
    assert {s.delta for s in graphdb.solve([nx.petersen_graph(), "cycle:7", "complete:2"])} == {0}
    assert {s.delta for s in graphdb.solve("complete:6", rule="dB")} == {0}
    assert graphdb.solve("star:9", 1)[0].delta == 0
    assert graphdb.solve("star:9", 1, init="temperature")[0].delta < 0
    assert graphdb.solve("cycle:7", 2, rule="dB")[0].delta < 0


def test_a_sign_inside_the_bound_goes_to_the_exact_solver():
    (root,) = graphdb.prove("D]w").crossings
    near = [Fraction(1) + Fraction(1, 10**18), root.low, root.high]
    found = graphdb.solve("D]w", near)
    assert [s.solver for s in found] == ["exact"] * 3
    assert [s.sign for s in found] == [sign(s.delta) for s in found] == [-1, -1, 1]


def test_a_sign_that_nothing_can_certify_is_said_to_be_so():
    (graph,) = random_graphs(10, 1, [14])
    with pytest.warns(UserWarning, match="sign of Δ is not certified"):
        assert graphdb.solve(graph, "1.00000000000000000001")[0].sign is None


@each_model
def test_the_sign_under_strong_selection(rule, init):
    model = graphdb.Model(rule, init)
    for network in [nx.complete_graph(4), *random_graphs(11, 12, [4, 5, 6]), nx.from_graph6_bytes(b"FQhV_")]:
        graph, r = graphdb.as_graph(network), Fraction(10**9)
        values = Values(Batch.from_graphs([graph]), (r,), model, times=False)
        expected = sign(plain(network, r, rule, init).phi - plain(nx.complete_graph(graph.n), r, rule).phi)
        assert strong_selection_signs(values.batch, model, values.isothermal) == [expected]
        assert sign_from_series(graph, model) == expected


def test_orbit_counts():
    counts = [len(build_chain(graphdb.ell(n), graphdb.Model())) + 2 for n in (6, 8, 10, 24, 40)]
    assert counts == [21, 36, 55, 300, 820]


@pytest.mark.parametrize(
    ("graph", "options", "advice"),
    [
        (next(random_graphs(12, 1, [25])), {}, "screen.*simulate"),
        (next(random_graphs(12, 1, [18])), {"exact": True}, "float solver takes it"),
        (nx.hypercube_graph(7), {}, "simulate"),
        ("cycle:5000", {}, "simulate"),
    ],
)
def test_refusals_name_what_would_work(graph, options, advice):
    with pytest.raises(graphdb.TooLargeError, match=advice):
        graphdb.solve(graph, 2, **options)


@pytest.mark.parametrize(
    "r", ["0", "-1", "nan", "inf", "1/0", "two", "", "1e999999999", "2:1:1", "1:2", "1:9:1e-9", []]
)
def test_bad_fitness(r):
    with pytest.raises(graphdb.InputError):
        graphdb.solve("Bw", r)


@pytest.mark.parametrize("tolerance", [1e-5, 1e-8, 1e-12])
def test_the_bound_at_the_orders_with_sweeps_of_their_own(instruction_set, monkeypatch, tolerance):
    """Those are 10 and 11. The looser the tolerance, the sooner the series ends."""
    monkeypatch.setattr("graphdb.moran.pencil.series.TOLERANCE", tolerance)
    grid = parse_values("0.75,1.25,2")
    for graphs in (list(random_graphs(3, 9, [7])), ["ell:3,5", "lollipop:10,7"], ["ell:4,5", "comet:11,9"]):
        values = Values(Batch.from_graphs(list(graphdb.read_graphs(graphs))), grid, graphdb.Model(), times=False)
        fill_by_pencil(values)
        for phi, bound, truth in zip(
            values.phi.flat, values.bound.flat, graphdb.solve(graphs, grid, exact=True), strict=True
        ):
            assert abs(Fraction(phi) - truth.phi_exact) <= bound < 100 * tolerance
