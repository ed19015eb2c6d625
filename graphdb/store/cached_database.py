"""This module answers questions about whole orders. DuckDB finds graphs in the cache, and SQLite gives their rows."""

import math
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from graphdb.errors import GraphdbError
from graphdb.moran.fitness import Number, parse_fitness
from graphdb.store import cache_file
from graphdb.store.cache_folder import cache_path, database_of, duckdb_pattern
from graphdb.store.database import Database
from graphdb.store.duckdb_engine import OFFLINE, phi0_lookup_sql
from graphdb.store.results import GraphRow, Rows
from graphdb.store.selection import MEASURES, BoundedSelection, Selection, required_values

MAX_CACHED_ROWS = 250_000  # each is then fetched from SQLite by its id
_IDS_AT_ONCE = 2000
_SORTABLE_IN_CACHE = ("graph6", "grid_regime", "regime", *MEASURES)


class TooSlowError(GraphdbError):
    """SQLite was stopped at a time limit."""


def is_indexed(selection: Selection) -> bool:
    """Return whether an index serves the selection, as it does for filters on the order and one kind of regime."""
    by_flag = selection.suppressors or selection.amplifiers
    return not (selection.where or by_flag or (selection.regime and selection.proved_regime))


@cache
def _shared_duckdb() -> Any:
    """Return the process's one DuckDB connection, since to start it costs as much as a small question."""
    import duckdb

    return duckdb.connect(config=OFFLINE | {"memory_limit": "1GB"})


def _ask_duckdb(file: Path, statement: str, values: list[Any]) -> list[Any] | None:
    """Return a statement's rows, or None on failure. The cache `file` is bound first, and is deleted if damaged."""
    try:
        import duckdb
    except ImportError:
        return None
    with suppress(duckdb.Error, OSError), _shared_duckdb().cursor() as connection:
        connection.execute("SET enable_progress_bar = false")
        try:
            return connection.execute(statement, [duckdb_pattern(file), *values]).fetchall()
        except (duckdb.IOException, duckdb.InvalidInputException):
            if database_of(file) is None:  # a second reader finds it damaged too, so let it be made again
                file.unlink()
    return None


class CachedDatabase(Database):
    """This Database uses the cache where there is one, and gives the same answers with it and without it."""

    _deadline = math.inf

    @contextmanager
    def time_limit(self, seconds: float) -> Iterator[None]:
        """Make SQLite's work in a ``with`` block raise TooSlowError once the time is up."""
        self._deadline = time.monotonic() + seconds
        self.connection.set_progress_handler(lambda: time.monotonic() > self._deadline, 100_000)
        try:
            yield
        except KeyboardInterrupt:  # how `explaining_sqlite_errors` reports any interrupted statement
            if time.monotonic() <= self._deadline:
                raise
            raise TooSlowError(f"SQLite needs more than {seconds:g} s for this") from None
        finally:
            self.connection.set_progress_handler(lambda: 0, 1_000_000)

    def _cached_source(self, selection: Selection) -> tuple[str, list[Any]]:
        """Return DuckDB's SQL for the selected rows of the cache, and the values to bind."""
        tests = [(f"{column} = ?", value) for column, value in required_values(selection).items()]
        if isinstance(selection, BoundedSelection):
            for bound in selection.bounds:
                # SQLite's own reading of a decimal can be one unit in the last place from Python's.
                end = float(self.fetch(f"SELECT {bound.literal}")[0][0])
                tests.append((f"{bound.column} {bound.relation} ?", end))
            if selection.unproved:
                tests.append(("(regime IS NULL) = ?", True))
        point = 0 if selection.r is None else self.settings.point(parse_fitness(selection.r))
        added = f"proved_regime AS regime, coalesce(phi_{point} - {phi0_lookup_sql(self.stream, point)}, 0) AS delta"
        source = f"(SELECT *, {added} FROM read_parquet(?, hive_partitioning = false))"
        conditions = " AND ".join(test for test, _ in tests) or "true"
        return f"(SELECT * FROM {source} WHERE {conditions})", [value for _, value in tests]

    def _ask_cache(self, selection: Selection, head: str, tail: str) -> list[Any] | None:
        """Return the rows of `head` FROM (the selected graphs) `tail` in DuckDB, or None to leave it to SQLite."""
        path = cache_path(self.path)
        if not os.path.isfile(path) or self.stored(selection.order) < cache_file.MIN_GRAPHS:
            return None
        if selection.where and not isinstance(selection, BoundedSelection):  # only SQLite can read free SQL
            return None
        source, values = self._cached_source(selection)
        started = time.monotonic()
        rows = _ask_duckdb(path, f"{head} FROM {source} {tail}", values)
        self._deadline += time.monotonic() - started  # the limit is for SQLite alone
        return rows

    def aggregate(self, selection: Selection, columns: Sequence[str], head: str, tail: str = "") -> list[Any]:
        """Return the rows of `head` FROM (`columns` of the selected graphs) `tail`, ignoring `sort` and `limit`."""
        everything = replace(selection, sort=None, descending=False, limit=None)
        source, values = everything.statement(columns, self.settings)
        if (rows := self._ask_cache(selection, head, tail)) is not None:
            return rows
        # Not every SQLite is built with these.
        self.connection.create_function("log2", 1, math.log2, deterministic=True)
        self.connection.create_function("pow", 2, math.pow, deterministic=True)
        return self.fetch(f"{head} FROM ({source}) {tail}", values)

    def count(self, selection: Selection) -> int:
        """Return how many stored graphs pass the filters, whatever the limit."""
        if not is_indexed(selection):
            return self.aggregate(selection, ["n"], "SELECT count(*)")[0][0]
        if selection.proved_regime:
            kept = [(row.n, row.kept) for row in self.proved_census() if row.regime == selection.proved_regime]
        else:
            kept = [(row.n, row.kept) for row in self.census() if selection.regime in (None, row.grid_regime)]
        return sum(count for n, count in kept if selection.order in (None, n))

    def _sorted_ids_from_cache(self, selection: Selection) -> list[int] | None:
        """Return the selected row ids in order, or None without a sort, a small limit and a cache that can answer."""
        if selection.sort not in _SORTABLE_IN_CACHE or selection.limit is None or selection.limit > MAX_CACHED_ROWS:
            return None
        order = f"{selection.sort} {'DESC' if selection.descending else 'ASC'} NULLS LAST, graph6"
        rows = self._ask_cache(selection, "SELECT row_id", f"ORDER BY {order} LIMIT {selection.limit}")
        return None if rows is None else [row_id for (row_id,) in rows]

    def rows_by_id(self, ids: Sequence[int], columns: Sequence[str], r: Number | None = None) -> Rows:
        """Return these columns for each of the row `ids` that exists, in that order. `r` allows columns of values."""

        def batches() -> Iterator[list[Any]]:
            for start in range(0, len(ids), _IDS_AT_ONCE):
                wanted = ids[start : start + _IDS_AT_ONCE]
                among = Selection(r=r, where=f"row_id IN ({', '.join(f'{row_id:d}' for row_id in wanted)})")
                found = {row[0]: row[1:] for row in self.fetch(*among.statement(["row_id", *columns], self.settings))}
                yield [found[row_id] for row_id in wanted if row_id in found]

        return Rows(list(columns), batches())

    def select(self, selection: Selection, columns: Sequence[str] = GraphRow._fields) -> Rows:
        """Return some columns of the selected graphs. The cache finds them if they are sorted and limited."""
        selection.statement(columns, self.settings)  # refuses an unknown column
        if (ids := self._sorted_ids_from_cache(selection)) is None:
            return super().select(selection, columns)
        return self.rows_by_id(ids, columns, selection.r)

    def page(self, selection: Selection, columns: Sequence[str], start: int, stop: int) -> Rows:
        """Return the rows of `select` from position `start` up to `stop`, ignoring the selection's own limit."""
        first = replace(selection, limit=stop)
        first.statement(columns, self.settings)  # refuses an unknown column
        if (ids := self._sorted_ids_from_cache(first)) is None:
            ids = [row_id for (row_id,) in islice(super().select(first, ["row_id"]), stop)]
        return self.rows_by_id(ids[start:], columns, selection.r)
