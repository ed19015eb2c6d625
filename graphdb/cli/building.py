"""This module holds the commands that make and check a database: build, merge, info and verify."""

import graphdb
from graphdb.cli import options, reading
from graphdb.cli.options import Arguments, one_of, option
from graphdb.cli.output import print_rows
from graphdb.cli.tables import print_fields
from graphdb.cli.terminal import printable, say, warn
from graphdb.errors import counted
from graphdb.moran.precision import SOLVER_CHOICES
from graphdb.moran.regimes import SUPPRESSOR
from graphdb.store.database import CensusRow, Database, ProvedCensusRow
from graphdb.store.records import OrderStatus
from graphdb.store.results import Rows
from graphdb.store.settings import KEEPS


def _say_total_and_unproved(path: str) -> None:
    with Database(path) as database:
        total = sum(status.graphs for status in database.orders().values())
        kept = database.stored()
        say(f"{path}: {counted(total)}{f', {kept:,} kept' if kept < total else ''} ({database.settings.model})")
        if left := database.unproved():
            say(f"{counted(left)} with no proof; see `graphdb prove --db PATH --method enclosure`")


@one_of(
    option("--max-order", type=int, metavar="N", help="orders 2 to N (default: 7, or 5 if directed)"),
    option("--order", type=int, metavar="N", help="order N only"),
    option("--from", dest="source", metavar="FILE", help="the graphs in a file, or - for stdin"),
)
@reading.OPTIONS
@options.DB
@option("--grid", help="the values of r, as in 1.1,4/3,2 (default: 0.25:10:0.25)")
@option(
    "--solver",
    choices=SOLVER_CHOICES,
    default="auto",
    help="auto, the default, is exact at the small orders and uses certified floats above",
)
@options.MODEL
@options.TIMES
@option(
    "--keep",
    choices=KEEPS,
    default="all",
    help="notable leaves out plain amplifiers; suppressors stores only those, and is far faster",
)
@option("--no-proofs", dest="proofs", action="store_false", help="values alone, in a model where proofs cost extra")
@option("--shard", metavar="I/K", help="only share I of K, counted from 0")
@options.WORKERS
@options.SCHEDULER
def build(args: Arguments) -> None:
    """evaluate and prove all connected graphs, all digraphs, or those in a file; the same command resumes"""
    names = "max_order order source input_format grid solver times keep shard workers scheduler progress proofs"
    graphdb.build(args.db, **options.keywords(args, names), **reading.keywords(args))
    _say_total_and_unproved(args.db)


@option("shards", nargs="+", metavar="SHARD", help="a file made by build --shard")
@options.DB
def merge(args: Arguments) -> None:
    """join a full set of shards into one database"""
    graphdb.merge(args.shards, args.db, progress=args.progress)
    _say_total_and_unproved(args.db)


@options.DB
def migrate(args: Arguments) -> None:
    """bring a file of an earlier release to the current format, so that other programs see the new names too"""
    graphdb.migrate(args.db, progress=args.progress)
    _say_total_and_unproved(args.db)


def _progress_cells(status: OrderStatus) -> tuple[int, int, int | None, str]:
    """Return an order, its evaluated and its expected number of graphs, and a word for how far it is built."""
    word = "shard finished" if status.stream_ended else "from a file" if status.enumerated is None else "incomplete"
    return status.n, status.graphs, status.expected, "complete" if status.complete else word


def _print_table(columns: str, rows: list[tuple[object, ...]]) -> None:
    print()
    print_rows(Rows(columns.split(), [rows]), "table", as_asked=True)


def _count_noting_kept(row: CensusRow | ProvedCensusRow) -> int | str:
    return row.graphs if row.kept == row.graphs else f"{row.graphs} ({row.kept or 'not'} kept)"


def _print_suppressor_counts(orders: dict[int, OrderStatus], found: dict[int, int], unproved: dict[int, int]) -> None:
    """Print each order's progress, with its `found` suppressors and `unproved` graphs. The rest count as ruled out."""
    rows: list[tuple[object, ...]] = []
    for n, status in orders.items():
        suppressors = found.get(n, 0)
        ruled_out = status.graphs - suppressors - unproved[n]
        rows.append((*_progress_cells(status), suppressors, ruled_out, unproved[n]))
    _print_table("n graphs expected status suppressors ruled_out open", rows)


@options.DB
@options.output_format()
def info(args: Arguments) -> None:
    """print the settings, the progress and the census of a database"""
    with Database(args.db) as database, database.snapshot():
        settings, orders, builders = database.settings, database.orders(), database.builders()
        census, proved_census = database.census(), database.proved_census()
        about = {"format_version": int(database.metadata["format_version"]), **settings.as_text()}
    proved = {n: sum(row.graphs for row in proved_census if row.n == n and row.regime) for n in orders}
    unproved = {n: status.graphs - status.ruled_out - proved[n] for n, status in orders.items()}
    if args.format != "table":
        columns = ["n", "grid_regime", "graphs", "complete", *about, "proved_in_order", "unproved_in_order"]
        columns += ["ruled_out_in_order"]
        by_order = {n: (s.complete, *about.values(), proved[n], unproved[n], s.ruled_out) for n, s in orders.items()}
        rows = [(row.n, row.grid_regime, row.graphs, *by_order[row.n]) for row in census]
        print_rows(Rows(columns, [rows]), args.format)
        return
    built_by = "; ".join(", ".join(builder) for builder in builders)
    megabytes = round(database.path.stat().st_size / 1e6, 1)
    print_fields({"database": args.db, "megabytes": megabytes, **about, "built_by": built_by})
    if settings.keep == "suppressors":
        suppressors = {row.n: row.graphs for row in proved_census if row.regime == SUPPRESSOR}
        _print_suppressor_counts(orders, suppressors, unproved)
        return
    _print_table(
        "n graphs expected status proved exact_fallbacks max_error_bound unproved",
        [
            (*_progress_cells(s), proved[n], s.exact_fallbacks, f"{s.max_error_bound:.2e}", unproved[n])
            for n, s in orders.items()
        ],
    )
    _print_table("n grid_regime graphs", [(r.n, r.grid_regime, _count_noting_kept(r)) for r in census])
    if proved_census:
        _print_table("n proved_regime graphs", [(r.n, r.regime, _count_noting_kept(r)) for r in proved_census])


@options.DB
@option("--sample", type=int, default=20, metavar="K", help="graphs to solve exactly (default: 20)")
@option("--seed", type=int, metavar="S", help="fixes the sample (default: a new one each time)")
@options.WORKERS
def verify(args: Arguments) -> int:
    """check integrity, counts, flags and proofs, and solve and prove a random sample again exactly"""
    result = graphdb.verify(args.db, sample=args.sample, seed=args.seed, workers=args.workers, progress=args.progress)
    for problem in result.problems:
        print(printable(problem))
    if not result.ok:
        say(f"graphdb: error: {args.db} failed verification")
        return 1
    with Database(args.db) as database:
        for gap in database.gaps():
            warn(gap)
        model = database.settings.model
    if result.too_large:
        warn(f"the sample has {counted(result.too_large)} too large to solve exactly")
    print(
        f"ok ({model}): integrity and counts; flags of {counted(result.graphs)}; "
        f"{counted(result.proofs, 'proof')}; {counted(result.sampled)} solved again exactly"
    )
    return 0
