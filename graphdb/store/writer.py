"""This module writes a database. Each transaction holds rows together with the progress that they stand for."""

import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphdb.errors import GraphdbError, InputError
from graphdb.graphs.geng import known_counts
from graphdb.store import proofs, schema
from graphdb.store.connection import FORMAT_VERSION, explaining_sqlite_errors, require_sqlite
from graphdb.store.database import Database
from graphdb.store.files import sidecar, writer_lock
from graphdb.store.migration import migrate
from graphdb.store.records import GraphRecords, ProofRecord, SievePosition, Tally, row_of_regimes_table
from graphdb.store.settings import Settings
from graphdb.version import __version__

_VARIABLES = 999  # what a statement may bind in SQLite before 3.32


class Writer(Database):
    """A Writer is a Database that can also add graphs and proofs. Get one from `open_writer`."""

    _mode = "rw"
    _in_wal_mode = False

    def __init__(self, path: Path, warn: Callable[[str], None]) -> None:
        super().__init__(path)
        self.warn = warn

    def prepare_to_write(self) -> None:
        """Turn on the write-ahead log, and migrate an older format with a warning. A second call does nothing."""
        if self._in_wal_mode:
            return
        # WAL lets people read during a build, and with it a crash can lose only whole transactions.
        # The second thread sorts for an index, while the workers are idle.
        for pragma in ("journal_mode = WAL", "synchronous = NORMAL", "cache_size = -65536", "threads = 1"):
            self.fetch(f"PRAGMA {pragma}")
        self._in_wal_mode = True
        if (old := self.format_version) < FORMAT_VERSION:
            by_grid = self.settings.keep == "notable" and not self.settings.keeps_by_proof
            rule = "; it goes on keeping graphs by their grid regime alone" if by_grid else ""
            self.warn(
                f"migrating {self.path} from format {old} to {FORMAT_VERSION}, which graphdb 0.{old} cannot read{rule}"
            )
            with self.transaction():
                migrate(self.connection, old, self.settings)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Call `prepare_to_write`, which may migrate the file. Then commit the block, or roll it back if it raises."""
        self.prepare_to_write()
        with explaining_sqlite_errors(self.path), self.connection:
            self.connection.execute("BEGIN")  # IMMEDIATE fails in SQLite 3.26 if a shard is attached read-only
            yield

    def _insert_array(self, target: str, rows: NDArray[Any]) -> None:
        """Insert an array's rows, many at a time. OR FAIL spares a journal, and the transaction rolls back anyway."""
        width = rows.shape[1]
        count, row = max(1, _VARIABLES // width), f"({','.join('?' * width)})"
        for first in range(0, len(rows), count):
            part = rows[first : first + count]
            statement = f"INSERT OR FAIL INTO {target} VALUES {','.join([row] * len(part))}"
            self.connection.execute(statement, part.ravel().tolist())

    def record_run(self, enumerator: str, solver: str, instruction_set: str) -> None:
        started = datetime.now(UTC).isoformat(timespec="seconds")
        run = [started, f"graphdb {__version__}", enumerator, solver, instruction_set]
        with self.transaction():
            self.fetch("INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?)", run)

    def ensure_order_row(self, order: int) -> None:
        """Give an order its row in `orders` if it has none. The caller holds a transaction."""
        expected = known_counts(self.settings.directed).get(order)
        self.fetch("INSERT OR IGNORE INTO orders (n, expected) VALUES (?, ?)", [order, expected])

    def plan_enumeration(self, fingerprints: dict[int, str]) -> None:
        """Mark each new order as begun, with its geng's fingerprint, so that a stopped build does not look finished."""
        with self.transaction():
            for order, fingerprint in fingerprints.items():
                self.ensure_order_row(order)
                self.fetch(
                    "UPDATE orders SET enumerated = 0, split_fingerprint = ? WHERE n = ? AND enumerated IS NULL",
                    [fingerprint, order],
                )

    def next_graph_id(self) -> int:
        return self.fetch("SELECT coalesce(max(id), 0) + 1 FROM graph_rows")[0][0]

    def add_tally(self, order: int, tally: Tally) -> None:
        """Add a tally to the censuses and the order's counts. The caller holds a transaction."""
        regimes = [row_of_regimes_table(regime_id, self.settings.grid) for regime_id, _, _ in tally.by_grid]
        self.connection.executemany("INSERT OR IGNORE INTO regimes VALUES (?, ?, ?, ?, ?)", regimes)
        self.connection.executemany(
            "INSERT INTO census_rows VALUES (?, ?, ?, ?) ON CONFLICT (n, regime_id)"
            " DO UPDATE SET graphs = graphs + excluded.graphs, kept = kept + excluded.kept",
            [(order, *row) for row in tally.by_grid],
        )
        proofs.add_to_proved_census(self.connection, [(order, *row) for row in tally.by_proof])
        self.fetch(
            "UPDATE orders SET graphs = graphs + ?, ruled_out = ruled_out + ?, exact_fallbacks = exact_fallbacks + ?,"
            " max_error_bound = max(max_error_bound, ?) WHERE n = ?",
            [tally.graphs, tally.ruled_out, tally.exact_fallbacks, tally.error_bound, order],
        )

    def _add_graphs(self, records: GraphRecords) -> None:
        self.add_tally(records.order, records.tally)
        well_mixed = [(records.order, point, phi0) for point, phi0 in enumerate(records.phi0)]
        self.connection.executemany("INSERT OR IGNORE INTO well_mixed VALUES (?, ?, ?)", well_mixed)
        if not len(records.phi):
            return
        first = self.next_graph_id()
        ids = range(first, first + len(records.phi))
        columns = np.array([ids, *records.columns.values()], object)  # of Python's numbers, which SQLite can bind
        self._insert_array(f"graph_rows (id, {', '.join(records.columns)})", columns.T)
        phi = np.where(records.phi == records.phi0, np.nan, records.phi)  # SQLite stores NaN as NULL
        for table, values in (("phi_rows", phi), ("time_rows", records.times)):
            if values is not None:
                self._insert_array(table, np.column_stack([ids, values.reshape(len(ids), -1)]))
        proofs.add_exact_proofs_and_crossings(self.connection, records.proofs)

    def add_enumerated(self, order: int, records: GraphRecords, position: int, digest: int) -> None:
        """Store a chunk of geng's graphs, with the position and digest from which a stopped build resumes."""
        with self.transaction():
            self._add_graphs(records)
            self.fetch("UPDATE orders SET enumerated = ?, stream_digest = ? WHERE n = ?", [position, digest, order])

    def sieve_position(self, order: int) -> SievePosition | None:
        rows = self.fetch("SELECT * FROM sieve_progress WHERE n = ?", [order])
        return SievePosition(*rows[0][1:]) if rows else None

    def add_sieved(self, order: int, records: GraphRecords, dropped: int, position: SievePosition) -> None:
        """Store the graphs that survived the sieve, count those that it `dropped`, and note where to resume."""
        with self.transaction():
            self._add_graphs(records)
            self.add_tally(order, Tally([], [], 0, 0, dropped))
            self.fetch("UPDATE orders SET enumerated = graphs WHERE n = ?", [order])
            self.fetch("INSERT OR REPLACE INTO sieve_progress VALUES (?, ?, ?, ?, ?)", [order, *position])

    def add_imported(self, records: GraphRecords, names: list[str]) -> None:
        """Store the `records` of a user's graphs, count all `names` as imported, and remember those not kept."""
        with self.transaction():
            self.ensure_order_row(records.order)
            self._add_graphs(records)
            unkept = set(names) - set(records.columns["graph6"])
            self.connection.executemany("INSERT INTO unkept_imports VALUES (?)", zip(unkept))
            self.fetch("UPDATE orders SET imported = imported + ? WHERE n = ?", [len(names), records.order])

    def add_proofs(self, by_row_id: dict[int, ProofRecord]) -> None:
        """Store the proofs in one transaction, and warn of each that changes a graph's proved regime."""
        with self.transaction():
            for name in proofs.set_proofs(self.connection, by_row_id):
                self.warn(f"{name}: the exact proof replaces an enclosure with another regime; run `graphdb verify`")

    def is_evaluated(self, graph6: str) -> bool:
        """Return whether this canonical name is stored or was imported. Unkept graphs from geng give False."""
        query = "SELECT 1 FROM graph_rows WHERE graph6 = ? UNION ALL SELECT 1 FROM unkept_imports WHERE graph6 = ?"
        return bool(self.fetch(query, [graph6, graph6]))

    def drop_graph6_indexes(self) -> None:
        with self.transaction():
            for name in schema.GRAPH6_INDEXES:
                self.fetch(f"DROP INDEX IF EXISTS {name}")

    def restore_graph6_indexes(self) -> None:
        """Make the indexes on graph6 if they are missing. One is unique, which shows that no graph is stored twice."""
        for name in schema.GRAPH6_INDEXES:
            if not self.fetch("SELECT 1 FROM sqlite_master WHERE name = ?", [name]):
                with self.transaction():
                    self.fetch(schema.create_statements(self.settings)[name])

    def end_enumeration(self, order: int) -> None:
        """Restore the graph6 indexes, note that geng has ended an order, and mark it complete if it has all graphs."""
        self.restore_graph6_indexes()
        with self.transaction():
            self.fetch("UPDATE orders SET stream_ended = 1, complete = (graphs = expected) WHERE n = ?", [order])

    def try_to_leave_wal_mode(self, patience: float) -> bool:
        """Try for `patience` seconds to leave WAL mode, and return whether it worked. Other connections prevent it."""
        deadline = time.monotonic() + patience
        self.fetch("PRAGMA busy_timeout = 100")
        while True:
            with suppress(sqlite3.OperationalError):
                if self.connection.execute("PRAGMA journal_mode = DELETE").fetchone()[0] == "delete":
                    return True
            if time.monotonic() >= deadline:
                return False
            time.sleep(0.05)


def _create_atomically(path: Path, settings: Settings) -> None:
    """Make an empty database, which appears whole or not at all. First delete any log or journal beside `path`."""
    draft = sidecar(path, "new")
    # A log left beside a deleted database would be replayed into this one.
    for suffix in ("new", "wal", "shm", "journal"):
        sidecar(path, suffix).unlink(missing_ok=True)
    try:
        with explaining_sqlite_errors(path):
            schema.create_empty_database(draft, settings)
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        draft.replace(path.resolve())
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def open_writer(path: Path, settings: Settings | None, warn: Callable[[str], None]) -> Iterator[Writer]:
    """Lock a database and yield its Writer. Given `settings`, make a missing file, or refuse one that has others."""
    require_sqlite(0 if settings is None else 1 + len(settings.grid) * (3 if settings.times else 1))
    with writer_lock(path):
        if settings is not None and (not path.exists() or (path.is_file() and path.stat().st_size == 0)):
            _create_atomically(path, settings)
        # A refused file must stay untouched, so look read-only first, unless it needs a rollback.
        with Writer(path, warn) if sidecar(path, "journal").exists() else Database(path) as database:
            if settings is not None and (differences := database.settings.differences(settings)):
                raise InputError(f"{path} was built with {differences}; give the same options, or another --db")
            database.require_same_labelling()
        with Writer(path, warn) as writer:
            try:
                yield writer
            except BaseException:
                with suppress(GraphdbError):
                    writer.try_to_leave_wal_mode(patience=0)
                raise
            if not writer.try_to_leave_wal_mode(patience=5):
                warn(
                    f"{path} is open in another program, so its -wal file still belongs to it; "
                    "close that program and run this command again before you copy the database"
                )
