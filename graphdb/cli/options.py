"""This module has the decorators that declare a command's options, and the options that several commands share."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, NoReturn

from graphdb.cli.terminal import say, warn
from graphdb.errors import InputError
from graphdb.moran.process.model import INITS
from graphdb.store.connection import DEFAULT_PATH
from graphdb.store.database import Database
from graphdb.store.selection import Selection

Arguments = argparse.Namespace


@dataclass(frozen=True)
class Declaration:
    """A Declaration of options decorates the function of a command, and joins that function's `declarations`."""

    add_to: Callable[[Any], object]  # it takes a parser, or a group of one

    def __call__(self, command: Any) -> Any:
        command.declarations = [self, *getattr(command, "declarations", ())]
        return command


def option(*names: str, **settings: Any) -> Declaration:
    """Declare one option or positional argument, with the parameters of argparse's `add_argument`."""
    return Declaration(lambda parser: parser.add_argument(*names, **settings))


def together(*members: Declaration, title: str | None = None) -> Declaration:
    """Declare several options at once. A `title` gives them a section of --help."""

    def add_to(parser: Any) -> None:
        group = parser.add_argument_group(title) if title else parser
        for member in members:
            member.add_to(group)

    return Declaration(add_to)


def one_of(*members: Declaration) -> Declaration:
    """Declare options of which at most one may be given."""
    return Declaration(lambda parser: together(*members).add_to(parser.add_mutually_exclusive_group()))


class _StoreNotingRepeats(argparse.Action):
    def __call__(self, parser: Any, namespace: Arguments, value: Any, flag: str | None = None) -> None:
        setattr(namespace, self.dest, value)
        given = vars(namespace).setdefault("given", {})
        given.setdefault(self.option_strings[-1] if flag else None, []).append(value)


class Parser(argparse.ArgumentParser):
    """This parser raises InputError for bad usage, and lists in `given` all the values of a repeated option."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("action", None, _StoreNotingRepeats)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def given_values(args: Arguments, flag: str) -> list[Any]:
    """Return the distinct values that the command line gave for a flag such as --rule, or [] if it gave none."""
    values = getattr(args, "given", {}).get(flag, [])
    return [value for index, value in enumerate(values) if value not in values[:index]]


def warn_of_repeats(args: Arguments) -> None:
    """Warn of each one-value option that got different values, except --rule and --init in an overlay of graphs."""
    takes_models = getattr(args, "overlay", False) and args.graphs
    for flag, values in getattr(args, "given", {}).items():
        if len(given_values(args, flag)) > 1 and not (takes_models and flag in ("--rule", "--init")):
            warn(f"{flag} takes one value, and got {' and '.join(map(str, values))}; only the last is used")


_DB_HELP = f"the database (default: {DEFAULT_PATH})"
DB = option("--db", default=DEFAULT_PATH, metavar="PATH", help=_DB_HELP)
DB_INSTEAD_OF_GRAPHS = option("--db", metavar="PATH", help=_DB_HELP)
MODEL = together(
    option("--rule", metavar="RULE", help="Bd (the default), dB, or mixed:D for dB with the chance D"),
    option("--init", choices=INITS, help="where the mutant starts (default: uniform)"),
)
TIMES = option("--times", action="store_true", help="also the absorption and fixation times")
WORKERS = option("--workers", type=int, metavar="K", help="cores to use (default: all)")
SCHEDULER = option("--scheduler", metavar="ADDRESS", help="send the work to this Dask scheduler")
add_workers = WORKERS.add_to  # for the parsers of scripts/


def output_format(*extra: str) -> Declaration:
    """Declare --format, with table, csv, json and any `extra` choices."""
    choices = ("table", "csv", "json", *extra)
    return option("--format", choices=choices, default="table", help="how to print (default: table)")


def given_model(args: Arguments) -> dict[str, Any]:
    """Return --rule and --init as the keywords `rule` and `init`, leaving out any that was not given."""
    return {name: value for name in ("rule", "init") if (value := getattr(args, name))}


def keywords(args: Arguments, names: str) -> dict[str, Any]:
    """Return as a dict the options with these space-separated names, and `rule` and `init` if they were given."""
    return given_model(args) | {name: getattr(args, name) for name in names.split()}


class JoinValues(argparse.Action):
    """This action joins repeats of -r, so that -r 2 -r 3 means -r 2,3."""

    def __call__(self, parser: Any, namespace: Arguments, value: Any, flag: str | None = None) -> None:
        namespace.r = value if namespace.r is None else f"{namespace.r},{value}"


def fitness_values(default: str = "0.25:10:0.25") -> Declaration:
    """Declare -r, which takes any number of values. The `default` is only what --help says."""
    help_text = f"decimals, fractions or START:STOP:STEP, joined by commas (default: {default})"
    return option("-r", action=JoinValues, metavar="R", help=help_text)


def _filter_group(*extra: Declaration) -> Declaration:
    """Declare the options that choose, sort and limit the graphs of a database, with `extra` ones among them."""
    return together(
        option("--order", type=int, metavar="N", help="graphs with N vertices"),
        one_of(
            option("--suppressors", action="store_true", help="suppressor candidates, by the grid alone"),
            option("--amplifiers", action="store_true", help="amplifier candidates, by the grid alone"),
        ),
        option("--regime", metavar="R", help="candidates with this grid_regime, such as amplifier-suppressor"),
        option("--proved-regime", metavar="R", help="this regime for all r > 1, such as suppressor"),
        *extra,
        option("--where", metavar="SQL", help="a condition on the columns of `graphs`, or `regime`"),
        option("--sort", metavar="COLUMN", help="sort by this column, least first"),
        option("--desc", dest="descending", action="store_true", help="sort greatest first"),
        option("--limit", type=int, metavar="K", help="at most K graphs"),
        title="filters",
    )


_POINT_HELP = "a point of the grid: adds phi, phi0, delta and any times, also for --sort and --where"
FILTERS = _filter_group()
FILTERS_AT_POINT = _filter_group(option("-r", dest="point", action="append", metavar="R", help=_POINT_HELP))


def given_filters(args: Arguments) -> dict[str, Any]:
    given = {field.name: getattr(args, field.name) for field in fields(Selection) if field.name != "r"}
    return given | ({"r": ",".join(args.point)} if getattr(args, "point", None) else {})


def say_if_directed(database: Database) -> None:
    """Say on stderr that a database holds digraphs, for rows that have no column to say it."""
    if database.settings.directed:
        say("the graphs are directed")


def uses_database(args: Arguments, by_default: bool) -> bool:
    """Return whether a command is to work on a database and not on graphs, and give `args.db` its default.

    Raise InputError if it got both graphs and --db or a filter, or got neither. `by_default` allows the latter.
    """
    asked = (by_default and not args.graphs) or args.db is not None or Selection(**given_filters(args)) != Selection()
    if args.graphs and asked:
        raise InputError("give either graphs, or --db and filters, not both")
    if not args.graphs and not asked:
        raise InputError("give a graph, or --db or a filter to choose graphs from a database")
    args.db = args.db or DEFAULT_PATH
    return asked


def check_model(args: Arguments, database: Database) -> None:
    """Raise InputError if --rule or --init was given, and differs from the database's."""
    if replace(stored := database.settings.model, **given_model(args)) != stored:
        raise InputError(f"{database.path} holds the model {stored}, and one database holds one model")
