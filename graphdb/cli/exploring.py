"""This module holds the command that shows a database in the browser."""

import os
import sys
import threading
from pathlib import Path

from graphdb.cli import options
from graphdb.cli.options import Arguments, Parser
from graphdb.cli.terminal import say
from graphdb.errors import import_extra
from graphdb.store.database import Database

DEFAULT_PORT = 8642


def add_explore(parser: Parser) -> None:
    options.add_db(parser)
    help_text = f"the port on 127.0.0.1, or 0 for any free one (default: {DEFAULT_PORT})"
    parser.add_argument("--port", type=int, default=DEFAULT_PORT, metavar="P", help=help_text)
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def explore(args: Arguments) -> None:
    """browse, map and edit the graphs of a database in a web browser"""
    with Database(args.db) as database:
        model = database.settings.model
    for module in ("flask", "waitress", "duckdb", "pyarrow", "adbc_driver_sqlite"):
        import_extra(module, "explore")
    import webbrowser

    from graphdb.explorer.server import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        say(f"exploring {args.db} ({model}); Ctrl-C stops it")
        # With no screen, Python would start a text browser in this terminal.
        has_screen = sys.platform == "darwin" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & os.environ.keys()
        if has_screen and not args.no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(Path(args.db), args.port, args.progress, announce)
