"""This module holds the commands for orders too large to enumerate: screen and search."""

from __future__ import annotations

from typing import Any

import graphdb
from graphdb.cli import options, reading
from graphdb.cli.options import Arguments, option
from graphdb.cli.output import columns_of, print_records, print_rows
from graphdb.cli.terminal import say, warn
from graphdb.errors import counted
from graphdb.moran.regimes import AMPLIFIER, SUPPRESSOR
from graphdb.store.results import Rows


@reading.graph_arguments("+")
@options.MODEL
@options.output_format()
def screen(args: Arguments) -> None:
    """the slope of Δ at r = 1, and its signs under weak and strong selection, for graphs of up to 2,000 vertices"""
    names = "graph6 n phi_at_one slope_at_one error_bound weak_selection_sign strong_selection_sign"
    results = graphdb.iter_screen(reading.given_graphs(args), **options.given_model(args))
    print_records((columns_of(found, f"{names} rule init directed weighted input") for found in results), args.format)


def _search_result_record(found: graphdb.Found) -> dict[str, Any]:
    values = columns_of(found, f"graph6 n {'slope_at_one' if found.r is None else 'r delta'} error_bound")
    search = columns_of(found, "aim seed rule init")
    return {**values, "status": "best found", **search, "directed": False, "weighted": False}


def _print_search_results(graphs: list[graphdb.Found], kind: str) -> None:
    """Print the graphs, if any, in the format `kind`. Sum up on stderr, and warn if the best one misses the aim."""
    if not graphs:
        return
    records = list(map(_search_result_record, graphs))
    # Not print_records, which would abridge a long graph6: here it is the result.
    print_rows(Rows(list(records[0]), [[list(record.values()) for record in records]]), kind)
    best = graphs[0]
    say(f"best found among {counted(best.graphs_solved)} of order {best.n}, with seed {best.seed}")
    if not best.meets_aim:
        warn(f"no {best.aim} was found; these graphs come nearest")


@option("--order", type=int, required=True, metavar="N", help="up to 16 with -r, and 50 without")
@option("--for", dest="aim", choices=(SUPPRESSOR, AMPLIFIER), required=True, help="what to look for")
@option("-r", action=options.JoinValues, metavar="R", help="rank by Δ here (default: by the slope of Δ at 1)")
@option("--steps", type=int, metavar="K", help="the effort (default: depends on the order)")
@option("--seed", type=int, metavar="S", help="default: a new one, which is printed")
@option("--limit", type=int, default=10, metavar="K", help="print the K best graphs (default: 10)")
@options.MODEL
@options.WORKERS
@options.output_format("graph6")
def search(args: Arguments) -> None:
    """look for the strongest suppressors or amplifiers of one order, by local search"""
    try:
        found = graphdb.search(**options.keywords(args, "order aim r steps seed limit workers progress"))
    except graphdb.SearchInterrupted as interruption:
        _print_search_results(interruption.found, args.format)
        raise
    _print_search_results(found, args.format)
