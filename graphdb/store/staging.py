"""This module keeps a set of graph names on disk, so that a list of any length takes flat memory."""

import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Self

from graphdb.store.connection import explained


class NameSet:
    def __init__(self, named: Iterable[tuple[int, str]]) -> None:
        """Store the graphs in `named`, which gives the order and the canonical graph6 of each."""
        self._connection = sqlite3.connect("")  # SQLite deletes this temporary file itself
        try:
            with explained(Path("the temporary folder")), self._connection:
                self._connection.execute("PRAGMA cache_size = -65536")
                self._connection.execute("CREATE TABLE names (n, graph6, PRIMARY KEY (n, graph6)) WITHOUT ROWID")
                self._connection.executemany("INSERT OR IGNORE INTO names VALUES (?, ?)", named)
        except BaseException:
            self._connection.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._connection.close()

    def counts(self) -> dict[int, int]:
        return dict(self._connection.execute("SELECT n, count(*) FROM names GROUP BY n"))

    def names(self, order: int) -> Iterator[str]:
        """Return the names of one order. They are sorted, which keeps inserts into an index local."""
        query = "SELECT graph6 FROM names WHERE n = ? ORDER BY graph6"
        return (name for (name,) in self._connection.execute(query, [order]))
