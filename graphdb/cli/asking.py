"""This module holds the commands that read a database: query, sql, show and export."""

from graphdb.cli import options, reading
from graphdb.cli.options import Arguments, option
from graphdb.cli.output import interval_columns, print_records, print_rows
from graphdb.cli.tables import print_fields
from graphdb.cli.terminal import say, signs_of_life, warn, with_signs_of_life
from graphdb.errors import InputError, counted
from graphdb.moran.precision import SLOPE_ACCURACY
from graphdb.moran.process.model import Model
from graphdb.store.cached_database import CachedDatabase
from graphdb.store.database import Database
from graphdb.store.export import FORMATS
from graphdb.store.results import GraphRow, Rows
from graphdb.store.selection import Selection

_TABLE_COLUMNS = ("graph6", "n", "edges", "grid_regime", "regime", "min_delta", "max_delta", "rule", "init")
_FASTER = "`graphdb cache` and then `graphdb sql --engine duckdb` answer most such questions in a second"
_ENGINE_HELP = "duckdb runs it on the cache, which is far faster on a large order (default: sqlite)"


def _say_unusual_model(database: Database) -> None:
    """Name the model on stderr unless it is the default, for output that has no column to name it."""
    if database.settings.model != Model():
        say(f"model: {database.settings.model}")


def _default_columns(kind: str, selection: Selection, database: Database) -> tuple[str, ...]:
    columns = selection.columns(database.settings)
    if kind == "table":
        columns = _TABLE_COLUMNS + columns[len(GraphRow._fields) :]
    return columns if selection.sort in (None, *columns) else (*columns, str(selection.sort))


@options.DB
@options.output_format("graph6")
@option("--columns", metavar="A,B", help="the columns to print (default: a few in a table, else all)")
@options.FILTERS_AT_POINT
def query(args: Arguments) -> None:
    """list the graphs that pass some filters"""
    selection = Selection(**options.given_filters(args))
    with CachedDatabase(args.db) as database:
        columns = _default_columns(args.format, selection, database)
        if args.format == "graph6":
            columns = ("graph6",)
        elif args.columns:
            columns = tuple(name.strip() for name in args.columns.split(","))
        with signs_of_life(_FASTER):
            rows = database.listing(selection, columns)
        if "rule" not in columns:
            _say_unusual_model(database)
        options.say_if_directed(database)
        batches = with_signs_of_life(rows.batches, _FASTER)
        print_rows(Rows(rows.columns, batches), args.format, as_asked=bool(args.columns))


@option("statement", metavar="SELECT", help="one SQL statement")
@option("--engine", choices=("sqlite", "duckdb"), default="sqlite", help=_ENGINE_HELP)
@options.DB
@options.output_format()
def sql(args: Arguments) -> None:
    """run one read-only SQL statement"""
    advice = "the view graph_values is faster than a join of graphs and fixation, and one r is faster than all"
    if args.engine == "sqlite":
        advice = f"{_FASTER}; {advice}" if "fixation" in args.statement.lower() else _FASTER
    with Database(args.db) as database:
        with signs_of_life(advice):
            rows = database.sql(args.statement, engine=args.engine)
        if not rows.columns:
            raise InputError("the statement selects nothing; give a SELECT")
        _say_unusual_model(database)
        options.say_if_directed(database)
        print_rows(Rows(rows.columns, with_signs_of_life(rows.batches, advice)), args.format, as_asked=True)


@reading.graph_arguments(1)
@options.DB
@options.output_format()
def show(args: Arguments) -> None:
    """print everything stored about one graph, under any labelling"""
    graph = reading.given_graph(args)
    with Database(args.db) as database:
        stored = database.show(graph)
    if stored.row.graph.directed and not graph.directed:
        warn("the database holds digraphs, so each edge is taken as both arcs; --directed reads an edge list as arcs")
    row, edges = stored.row, stored.row.graph.edges()
    values = [{key: value for key, value in point._asdict().items() if value is not None} for point in stored.fixation]
    head = row._asdict()
    # Released columns keep their places.
    tail = {"weak_selection_sign": head.pop("weak_selection_sign"), "slope_at_one": stored.slope_at_one}
    tail |= {"method": stored.method, "directed": row.graph.directed, "weighted": False}
    if args.format == "json":
        intervals = interval_columns(stored.crossing_intervals)
        lists = {"crossings": stored.crossings, "edge_list": edges, "fixation": values}
        print_records([{**head, **lists, **tail, **intervals, "vertex_numbers": "graph6"}], "json")
    elif args.format == "csv":
        print_records(({**head, **point, **tail} for point in values), "csv")
    else:
        regime = head.pop("regime")
        first = {name: head.pop(name) for name in ("graph6", "n", "edges", "rule", "init", "grid_regime")}
        roots = [root.rounded for root in stored.crossing_intervals]
        if stored.method == "enclosure":
            tail["slope_at_one"] = f"{stored.slope_at_one:.6g}, within {SLOPE_ACCURACY:g}"
        proof = {"regime": f"{regime} (proved)", "crossings": roots} if regime else {"regime": "not proved"}
        joint = ">" if row.graph.directed else "-"
        numbering = f"as in {row.graph6}, not as in the input; `solve --per-vertex` on that name agrees"
        edge_list = {"edge_list": [f"{a}{joint}{b}" for a, b in edges], "vertex_numbers": numbering}
        print_fields({**first, **proof, **head, **edge_list, **tail})
        print()
        print_records(values, "table")


@option("-o", "--output", required=True, metavar="FILE", help="the file to write")
@option("--format", choices=FORMATS, help="default: by the file's suffix")
@option("--fixation", action="store_true", help="a row for each graph and r, with Φ and Δ")
@options.DB
@options.FILTERS_AT_POINT
def export(args: Arguments) -> None:
    """write graphs or their values as CSV, JSON Lines, graph6 or Parquet"""
    with Database(args.db) as database, signs_of_life("--order and the other filters make an export shorter"):
        options.say_if_directed(database)
        count = database.export(args.output, format=args.format, fixation=args.fixation, **options.given_filters(args))
        say(f"{args.output}: {counted(count, 'row')} ({database.settings.model})")
