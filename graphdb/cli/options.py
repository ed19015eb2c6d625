"""This module defines the options that several commands share."""

import argparse
from dataclasses import fields, replace
from typing import Any

from graphdb.cli.terminal import say, warn
from graphdb.errors import InputError
from graphdb.moran.process.model import INITS
from graphdb.store.connection import DEFAULT_PATH
from graphdb.store.database import Database
from graphdb.store.selection import Selection

Parser = argparse.ArgumentParser
Arguments = argparse.Namespace


class _StoreNotingRepeats(argparse.Action):
    def __call__(self, parser: Parser, namespace: Arguments, value: Any, option: str | None = None) -> None:
        setattr(namespace, self.dest, value)
        given = vars(namespace).setdefault("given", {})
        given.setdefault(self.option_strings[-1] if option else None, []).append(value)


class RepeatNotingParser(Parser):
    """This parser keeps the last value of an option, as argparse does, and lists all of them in `given`."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("action", None, _StoreNotingRepeats)


def all_given(args: Arguments, option: str) -> list[Any]:
    """Return the different values that were given for an option."""
    values = getattr(args, "given", {}).get(option, [])
    return [value for index, value in enumerate(values) if value not in values[:index]]


def warn_of_repeats(args: Arguments) -> None:
    """Warn of each option that takes one value and got several. An overlay of graphs takes several models."""
    takes_models = getattr(args, "overlay", False) and args.graphs
    for option, values in getattr(args, "given", {}).items():
        if len(all_given(args, option)) > 1 and not (takes_models and option in ("--rule", "--init")):
            warn(f"{option} takes one value, and got {' and '.join(map(str, values))}; only the last is used")


def add_db(parser: Parser, default: str | None = DEFAULT_PATH) -> None:
    parser.add_argument("--db", default=default, metavar="PATH", help=f"the database (default: {DEFAULT_PATH})")


def add_format(parser: Parser, *extra: str) -> None:
    choices = ("table", "csv", "json", *extra)
    parser.add_argument("--format", choices=choices, default="table", help="how to print (default: table)")


def add_model(parser: Parser) -> None:
    parser.add_argument("--rule", metavar="RULE", help="Bd (the default), dB, or mixed:D for dB with the chance D")
    parser.add_argument("--init", choices=INITS, help="where the mutant starts (default: uniform)")


def model(args: Arguments) -> dict[str, Any]:
    """Return only the parts of the model that were given, so that a command on a database can check them."""
    return {name: value for name in ("rule", "init") if (value := getattr(args, name))}


def keywords(args: Arguments, names: str) -> dict[str, Any]:
    """Return the model and the options with these names, separated by spaces, as keywords for Python's function."""
    return model(args) | {name: getattr(args, name) for name in names.split()}


class JoinValues(argparse.Action):
    """This action joins repeats of -r, so that -r 2 -r 3 means -r 2,3."""

    def __call__(self, parser: Parser, namespace: Arguments, value: Any, option: str | None = None) -> None:
        namespace.r = value if namespace.r is None else f"{namespace.r},{value}"


def add_fitness(parser: Parser, default: str = "0.25:10:0.25") -> None:
    help_text = f"decimals, fractions or START:STOP:STEP, joined by commas (default: {default})"
    parser.add_argument("-r", action=JoinValues, metavar="R", help=help_text)


def add_times(parser: Parser) -> None:
    parser.add_argument("--times", action="store_true", help="also the absorption and fixation times")


def add_workers(parser: Parser, cluster: bool = False) -> None:
    parser.add_argument("--workers", type=int, metavar="K", help="cores to use (default: all)")
    if cluster:
        parser.add_argument("--scheduler", metavar="ADDRESS", help="send the work to this Dask scheduler")


def add_filters(parser: Parser, at_point: bool = False) -> None:
    group = parser.add_argument_group("filters")
    group.add_argument("--order", type=int, metavar="N", help="graphs with N vertices")
    flags = group.add_mutually_exclusive_group()
    flags.add_argument("--suppressors", action="store_true", help="suppressor candidates, by the grid alone")
    flags.add_argument("--amplifiers", action="store_true", help="amplifier candidates, by the grid alone")
    group.add_argument("--regime", metavar="R", help="candidates with this grid_regime, such as amplifier-suppressor")
    group.add_argument("--proved-regime", metavar="R", help="this regime for all r > 1, such as suppressor")
    if at_point:
        help_text = "a point of the grid: adds phi, phi0, delta and any times, also for --sort and --where"
        group.add_argument("-r", dest="point", action="append", metavar="R", help=help_text)
    group.add_argument("--where", metavar="SQL", help="a condition on the columns of `graphs`, or `regime`")
    group.add_argument("--sort", metavar="COLUMN", help="sort by this column, least first")
    group.add_argument("--desc", dest="descending", action="store_true", help="sort greatest first")
    group.add_argument("--limit", type=int, metavar="K", help="at most K graphs")


def filters(args: Arguments) -> dict[str, Any]:
    given = {field.name: getattr(args, field.name) for field in fields(Selection) if field.name != "r"}
    return given | ({"r": ",".join(args.point)} if getattr(args, "point", None) else {})


def say_if_directed(database: Database) -> None:
    """Say on stderr that a database holds digraphs, for rows that have no column to say it."""
    if database.settings.directed:
        say("the graphs are directed")


def uses_database(args: Arguments) -> bool:
    """Return whether a command that takes either graphs or a database was given a database."""
    asked = args.db is not None or Selection(**filters(args)) != Selection()
    if args.graphs and asked:
        raise InputError("give either graphs, or --db and filters, not both")
    if not args.graphs and not asked:
        raise InputError("give a graph, or --db or a filter to choose graphs from a database")
    args.db = args.db or DEFAULT_PATH
    return asked


def check_model(args: Arguments, database: Database) -> None:
    if replace(stored := database.settings.model, **model(args)) != stored:
        raise InputError(f"{database.path} holds the model {stored}, and one database holds one model")
