"""This module makes the cache of a database: a columnar copy, written part by part, that DuckDB reads."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from graphdb.errors import GraphdbError, import_extra
from graphdb.progress import Progress
from graphdb.store.cache_folder import cache_path, caches_of
from graphdb.store.connection import sqlite_uri
from graphdb.store.database import Database
from graphdb.store.export import arrow_schema
from graphdb.store.files import replacing, sidecar, writer_lock
from graphdb.store.views import cache_rows, views_over_format

MIN_GRAPHS = 50_000  # SQLite answers for fewer in a fraction of a second
PART_ROWS = 122_880  # what one of DuckDB's threads takes at a time
_MANY_VALUES = ("row_id", "graph6", "error_bound", "min_delta", "max_delta", "slope_at_one", "temperature_variance")


def part_starts(database: Database) -> range:
    """Return the first row id of each part in which the database is copied to its cache."""
    return range(0, (database.fetch("SELECT max(id) FROM phi_rows")[0][0] or 0) + 1, PART_ROWS)


def read_part(path: Path, start: int) -> Any:
    """Return the graphs with the PART_ROWS ids from `start` as an Arrow table. The caller must check for writes."""
    driver = import_extra("adbc_driver_sqlite.dbapi", "explore")
    # A read lock would keep a writer out, so none is taken unless there is a log, which lets a writer in anyway.
    mode = "ro" if sidecar(path, "wal").exists() else "ro&immutable=1"
    with Database(path) as database:
        settings, version = database.settings, database.format_version
    with driver.connect(sqlite_uri(path, mode), autocommit=True) as connection, connection.cursor() as cursor:
        try:
            for name, select in views_over_format(version, settings).items():
                cursor.execute(f"CREATE TEMP VIEW {name} AS {select}")
            # The driver infers each column's type from its first batch, so there must be only one.
            cursor.adbc_statement.set_options(**{"adbc.sqlite.query.batch_rows": str(PART_ROWS)})
            cursor.execute(f"{cache_rows(settings)} WHERE phi_rows.id BETWEEN {start} AND {start + PART_ROWS - 1}")
            part = cursor.fetch_arrow_table()
        except (driver.Error, OSError) as error:
            raise GraphdbError(f"{path}: {error}") from error
    return part.cast(arrow_schema(part.column_names).with_metadata({"database": os.fsencode(path.resolve())}))


def write_cache(target: Path, parts: Iterable[Any]) -> None:
    """Write `parts`, which are one or more Arrow tables, to the Parquet file `target`, whole or not at all."""
    parquet, remaining = import_extra("pyarrow.parquet", "explore"), iter(parts)
    with replacing(target) as draft, draft.open("wb") as file:
        first = next(remaining)
        few_values = [name for name in first.column_names if name not in _MANY_VALUES and not name[-1].isdigit()]
        options = {"compression": "none", "use_dictionary": few_values, "write_statistics": few_values}
        with parquet.ParquetWriter(file, first.schema, **options) as writer:
            for part in chain([first], remaining):
                writer.write_table(part)


class ChangedError(GraphdbError):
    """The database was written to while its cache was being made."""


def make_cache(path: Path, target: Path, progress: Progress, read_parts: Callable[[range], Iterator[Any]]) -> None:
    """Unless the cache `target` exists, delete stale ones and write it. `read_parts` maps `read_part` over starts."""
    with Database(path) as database:
        graphs, starts, settings = database.stored(), part_starts(database), database.settings
    size = graphs * (8 * len(settings.grid) * (4 if settings.times else 1) + 70)

    def parts_while_unchanged() -> Iterator[Any]:
        try:
            for part in read_parts(starts):
                if cache_path(path) != target:
                    break
                progress.advance(len(part))
                yield part
        finally:  # parts are read without a lock, so a write may also have caused an error
            if cache_path(path) != target:
                raise ChangedError(f"{path} changed while its cache was being made; try again when it is finished")

    target.parent.mkdir(parents=True, exist_ok=True)
    with writer_lock(target):
        if target.exists():  # another process has just made it
            return
        for stale in caches_of(path):
            stale.unlink(missing_ok=True)
        if shutil.disk_usage(target.parent).free < 1.2 * size:
            raise GraphdbError(f"{target.parent} lacks room for {size / 1e9:.1f} GB; XDG_CACHE_HOME moves it")
        progress.start(f"cache of {size / 1e6:,.0f} MB in {target.parent}", graphs)
        try:
            write_cache(target, parts_while_unchanged())
        finally:
            progress.finish()
