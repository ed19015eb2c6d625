"""This module keeps lists of graphs that wait for work in temporary tables, so that memory stays flat."""

import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path

from graphdb.store.connection import explaining_sqlite_errors
from graphdb.store.selection import Selection
from graphdb.store.writer import Writer


class NameSet:
    """A NameSet holds the graphs that `build` was given, each once."""

    def __init__(self) -> None:
        self._connection = sqlite3.connect("")  # SQLite deletes this temporary file itself
        self._connection.execute("PRAGMA cache_size = -65536")
        self._connection.execute("CREATE TABLE names (n, graph6, PRIMARY KEY (n, graph6)) WITHOUT ROWID")

    def add(self, named: Iterable[tuple[int, str]]) -> None:
        """Add the graphs in `named`, which gives the order and the canonical graph6 of each."""
        with explaining_sqlite_errors(Path("the temporary folder")), self._connection:
            self._connection.executemany("INSERT OR IGNORE INTO names VALUES (?, ?)", named)

    def close(self) -> None:
        self._connection.close()

    def counts(self) -> dict[int, int]:
        return dict(self._connection.execute("SELECT n, count(*) FROM names GROUP BY n"))

    def names(self, order: int) -> Iterator[str]:
        """Return the names of one order. They are sorted, which keeps inserts into an index local."""
        query = "SELECT graph6 FROM names WHERE n = ? ORDER BY graph6"
        return (name for (name,) in self._connection.execute(query, [order]))


class ToProve:
    """This lists the graphs that `prove` will take. The list is made first, since a filter may depend on proofs."""

    def __init__(self, writer: Writer, selection: Selection, done_by: tuple[str, ...], below_one: bool) -> None:
        """List the selected graphs that no method in `done_by` proved. `below_one` adds those unproved for r < 1."""
        self._writer, self.already_proved = writer, 0
        writer.fetch("DROP TABLE IF EXISTS temp.to_prove")
        writer.fetch("CREATE TEMP TABLE to_prove (n, id, PRIMARY KEY (n, id)) WITHOUT ROWID")
        with explaining_sqlite_errors(writer.path), writer.snapshot():
            for batch in writer.select(selection, ("n", "row_id", "method", "below_one")).batches:
                left = [row[:2] for row in batch if row[2] not in done_by or (below_one and row[3] is None)]
                writer.connection.executemany("INSERT INTO to_prove VALUES (?, ?)", left)
                self.already_proved += len(batch) - len(left)
        self.counts: dict[int, int] = dict(writer.fetch("SELECT n, count(*) FROM to_prove GROUP BY n"))

    def chunks(self, order: int, size: int) -> Iterator[tuple[list[int], list[str]]]:
        """Yield the row ids of one order's graphs, `size` at a time, with their names."""
        statement = (
            "SELECT id, graph6 FROM to_prove CROSS JOIN main.graph_rows USING (id)"
            " WHERE to_prove.n = ? AND id > ? ORDER BY id LIMIT ?"
        )
        last = 0
        while rows := self._writer.fetch(statement, [order, last, size]):
            last = rows[-1][0]
            yield [row_id for row_id, _ in rows], [name for _, name in rows]
