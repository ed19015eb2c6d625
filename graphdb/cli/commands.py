"""This module lists the commands, and makes the parser of their arguments."""

import argparse
from typing import NoReturn

from graphdb.cli import asking, building, caching, options, proving, reading, searching, solving, viewing
from graphdb.errors import InputError
from graphdb.version import __version__

COMMANDS = (
    (building.build, building.add_build),
    (building.info, building.add_info),
    (building.verify, building.add_verify),
    (asking.query, asking.add_query),
    (asking.sql, asking.add_sql),
    (caching.cache, caching.add_cache),
    (asking.show, asking.add_show),
    (asking.export, asking.add_export),
    (building.merge, building.add_merge),
    (building.migrate, options.add_db),
    (reading.read, reading.add_read),
    (solving.solve, solving.add_solve),
    (proving.prove, proving.add_prove),
    (solving.simulate, solving.add_simulate),
    (searching.screen, searching.add_screen),
    (searching.search, searching.add_search),
    (viewing.plot, viewing.add_plot),
    (viewing.reproduce, viewing.add_reproduce),
    (viewing.explore, viewing.add_explore),
)


class _Parser(options.RepeatNotingParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="graphdb", description="Fixation probabilities of all small graphs, in SQLite.")
    parser.add_argument("--version", action="version", version=f"graphdb {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for run, add_arguments in COMMANDS:
        summary = run.__doc__ or ""
        # No abbreviations: a later option would break the scripts that used one.
        command = commands.add_parser(
            run.__name__, help=summary.replace("%", "%%"), description=summary, allow_abbrev=False
        )
        add_arguments(command)
        command.set_defaults(run=run)
    return parser
