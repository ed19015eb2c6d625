"""This module has the public functions that need no database. They take anything that `read_graphs` does."""

from __future__ import annotations

import secrets
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from graphdb.errors import InputError, TooLargeError, located
from graphdb.graphs.formats.sources import GraphLike, Reading, as_graph, read_graphs
from graphdb.moran.certificate.writer import write_certificate
from graphdb.moran.choice import Request
from graphdb.moran.exact.proof import Proof, prove_graph
from graphdb.moran.fitness import Number, parse_values
from graphdb.moran.pointwise.threads import Runner
from graphdb.moran.process.model import Model, Start, starting_from
from graphdb.moran.regime_proof import RegimeProof, enclose_graphs
from graphdb.moran.selection.screen import Screening, screen_graphs
from graphdb.moran.simulation.estimate import Estimate, simulate_graph
from graphdb.moran.solution import Solution
from graphdb.moran.solve import solve_graphs
from graphdb.pipeline.workers import worker_count
from graphdb.progress import SILENT, Progress

DEFAULT_TRIALS = 100_000


def runner_for(workers: int | None, progress: Progress) -> Runner:
    """Return the Runner that shares long solves among `workers` threads. With None, it counts the cores when needed."""
    return Runner(None if workers is None else worker_count(workers), progress)


def _checked_solver(solver: str, exact: bool) -> str:
    if exact and solver == "float":
        raise InputError("the float solver cannot give exact values")
    return "exact" if exact else solver


def _checked_start(start: Start | None, per_vertex: bool) -> Start | None:
    """Return `start`, but an iterator as a list that can be reread. Raises InputError if `per_vertex` is set too."""
    if per_vertex and start is not None:
        raise InputError("values by vertex start from one mutant each, so they cannot go with a starting set")
    return list(start) if isinstance(start, Iterator) else start


def iter_solve(
    graphs: GraphLike | Iterable[GraphLike],
    r: Number | Iterable[Number] | None = None,
    *,
    exact: bool = False,
    solver: str = "auto",
    per_vertex: bool = False,
    rule: str = "Bd",
    init: str = "uniform",
    times: bool = False,
    workers: int | None = None,
    progress: Progress = SILENT,
    start: Start | None = None,
    **reading: Unpack[Reading],
) -> Iterator[Solution]:
    """Compute fixation probabilities as `solve` does, but lazily, so that any number of graphs fits in memory.

    Args:
        graphs, r, exact, solver, per_vertex, rule, init, times, workers, progress, start, reading: as for `solve`.

    Returns:
        The Solutions. Graphs are read and solved as they are asked for, and raise the same errors as in `solve`.

    >>> next(iter_solve(["complete:3", "star:4"], 2)).phi == 4 / 7
    True
    """
    runner = runner_for(workers, progress)
    request = Request(parse_values(r), Model(rule, init), _checked_solver(solver, exact), per_vertex, times, runner)
    return solve_graphs(read_graphs(graphs, **reading), request, _checked_start(start, per_vertex))


def solve(
    graphs: GraphLike | Iterable[GraphLike],
    r: Number | Iterable[Number] | None = None,
    *,
    exact: bool = False,
    solver: str = "auto",
    per_vertex: bool = False,
    rule: str = "Bd",
    init: str = "uniform",
    times: bool = False,
    workers: int | None = None,
    progress: Progress = SILENT,
    start: Start | None = None,
    **reading: Unpack[Reading],
) -> list[Solution]:
    """Compute the chance Φ(r) that one mutant of fitness r takes over, with a certified bound on its error.

    The process is that of Lieberman, Hauert and Nowak, "Evolutionary dynamics on graphs" (Nature, 2005).

    Args:
        graphs: a graph, or several; anything that `read_graphs` takes.
        r: a number, a string such as "1.1,4/3,2:3:0.5", or several; read exactly. By default 0.25, 0.5, ..., 10.
        exact: solve in rational arithmetic, and fill `phi_exact`.
        solver: "auto", "float" or "exact". Signs that floats leave open are solved exactly in any case.
        per_vertex: also give Φ from each starting vertex.
        rule: "Bd" for Birth-death, "dB" for death-Birth, or "mixed:D" for a dB step with the chance D.
        init: where the mutant starts, "uniform", "temperature" or "parent".
        times: also give the absorption and fixation times; with `per_vertex`, from each starting vertex too.
        workers: cores that share the values of r of a large graph; all by default.
        progress: is told how far a long solve is.
        start: the labels of vertices that all start as mutants, in place of `init`. Φ0 starts from as many.
        reading: the keywords of `read_graphs`, such as `directed`, `unweighted` and `weight`.

    Returns:
        A Solution for each graph, and within a graph for each r.

    Raises:
        InputError: a graph or an argument cannot be used.
        TooLargeError: a graph is past the limits of the solver.
        GraphdbError: the float solver did not converge, and the graph is too large to solve exactly.

    >>> solve("star:3", 2, exact=True)[0].phi_exact
    Fraction(7, 12)
    """
    runner = runner_for(workers, progress)
    request = Request(parse_values(r), Model(rule, init), _checked_solver(solver, exact), per_vertex, times, runner)
    return list(solve_graphs(read_graphs(graphs, **reading), request, _checked_start(start, per_vertex)))


def prove(graph: GraphLike, *, rule: str = "Bd", init: str = "uniform", **reading: Unpack[Reading]) -> Proof:
    """Compute Φ as an exact rational function of r, and prove the sign of Δ = Φ - Φ0 for every r.

    Args:
        graph: anything that `as_graph` takes.
        rule: "Bd" for Birth-death, "dB" for death-Birth, or "mixed:D" for a dB step with the chance D.
        init: where the mutant starts, "uniform", "temperature" or "parent".
        reading: as for `solve`.

    Returns:
        The Proof.

    Raises:
        InputError: the graph or an argument cannot be used.
        TooLargeError: the graph is past the exact prover's limits; `enclose` may still take it.

    >>> proof = prove("ell:2,3")
    >>> proof.regime, round(proof.crossings[0].r, 3)
    ('suppressor-amplifier', 25.471)
    """
    model, found = Model(rule, init), as_graph(graph, **reading)
    with located(found.name):
        try:
            return prove_graph(found, model)
        except TooLargeError as error:
            advice = "`graphdb solve` or `graphdb simulate` can still give values, and `graphdb screen` signs"
            raise TooLargeError(error, advice=advice) from None


def certify(
    graph: GraphLike, folder: str | Path, *, rule: str = "Bd", init: str = "uniform", **reading: Unpack[Reading]
) -> Proof:
    """Prove the regime, and write a certificate.json and a check.py with which anyone can verify it.

    Args:
        folder: where the two files go.
        graph, rule, init, reading: as for `prove`.

    Returns:
        The Proof.

    Raises:
        TooLargeError: the graph is too large for a practical certificate.
        InputError: the folder cannot be written, or has other files of the same names.
    """
    model, found = Model(rule, init), as_graph(graph, **reading)
    with located(found.name):
        return write_certificate(found, model, Path(folder))


def enclose(
    graphs: GraphLike | Iterable[GraphLike],
    *,
    init: str = "uniform",
    rule: str = "Bd",
    below_one: bool = False,
    workers: int | None = None,
    progress: Progress = SILENT,
    **reading: Unpack[Reading],
) -> list[RegimeProof]:
    """Prove the sign of Δ for all r > 1 from floating-point solves with rigorous bounds, far faster than `prove`.

    Args:
        graphs: a graph, or several; anything that `read_graphs` takes.
        rule, init, workers, progress, reading: as for `solve`.
        below_one: also prove the signs for 0 < r < 1.

    Returns:
        A RegimeProof for each graph. It has the regime, the crossings and the slope at 1, but no function.

    Raises:
        InputError: a graph or an argument cannot be used.
        TooLargeError: neither an enclosure nor the exact prover can decide a graph. The message gives the cause.

    >>> [proof.regime for proof in enclose(["ell:12", "path:13"])]
    ['suppressor', 'amplifier']
    >>> enclose("fan:3,0.001", rule="dB")[0].regime
    'amplifier-suppressor'
    """
    model, runner = Model(rule, init), runner_for(workers, progress)
    return list(enclose_graphs(read_graphs(graphs, **reading), model, below_one, runner))


def simulate(
    graph: GraphLike,
    r: Number | Iterable[Number] | None = None,
    *,
    trials: int = DEFAULT_TRIALS,
    seed: int | None = None,
    rule: str = "Bd",
    init: str = "uniform",
    workers: int | None = None,
    progress: Progress = SILENT,
    times: bool = False,
    start: Start | None = None,
    per_vertex: bool = False,
    **reading: Unpack[Reading],
) -> list[Estimate]:
    """Estimate the fixation probability Φ by simulating the Moran process many times.

    Args:
        graph: anything that `as_graph` takes.
        r: a number, a string such as "1.1,4/3,2:3:0.5", or several; read exactly. By default 0.25, 0.5, ..., 10.
        trials: runs for each r.
        seed: gives the same result with any number of workers. By default a new one, which the result holds.
        rule: "Bd" for Birth-death, "dB" for death-Birth, or "mixed:D" for a dB step with the chance D.
        init: where the mutant starts, "uniform", "temperature" or "parent".
        workers: cores to use; all by default.
        progress: is told how far the work is.
        times: also estimate the mean absorption and fixation times. The fixations stay the same.
        start: the labels of vertices that all start as mutants, in place of `init`. Φ0 starts from as many.
        per_vertex: also run as many trials from each vertex, and fill `by_vertex` and `vertex_estimates`.
        reading: as for `solve`.

    Returns:
        An Estimate for each r.

    Raises:
        InputError: a graph or an argument cannot be used.
        TooLargeError: the weights are so uneven that a run would not end in reasonable time.

    >>> (estimate,) = simulate("complete:3", 2, seed=1)
    >>> abs(estimate.phi - 4 / 7) < 0.01
    True
    """
    if not 1 <= trials < 2**63 or trials != int(trials):
        raise InputError(f"the number of trials must be a whole number from 1 to 2^63, not {trials}")
    grid, model, threads = parse_values(r), Model(rule, init), worker_count(workers)
    found = as_graph(graph, **reading)
    model = starting_from(model, found, _checked_start(start, per_vertex))
    seed = secrets.randbits(32) if seed is None else seed
    progress.start("simulation", int(trials) * len(grid) * (found.n + 1 if per_vertex else 1), unit="trials")

    def run(chosen: Model) -> list[Estimate]:
        return list(simulate_graph(found, grid, chosen, int(trials), seed, threads, progress, times))

    estimates = run(model)
    if per_vertex:
        runs = {label: run(starting_from(Model(rule), found, [label])) for label in map(found.label, range(found.n))}
        estimates = [replace(e, vertex_estimates={v: runs[v][k] for v in runs}) for k, e in enumerate(estimates)]
    progress.finish()
    return estimates


def iter_screen(
    graphs: GraphLike | Iterable[GraphLike], *, rule: str = "Bd", init: str = "uniform", **reading: Unpack[Reading]
) -> Iterator[Screening]:
    """Find the signs under weak and strong selection as `screen` does, but lazily, which saves memory.

    Args:
        graphs, rule, init, reading: as for `screen`.

    Returns:
        The Screenings. Graphs are read and solved as they are asked for, and raise the same errors as in `screen`.

    >>> next(iter_screen(["ell:6", "star:6"])).weak_selection_sign
    -1
    """
    return screen_graphs(read_graphs(graphs, **reading), Model(rule, init))


def screen(
    graphs: GraphLike | Iterable[GraphLike], *, rule: str = "Bd", init: str = "uniform", **reading: Unpack[Reading]
) -> list[Screening]:
    """Compute Φ(1), the slope of Δ = Φ - Φ0 at r = 1, and the signs of Δ just above 1 and for large r.

    This takes polynomial time, by the coalescence method of Allen and others (PLoS Computational Biology, 2021).

    Args:
        graphs: a graph of up to 2,000 vertices, or several; anything that `read_graphs` takes.
        rule: "Bd" for Birth-death, "dB" for death-Birth, or "mixed:D" for a dB step with the chance D.
        init: where the mutant starts, "uniform", "temperature" or "parent".
        reading: the keywords of `read_graphs`, such as `directed`, `unweighted` and `weight`.

    Returns:
        A Screening for each graph.

    Raises:
        InputError: a graph or an argument cannot be used.
        TooLargeError: a graph has more than 2,000 vertices.

    >>> (found,) = screen("ell:2,3")
    >>> found.weak_selection_sign, found.strong_selection_sign
    (-1, 1)
    """
    return list(iter_screen(graphs, rule=rule, init=init, **reading))
