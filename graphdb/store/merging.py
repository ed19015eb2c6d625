"""This module holds the SQL that copies a shard into another database."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from graphdb.graphs.geng import Shard
from graphdb.store.connection import explaining_sqlite_errors, sqlite_uri
from graphdb.store.database import Database
from graphdb.store.proofs import missing_exact_proofs
from graphdb.store.records import OrderStatus, Tally
from graphdb.store.writer import Writer


def merged_shards(database: Database, order: int) -> set[Shard]:
    """Return the shards of this order that have been copied into the database already."""
    return {Shard(*row) for row in database.fetch("SELECT part, parts FROM merged_shards WHERE n = ?", [order])}


@contextmanager
def attached_as_shard(writer: Writer, path: Path) -> Iterator[None]:
    writer.prepare_to_write()  # a later change of journal mode would reach the shard too
    writer.fetch("ATTACH ? AS shard", [sqlite_uri(path, "ro")])
    try:
        yield
    finally:
        writer.fetch("DETACH shard")


def shard_tally(shard: Database, status: OrderStatus) -> Tally:
    """Return a shard's counts for one order. Proofs of format 1 are left for `copy_proofs_and_runs` to count."""
    by_grid = shard.fetch("SELECT regime_id, graphs, kept FROM census_rows WHERE n = ?", [status.n])
    by_proof = shard.fetch("SELECT regime, graphs, kept FROM proved_census_rows WHERE n = ?", [status.n])
    by_proof = by_proof if shard.format_version > 1 else []
    return Tally(by_grid, by_proof, status.exact_fallbacks, status.max_error_bound, status.ruled_out)


def _columns_after_id(writer: Writer, table: str) -> list[str]:
    """Return the columns after `id` that the shard's table has. In an older format they are the first of ours."""
    ours, theirs = (writer.fetch(f"PRAGMA {file}.table_info({table})") for file in ("main", "shard"))
    return [column[1] for column in ours[1 : len(theirs)]]


def copy_order(writer: Writer, shard: Shard, n: int, tally: Tally) -> None:
    """Copy order `n` of the attached shard, add its `tally`, and record `shard` as merged, all or nothing."""
    with writer.transaction():
        writer.add_tally(n, tally)
        writer.fetch("INSERT OR IGNORE INTO main.well_mixed SELECT * FROM shard.well_mixed WHERE n = ?", [n])
        ((first, last),) = writer.fetch("SELECT min(id), max(id) FROM shard.graph_rows WHERE n = ?", [n])
        shift = writer.next_graph_id() - (first or 0)
        for table in ("graph_rows", "phi_rows", *(["time_rows"] if writer.settings.times else [])):
            columns = _columns_after_id(writer, table)
            writer.fetch(
                f"INSERT INTO main.{table} (id, {', '.join(columns)}) SELECT id + ?, copied.{', copied.'.join(columns)}"
                f" FROM shard.graph_rows AS owner JOIN shard.{table} AS copied USING (id)"
                " WHERE owner.n = ? AND id BETWEEN ? AND ? ORDER BY id",
                [shift, n, first, last],
            )
        for table in ("exact_proofs", "crossings") if tally.by_proof else ():
            writer.fetch(
                f"INSERT INTO main.{table} SELECT copied.*"
                f" FROM shard.{table} AS copied CROSS JOIN shard.graph_rows USING (graph6) WHERE n = ?",
                [n],
            )
        writer.fetch("INSERT INTO main.merged_shards VALUES (?, ?, ?)", [n, *shard])


def copy_proofs_and_runs(writer: Writer) -> None:
    """Copy from the attached shard the exact proofs, and the rows of `runs`, that the writer's file lacks."""
    with explaining_sqlite_errors(writer.path):
        missing = missing_exact_proofs(writer.connection, "shard")
    writer.add_proofs(missing)
    run = "started, program, enumerator, solver, instruction_set"
    with writer.transaction():
        writer.fetch(f"INSERT INTO main.runs ({run}) SELECT {run} FROM shard.runs EXCEPT SELECT {run} FROM main.runs")


def mark_as_kept_by_grid_alone(writer: Writer) -> None:
    with writer.transaction():
        writer.fetch("UPDATE main.metadata SET value = 'grid' WHERE key = 'notable_by'")
