"""This module holds the commands that show pictures: plot, reproduce and explore."""

import os
import sys
import threading
from pathlib import Path

import graphdb
from graphdb.cli import options, reading
from graphdb.cli.options import Arguments, option
from graphdb.cli.output import print_records
from graphdb.cli.terminal import say
from graphdb.errors import InputError, import_extra
from graphdb.store.database import Database

DEFAULT_PORT = 8642
_PORT_HELP = f"the port on 127.0.0.1, or 0 for any free one (default: {DEFAULT_PORT})"


@reading.graph_arguments("*")
@option("-o", "--output", required=True, metavar="FILE", help="a .png, .svg, .pdf or TikZ .tex file")
@option("--overlay", action="store_true", help="all the curves on one axis; --rule may then be repeated")
@option("--label", action="append", metavar="TEXT", help="names a curve; give it once for each graph")
@options.fitness_values("a fine grid from 0.25 to 10")
@options.MODEL
@options.DB_INSTEAD_OF_GRAPHS
@option("--scatter", nargs="+", metavar="COLUMN", help="plot two columns, X Y, of the chosen graphs")
@options.FILTERS
def plot(args: Arguments) -> None:
    """draw graphs beside their Δ(r), or a scatter of two columns of a database"""
    if args.scatter and args.overlay:
        raise InputError("--overlay is for curves, and does not go with --scatter")
    if not options.uses_database(args, by_default=bool(args.scatter)):
        if args.scatter:
            raise InputError("--scatter goes with a database, not with graphs")
        model = options.given_model(args)
        if args.overlay:
            model = {name: options.given_values(args, f"--{name}") for name in model}
        graphs = reading.given_graphs(args)
        graphdb.plot(graphs, args.output, r=args.r, overlay=args.overlay, labels=args.label, **model)
    elif args.label:
        raise InputError("--label goes with graphs, not with a database; pipe `query --format graph6` into `plot -`")
    else:
        with Database(args.db) as database:
            options.check_model(args, database)
            database.refuse_to_overwrite(Path(args.output))
            options.say_if_directed(database)
            filters = options.given_filters(args)
            if args.scatter:
                columns = ",".join(args.scatter).split(",")
                if len(columns) != 2:
                    raise InputError("--scatter takes two columns, as in --scatter temperature_variance max_delta")
                graphdb.plot_scatter(database, columns[0], columns[1], args.output, r=args.r, **filters)
            else:
                graphdb.plot_gallery(database, args.output, r=args.r, overlay=args.overlay, **filters)
    say(f"wrote {args.output}")


@option("-o", "--output", required=True, metavar="FOLDER", help="where the page and the CSV files go")
@options.WORKERS
def reproduce(args: Arguments) -> int:
    """redo the paper "Suppressors of Selection" from nothing, as an HTML page"""
    claims = graphdb.reproduce(args.output, workers=args.workers, progress=args.progress)
    print_records(({"result": claim.verdict, "claim": claim.statement} for claim in claims), "table")
    say(f"wrote {Path(args.output, 'index.html')}")
    return 0 if all(claim.holds for claim in claims) else 1


@options.DB
@option("--port", type=int, default=DEFAULT_PORT, metavar="P", help=_PORT_HELP)
@option("--no-browser", action="store_true", help="only print the address")
def explore(args: Arguments) -> None:
    """browse, map and edit the graphs of a database in a web browser"""
    with Database(args.db) as database:
        model = database.settings.model
    for module in ("flask", "waitress", "duckdb", "pyarrow", "adbc_driver_sqlite"):
        import_extra(module, "explore")
    import webbrowser

    from graphdb.explorer.app import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        say(f"exploring {args.db} ({model}); Ctrl-C stops it")
        # With no screen, Python would start a text browser in this terminal.
        has_screen = sys.platform == "darwin" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & os.environ.keys()
        if has_screen and not args.no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(Path(args.db), args.port, args.progress, announce)
