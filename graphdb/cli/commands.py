"""This module lists the commands, and makes the parser of their arguments."""

from graphdb.cli import asking, building, caching, options, proving, reading, searching, solving, viewing
from graphdb.version import __version__

COMMANDS = (
    building.build,
    building.info,
    building.verify,
    asking.query,
    asking.sql,
    caching.cache,
    asking.show,
    asking.export,
    building.merge,
    building.migrate,
    reading.read,
    solving.solve,
    proving.prove,
    solving.simulate,
    searching.screen,
    searching.search,
    viewing.plot,
    viewing.reproduce,
    viewing.explore,
)


def make_parser() -> options.Parser:
    parser = options.Parser(prog="graphdb", description="Fixation probabilities of all small graphs, in SQLite.")
    parser.add_argument("--version", action="version", version=f"graphdb {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for run in COMMANDS:
        summary = run.__doc__ or ""
        # No abbreviations: a later option would break the scripts that used one.
        command = commands.add_parser(
            run.__name__, help=summary.replace("%", "%%"), description=summary, allow_abbrev=False
        )
        options.together(*run.declarations).add_to(command)
        command.set_defaults(run=run)
    return parser
