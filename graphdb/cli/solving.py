"""This module holds the commands that give values of one's own graphs: solve and simulate."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import graphdb
from graphdb.cli import options, reading
from graphdb.cli.options import Arguments, Parser
from graphdb.cli.output import print_records
from graphdb.cli.terminal import say, warn
from graphdb.errors import InputError
from graphdb.moran.precision import SOLVER_CHOICES
from graphdb.store.records import TIME_NAMES

_NUMBERING = "`vertex` is the input's own label or number; graph6 and `graphdb show` may number the vertices otherwise"


def _add_model(parser: Parser) -> None:
    parser.add_argument("--per-vertex", action="store_true", help="a row for each starting vertex, by its input label")
    options.add_model(parser)
    help_text = "these vertices start as mutants, by the input's labels; repeat it to add more"
    parser.add_argument("--start", action="append", metavar="A,B", help=help_text)


def _model(args: Arguments) -> dict[str, Any]:
    if args.start and args.init:
        raise InputError("--start says where the mutants are, so it cannot go with --init")
    return options.model(args) | {"start": args.start}


def _start_column(result: graphdb.Solution | graphdb.Estimate) -> dict[str, Any]:
    return {"start": ",".join(map(str, result.start))} if result.start else {}


def add_solve(parser: Parser) -> None:
    reading.add_graphs(parser, "+")
    options.add_fitness(parser)
    parser.add_argument("--exact", action="store_true", help="solve in rational arithmetic, and print p/q")
    parser.add_argument("--solver", choices=SOLVER_CHOICES, default="auto", help="default: auto")
    _add_model(parser)
    options.add_times(parser)
    options.add_workers(parser)
    options.add_format(parser)


def _solution_records(solution: graphdb.Solution, args: Arguments) -> Iterator[dict[str, Any]]:
    from graphdb.moran.rational import fraction_text

    record = {"graph6": solution.graph6, "n": solution.n, "r": float(solution.r)}
    record |= {name: getattr(solution, name) for name in ("phi", "phi0", "delta", "error_bound")}
    if args.times:
        record |= {name: getattr(solution, name) for name in TIME_NAMES}
    record |= {"rule": solution.model.rule, "init": solution.model.init}
    if args.format != "table":
        record |= {"r_exact": fraction_text(solution.r), "sign": solution.sign, "solver": solution.solver}
    elif solution.sign is None:
        record["delta"] = None  # a table has no column to say that it is only rounding
    record["input"] = solution.name
    exact = args.exact or args.solver == "exact"
    if exact and solution.phi_exact is not None:
        record["phi_exact"] = fraction_text(solution.phi_exact)
    kind = {"directed": solution.directed, "weighted": solution.weighted}
    if solution.by_vertex is None:
        yield record | kind | _start_column(solution)
        return
    for vertex, phi in solution.by_vertex.items():
        own = {"vertex": vertex, "vertex_phi": phi}
        if exact and solution.by_vertex_exact:
            own["vertex_phi_exact"] = fraction_text(solution.by_vertex_exact[vertex])
        if solution.absorption_time_by_vertex and solution.fixation_time_by_vertex:
            own["vertex_absorption_time"] = solution.absorption_time_by_vertex[vertex]
            own["vertex_fixation_time"] = solution.fixation_time_by_vertex[vertex]
        yield record | own | kind


def solve(args: Arguments) -> None:
    """compute Φ for any graph; needs no database"""
    solutions = graphdb.iter_solve(
        reading.graphs(args),
        args.r,
        exact=args.exact,
        solver=args.solver,
        per_vertex=args.per_vertex,
        times=args.times,
        workers=args.workers,
        progress=args.progress,
        **_model(args),
    )
    print_records((record for solution in solutions for record in _solution_records(solution, args)), args.format)
    if args.per_vertex:
        say(_NUMBERING)


def _count(text: str) -> int:
    try:
        value = Decimal(text)
        if abs(value) < 2**63 and value == int(value):
            return int(value)
    except ArithmeticError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, such as 1000 or 1e8")


def add_simulate(parser: Parser) -> None:
    reading.add_graphs(parser, 1)
    options.add_fitness(parser)
    parser.add_argument("--trials", type=_count, default=100_000, metavar="K", help="for each r (default: 100000)")
    parser.add_argument("--seed", type=int, metavar="S", help="default: a new one, which is printed")
    _add_model(parser)
    options.add_times(parser)
    options.add_workers(parser)
    options.add_format(parser)


def _open_sign(estimate: graphdb.Estimate, graph: graphdb.Graph) -> str:
    from graphdb.moran.process.theorems import is_isothermal, is_regular
    from graphdb.moran.simulation.intervals import trials_needed

    text, model = f"at r = {float(estimate.r):.12g} the interval of Δ holds 0", estimate.model
    if (estimate.r == 1 and model.is_fair(graph.directed, is_regular(graph))) or (
        graph.is_simple and is_isothermal(graph, model.law)
    ):
        return f"{text}, and by a theorem Δ is exactly 0, so no number of trials would give it a sign"
    text += ", so its sign is not settled"
    if (trials := trials_needed(estimate.phi, estimate.phi0)) >= 2**63:
        return f"{text}; no number of trials could show an effect as small as the estimate"
    return (
        f"{text}; an effect of {abs(estimate.phi - estimate.phi0):.2g} needs about {float(f'{trials:.2g}'):,.0f} trials"
    )


def _estimate_records(estimate: graphdb.Estimate, with_times: bool) -> Iterator[dict[str, Any]]:
    def columns(source: graphdb.Estimate, *names: str, prefix: str = "") -> dict[str, Any]:
        return {prefix + name: getattr(source, name) for name in names}

    times = [name + suffix for name in TIME_NAMES for suffix in ("", "_ci_low", "_ci_high") if with_times]
    record = columns(estimate, "graph6", "n") | {"r": float(estimate.r)}
    record |= columns(estimate, "trials", "fixations", "phi", "ci_low", "ci_high", "phi0", "seed")
    record |= {"rule": estimate.model.rule, "init": estimate.model.init}
    record |= columns(estimate, *times, "directed", "weighted", "delta", "delta_ci_low", "delta_ci_high")
    record |= {"input": estimate.name, **_start_column(estimate)}
    if estimate.vertex_estimates is None:
        yield record
    for vertex, own in (estimate.vertex_estimates or {}).items():
        own_times = [name for name in times if "unweighted" not in name]
        yield record | {"vertex": vertex} | columns(own, "phi", "ci_low", "ci_high", *own_times, prefix="vertex_")


def simulate(args: Arguments) -> None:
    """estimate Φ and Δ by Monte Carlo, with 95% Wilson intervals"""
    graph = reading.graph(args)
    given = {name: getattr(args, name) for name in ("trials", "seed", "workers", "progress", "times", "per_vertex")}
    estimates = graphdb.simulate(graph, args.r, **given, **_model(args))
    print_records((record for estimate in estimates for record in _estimate_records(estimate, args.times)), args.format)
    if args.per_vertex:
        say(_NUMBERING)
    for estimate in estimates:
        if estimate.ci_low <= estimate.phi0 <= estimate.ci_high:
            warn(_open_sign(estimate, graph))
