"""This module holds the commands that give values of one's own graphs: solve and simulate."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import graphdb
from graphdb.cli import options, reading
from graphdb.cli.options import Arguments, option, together
from graphdb.cli.output import columns_of, print_records
from graphdb.cli.terminal import say, warn
from graphdb.errors import InputError
from graphdb.moran.precision import SOLVER_CHOICES
from graphdb.store.records import TIME_NAMES

_NUMBERING = "`vertex` is the input's own label or number; graph6 and `graphdb show` may number the vertices otherwise"
_START_HELP = "these vertices start as mutants, by the input's labels; repeat it to add more"
_SHARED_OPTIONS = together(
    option("--per-vertex", action="store_true", help="a row for each starting vertex, by its input label"),
    options.MODEL,
    option("--start", action="append", metavar="A,B", help=_START_HELP),
    options.TIMES,
    options.WORKERS,
    options.output_format(),
)


def _shared_keywords(args: Arguments, names: str) -> dict[str, Any]:
    """Return the options that `solve` and `simulate` share, and those in `names`. Refuse --start with --init."""
    if args.start and args.init:
        raise InputError("--start says where the mutants are, so it cannot go with --init")
    return options.keywords(args, f"r start per_vertex times workers progress {names}")


def _start_column_if_any(result: graphdb.Solution | graphdb.Estimate) -> dict[str, Any]:
    return {"start": ",".join(map(str, result.start))} if result.start else {}


def _solution_records(solution: graphdb.Solution, args: Arguments) -> Iterator[dict[str, Any]]:
    from graphdb.moran.rational import fraction_text

    times = " ".join(TIME_NAMES) if args.times else ""
    record = columns_of(solution, f"graph6 n r phi phi0 delta error_bound {times} rule init")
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
        yield record | kind | _start_column_if_any(solution)
        return
    for vertex, phi in solution.by_vertex.items():
        own = {"vertex": vertex, "vertex_phi": phi}
        if exact and solution.by_vertex_exact:
            own["vertex_phi_exact"] = fraction_text(solution.by_vertex_exact[vertex])
        if solution.absorption_time_by_vertex and solution.fixation_time_by_vertex:
            own["vertex_absorption_time"] = solution.absorption_time_by_vertex[vertex]
            own["vertex_fixation_time"] = solution.fixation_time_by_vertex[vertex]
        yield record | own | kind


@reading.graph_arguments("+")
@options.fitness_values()
@option("--exact", action="store_true", help="solve in rational arithmetic, and print p/q")
@option("--solver", choices=SOLVER_CHOICES, default="auto", help="default: auto")
@_SHARED_OPTIONS
def solve(args: Arguments) -> None:
    """compute Φ for any graph; needs no database"""
    solutions = graphdb.iter_solve(reading.given_graphs(args), **_shared_keywords(args, "exact solver"))
    print_records((record for solution in solutions for record in _solution_records(solution, args)), args.format)
    if args.per_vertex:
        say(_NUMBERING)


def _parse_whole_number(text: str) -> int:
    try:
        value = Decimal(text)
        if abs(value) < 2**63 and value == int(value):
            return int(value)
    except ArithmeticError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number, such as 1000 or 1e8")


def _unsettled_sign_warning(estimate: graphdb.Estimate, graph: graphdb.Graph) -> str:
    from graphdb.moran.process.theorems import is_isothermal, is_regular
    from graphdb.moran.simulation.intervals import trials_needed

    text, model = f"at r = {float(estimate.r):.12g} the interval of Δ holds 0", estimate.model
    is_zero_at_one = estimate.r == 1 and model.is_fair(graph.directed, is_regular(graph))
    if is_zero_at_one or (graph.is_simple and is_isothermal(graph, model.law)):
        return f"{text}, and by a theorem Δ is exactly 0, so no number of trials would give it a sign"
    text += ", so its sign is not settled"
    if (trials := trials_needed(estimate.phi, estimate.phi0)) >= 2**63:
        return f"{text}; no number of trials could show an effect as small as the estimate"
    effect = abs(estimate.phi - estimate.phi0)
    return f"{text}; an effect of {effect:.2g} needs about {float(f'{trials:.2g}'):,.0f} trials"


def _estimate_records(estimate: graphdb.Estimate, with_times: bool) -> Iterator[dict[str, Any]]:
    """Yield the row of an estimate, or with values by vertex a row for each vertex."""
    times = [f"{name} {name}_ci_low {name}_ci_high" for name in TIME_NAMES if with_times]
    record = columns_of(estimate, "graph6 n r trials fixations phi ci_low ci_high phi0 seed rule init")
    record |= columns_of(estimate, f"{' '.join(times)} directed weighted delta delta_ci_low delta_ci_high input")
    if estimate.vertex_estimates is None:
        yield record | _start_column_if_any(estimate)
    for vertex, own in (estimate.vertex_estimates or {}).items():
        values = columns_of(own, f"phi ci_low ci_high {' '.join(times[:2])}")  # one vertex needs no unweighted time
        yield record | {"vertex": vertex} | {f"vertex_{name}": value for name, value in values.items()}


@reading.graph_arguments(1)
@options.fitness_values()
@option("--trials", type=_parse_whole_number, default=100_000, metavar="K", help="for each r (default: 100000)")
@option("--seed", type=int, metavar="S", help="default: a new one, which is printed")
@_SHARED_OPTIONS
def simulate(args: Arguments) -> None:
    """estimate Φ and Δ by Monte Carlo, with 95% Wilson intervals"""
    graph = reading.given_graph(args)
    estimates = graphdb.simulate(graph, **_shared_keywords(args, "trials seed"))
    print_records((record for estimate in estimates for record in _estimate_records(estimate, args.times)), args.format)
    if args.per_vertex:
        say(_NUMBERING)
    for estimate in estimates:
        if estimate.ci_low <= estimate.phi0 <= estimate.ci_high:
            warn(_unsettled_sign_warning(estimate, graph))
