"""The SQL that copies a shard into another database."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from graphdb.graphs.geng import Shard
from graphdb.store.connection import uri
from graphdb.store.database import Database
from graphdb.store.records import OrderStatus
from graphdb.store.writer import Writer


def merged_shards(database: Database, order: int) -> set[Shard]:
    return {Shard(*row) for row in database.fetch("SELECT part, parts FROM merged_shards WHERE n = ?", [order])}


@contextmanager
def attached(writer: Writer, path: Path) -> Iterator[None]:
    writer.prepare_to_write()  # a later change of journal mode would reach the shard too
    writer.fetch("ATTACH ? AS shard", [uri(path, "ro")])
    try:
        yield
    finally:
        writer.fetch("DETACH shard")


def _columns_after_id(writer: Writer, table: str) -> str:
    return ", ".join(f"copied.{row[1]}" for row in writer.fetch(f"PRAGMA main.table_info({table})")[1:])


def copy_order(writer: Writer, shard: Shard, status: OrderStatus) -> None:
    """Copy one order of the attached shard, all or nothing."""
    n = status.n
    with writer.transaction():
        census = dict(writer.fetch("SELECT regime_id, graphs FROM shard.census_rows WHERE n = ?", [n]))
        writer.count(n, census, status.exact_fallbacks, status.max_error_bound)
        writer.fetch("INSERT OR IGNORE INTO main.well_mixed SELECT * FROM shard.well_mixed WHERE n = ?", [n])
        ((first, last),) = writer.fetch("SELECT min(id), max(id) FROM shard.graph_rows WHERE n = ?", [n])
        shift = writer.next_id() - (first or 0)
        for table in ("graph_rows", "phi_rows", *(["time_rows"] if writer.settings.times else [])):
            writer.fetch(
                f"INSERT INTO main.{table} SELECT id + ?, {_columns_after_id(writer, table)}"
                f" FROM shard.graph_rows AS owner JOIN shard.{table} AS copied USING (id)"
                " WHERE owner.n = ? AND id BETWEEN ? AND ? ORDER BY id",
                [shift, n, first, last],
            )
        writer.fetch("INSERT INTO main.merged_shards VALUES (?, ?, ?)", [n, *shard])


def copy_proofs_and_runs(writer: Writer) -> None:
    """Copy those that are not there yet."""
    run = "started, program, enumerator, solver, instruction_set"
    with writer.transaction():
        for table in ("crossings", "proofs"):
            writer.fetch(
                f"INSERT INTO main.{table} SELECT * FROM shard.{table}"
                " WHERE graph6 NOT IN (SELECT graph6 FROM main.proofs)"
            )
        writer.fetch(f"INSERT INTO main.runs ({run}) SELECT {run} FROM shard.runs EXCEPT SELECT {run} FROM main.runs")
