"""Options that several commands share."""

import argparse
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from graphdb.cli.terminal import say, tell_how_files_are_read, warn
from graphdb.errors import InputError
from graphdb.graphs.formats.recognise import FORMATS
from graphdb.graphs.formats.sources import Reading, as_graph, read_graphs
from graphdb.graphs.graph import Graph
from graphdb.moran.model import INITS, RULES
from graphdb.moran.regimes import AMPLIFIER
from graphdb.store.connection import DEFAULT_PATH
from graphdb.store.database import Database
from graphdb.store.selection import Selection

Parser = argparse.ArgumentParser
Arguments = argparse.Namespace

GRAPH_HELP = "a graph6, sparse6 or digraph6 string, a file, - for stdin, or a family such as ell:6 or bipartite:2,3"


def add_db(parser: Parser, default: str | None = DEFAULT_PATH) -> None:
    parser.add_argument("--db", default=default, metavar="PATH", help=f"the database (default: {DEFAULT_PATH})")


def add_format(parser: Parser, *extra: str) -> None:
    choices = ("table", "csv", "json", *extra)
    parser.add_argument("--format", choices=choices, default="table", help="how to print (default: table)")


def add_reading(parser: Parser) -> None:
    tell_how_files_are_read()
    parser.add_argument("--input-format", choices=FORMATS, help="how to read files (default: recognise it)")
    ways = parser.add_mutually_exclusive_group()
    ways.add_argument("--directed", action="store_true", help="take digraphs; the rows of an edge list are arcs")
    ways.add_argument("--undirected", action="store_true", help="forget directions")
    parser.add_argument("--unweighted", action="store_true", help="forget weights and loops")
    parser.add_argument("--largest-component", action="store_true", help="keep the largest (strongly) connected part")


def reading(args: Arguments) -> Reading:
    return Reading(
        directed=args.directed,
        undirected=args.undirected,
        unweighted=args.unweighted,
        largest_component=args.largest_component,
    )


def add_graphs(parser: Parser, nargs: int | str) -> None:
    parser.add_argument("graphs", nargs=nargs, metavar="GRAPH", help=GRAPH_HELP)
    add_reading(parser)


def graphs(args: Arguments) -> Iterator[Graph]:
    return read_graphs(args.graphs, args.input_format, **reading(args))


def graph(args: Arguments) -> Graph:
    return as_graph(args.graphs[0], args.input_format, **reading(args))


def add_model(parser: Parser) -> None:
    parser.add_argument("--rule", choices=RULES, help="Birth-death or death-Birth (default: Bd)")
    parser.add_argument("--init", choices=INITS, help="where the mutant starts (default: uniform)")


def model(args: Arguments) -> dict[str, Any]:
    """Only what was given, so that a command on a database can check it."""
    return {name: value for name in ("rule", "init") if (value := getattr(args, name))}


class _JoinValues(argparse.Action):
    """-r 2 -r 3 means -r 2,3."""

    def __call__(self, parser: Parser, namespace: Arguments, value: Any, option: str | None = None) -> None:
        namespace.r = value if namespace.r is None else f"{namespace.r},{value}"


def add_fitness(parser: Parser, default: str = "0.25:10:0.25") -> None:
    help_text = f"decimals, fractions or START:STOP:STEP, joined by commas (default: {default})"
    parser.add_argument("-r", action=_JoinValues, metavar="R", help=help_text)


def add_times(parser: Parser) -> None:
    parser.add_argument("--times", action="store_true", help="also the absorption and fixation times")


def add_workers(parser: Parser, cluster: bool = False) -> None:
    parser.add_argument("--workers", type=int, metavar="K", help="cores to use (default: all)")
    if cluster:
        parser.add_argument("--scheduler", metavar="ADDRESS", help="send the work to this Dask scheduler")


def add_filters(parser: Parser) -> None:
    group = parser.add_argument_group("filters")
    group.add_argument("--order", type=int, metavar="N", help="graphs with N vertices")
    flags = group.add_mutually_exclusive_group()
    flags.add_argument("--suppressors", action="store_true", help="suppressor candidates")
    flags.add_argument("--amplifiers", action="store_true", help="amplifier candidates")
    group.add_argument("--regime", metavar="R", help="this regime on the grid, such as amplifier-suppressor")
    group.add_argument("--proved-regime", metavar="R", help="this proved regime")
    group.add_argument("--where", metavar="SQL", help="a condition on the columns of `graphs`, or `regime`")
    group.add_argument("--sort", metavar="COLUMN", help="sort by this column, least first")
    group.add_argument("--desc", dest="descending", action="store_true", help="sort greatest first")
    group.add_argument("--limit", type=int, metavar="K", help="at most K graphs")


def filters(args: Arguments) -> dict[str, Any]:
    return {field.name: getattr(args, field.name) for field in fields(Selection)}


def say_if_directed(database: Database) -> None:
    """For rows that have no column to say it."""
    if database.settings.directed:
        say("the graphs are directed")


def selection(args: Arguments, database: Database) -> Selection:
    """Warns if the database may lack graphs that the filters ask for."""
    chosen = Selection(**filters(args))
    say_if_directed(database)
    is_all_kept = database.settings.keeps_by_proof and chosen.proved_regime not in (None, AMPLIFIER)
    for gap in database.gaps([chosen.order] if chosen.order else [], chosen.may_match_amplifiers and not is_all_kept):
        warn(gap)
    if chosen.proved_regime and (count := database.unproved(chosen.order)):
        warn(f"{count:,} graphs have no proof, so --proved-regime leaves them out; see `graphdb prove`")
    return chosen


def uses_database(args: Arguments) -> bool:
    """For the commands that take either graphs or a database."""
    asked = args.db is not None or Selection(**filters(args)) != Selection()
    if args.graphs and asked:
        raise InputError("give either graphs, or --db and filters, not both")
    if not args.graphs and not asked:
        raise InputError("give a graph, or --db or a filter to choose graphs from a database")
    args.db = args.db or DEFAULT_PATH
    return asked


def check_model(args: Arguments, database: Database) -> None:
    stored = database.settings.model
    if any(getattr(stored, name) != value for name, value in model(args).items()):
        raise InputError(f"{database.path} holds the model {stored}, and one database holds one model")
