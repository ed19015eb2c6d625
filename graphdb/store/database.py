"""This module reads a database."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Self

from graphdb.errors import GraphdbError, InputError, warn_caller
from graphdb.graphs.formats.sources import GraphLike, as_graph
from graphdb.graphs.geng import Shard
from graphdb.graphs.symmetry import canonical_graph6, labelling_fingerprint
from graphdb.moran.process.model import Model
from graphdb.moran.regimes import Root
from graphdb.store import caveats, duckdb_engine, pitfalls
from graphdb.store.connection import DEFAULT_PATH, FORMAT_VERSION, check_format, connect, explaining_sqlite_errors
from graphdb.store.export import export_rows
from graphdb.store.records import OrderStatus
from graphdb.store.results import FixationRow, GraphRow, GraphRowAtPoint, NamedRows, Rows, StoredGraph
from graphdb.store.selection import GRAPH_COLUMNS, Selection
from graphdb.store.settings import Settings, check_unweighted
from graphdb.store.statement import Bindings, Statement
from graphdb.store.views import views_over_format


class NotStoredError(GraphdbError, LookupError):
    """The database has no row for this graph. The message says why."""


@dataclass(frozen=True)
class CensusRow:
    n: int
    grid_regime: str | None
    graphs: int
    kept: int


@dataclass(frozen=True)
class ProvedCensusRow:
    n: int
    regime: str | None  # None for the graphs that were only ruled out
    graphs: int
    kept: int


def _bindable(value: Any) -> Any:
    """Return a real number as an int or a float, and all else unchanged. SQLite mishandles NumPy's and Fractions."""
    return int(value) if isinstance(value, Integral) else float(value) if isinstance(value, Real) else value


class Database:
    """This is a graphdb file, opened read-only. Close it, or use it in a ``with`` block."""

    _mode = "ro"

    def __init__(self, path: str | os.PathLike[str] = DEFAULT_PATH) -> None:
        self.path = Path(path)
        self.connection = connect(self.path, self._mode)
        try:
            with explaining_sqlite_errors(self.path):
                check_format(self.connection, self.path)
            if self.format_version < FORMAT_VERSION:
                for name, select in views_over_format(self.format_version, self.settings).items():
                    self.fetch(f"CREATE TEMP VIEW {name} AS {select}")
        except BaseException:
            self.close()
            raise
        if self._mode == "ro":
            # ATTACH and VACUUM INTO could write other files even from a read-only connection.
            self.connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
            self.connection.execute("PRAGMA query_only = ON")
            self.connection.execute("PRAGMA threads = 2")  # they sort for a large GROUP BY or ORDER BY
        # Any Python callback gives Ctrl-C a chance to end a long statement.
        self.connection.set_progress_handler(lambda: 0, 1_000_000)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the file."""
        self.connection.close()

    def fetch(self, statement: str, values: Sequence[Any] = ()) -> list[Any]:
        """Return all rows of one of graphdb's own statements, with `values` bound. For yours, use `sql`."""
        with explaining_sqlite_errors(self.path):
            return self.connection.execute(statement, values).fetchall()

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Make all reads in a ``with`` block see one state of the file, even while it is being built."""
        self.fetch("SAVEPOINT snapshot")
        try:
            yield
        finally:
            if self.connection.in_transaction:
                self.fetch("RELEASE snapshot")

    @property
    def format_version(self) -> int:
        """Return the version of the file's format, which only a write migrates."""
        return self.fetch("PRAGMA user_version")[0][0]

    @cached_property
    def metadata(self) -> dict[str, str]:
        """Return the table `metadata` as a dict, which is read only once."""
        return dict(self.fetch("SELECT key, value FROM metadata"))

    @cached_property
    def settings(self) -> Settings:
        """Return the grid, the model and the options that the file was built with."""
        try:
            return Settings(
                tuple(Fraction(text) for (text,) in self.fetch("SELECT r_exact FROM grid ORDER BY point")),
                Model(self.metadata["rule"], self.metadata["init"]),
                self.metadata["times"] == "yes",
                self.metadata["keep"],
                Shard.parse(self.metadata["shard"]),
                self.metadata.get("directed") == "yes",
                self.metadata.get("notable_by") == "proof",
            )
        except (KeyError, ValueError) as error:
            raise GraphdbError(f"{self.path} is damaged: its settings cannot be read ({error})") from error

    def require_same_labelling(self) -> None:
        """Raise InputError if the nauty that built the file names graphs differently from this one."""
        if self.metadata.get("labelling") != labelling_fingerprint():
            raise InputError(f"{self.path} was built with a nauty that labels graphs differently; reinstall graphdb")

    def orders(self) -> dict[int, OrderStatus]:
        """Return, for each order in the file, how far its build has got."""
        statuses = (OrderStatus(*row) for row in self.fetch("SELECT * FROM orders ORDER BY n"))
        return {s.n: replace(s, complete=bool(s.complete), stream_ended=bool(s.stream_ended)) for s in statuses}

    def _with_ruled_out_rows(self, census: list[Any]) -> list[Any]:
        ruled_out = self.fetch("SELECT n, NULL, ruled_out, 0 FROM orders WHERE ruled_out > 0")
        return sorted(census + ruled_out, key=lambda row: row[0])

    def census(self) -> list[CensusRow]:
        """Count the evaluated graphs, kept or not, by order and grid regime. Ruled-out ones have the regime None."""
        rows = self.fetch(
            "SELECT n, grid_regime, sum(graphs), sum(kept) FROM census_rows JOIN regimes ON regimes.id = regime_id"
            " GROUP BY 1, 2 ORDER BY 1, 3 DESC, 2"
        )
        return [CensusRow(*row) for row in self._with_ruled_out_rows(rows)]

    def proved_census(self) -> list[ProvedCensusRow]:
        """Count the proved graphs, kept or not, by order and regime. Ruled-out ones are added with the regime None."""
        rows = self.fetch("SELECT * FROM proved_census_rows WHERE graphs > 0 ORDER BY n, graphs DESC, regime")
        return [ProvedCensusRow(*row) for row in self._with_ruled_out_rows(rows)]

    def proof_counts(self) -> dict[int, int]:
        """Return how many stored graphs of each order have a proof."""
        return dict(self.fetch("SELECT n, sum(kept) FROM proved_census_rows WHERE kept > 0 GROUP BY n"))

    def builders(self) -> list[tuple[str, str]]:
        """Return each distinct (program, enumerator) among the recorded runs that built the file."""
        return self.fetch("SELECT DISTINCT program, enumerator FROM runs ORDER BY id")

    def gaps(self, orders: Sequence[int] = (), amplifiers: bool = True) -> list[str]:
        """Return why these orders, or all if none is given, may lack graphs. `amplifiers` adds any note on --keep."""
        return caveats.gaps(self.path, self.settings, self.orders(), orders, amplifiers)

    def stored(self, order: int | None = None) -> int:
        """Return how many graphs, of one order or of all, were kept."""
        return sum(kept for n, kept in self.fetch("SELECT n, kept FROM census_rows") if order in (None, n))

    def unproved(self, order: int | None = None) -> int:
        """Return how many stored graphs, of one order or of all, have no proof."""
        return self.stored(order) - sum(count for n, count in self.proof_counts().items() if order in (None, n))

    @contextmanager
    def _explaining_errors_in_users_sql(self, advise: Callable[[str], str]) -> Iterator[None]:
        with explaining_sqlite_errors(self.path):
            try:
                yield
            except (sqlite3.Error, UnicodeEncodeError) as error:
                name = getattr(error, "sqlite_errorname", "SQLITE_ERROR")
                if name == "SQLITE_READONLY" or "too many attached" in str(error):
                    raise InputError(
                        "the database is open read-only, so SQL can neither write nor attach files"
                    ) from error
                if name in ("SQLITE_ERROR", "SQLITE_MISMATCH", "SQLITE_TOOBIG"):
                    raise InputError(f"SQL error: {error}{advise(str(error))}") from error
                raise

    def stream(self, statement: str, values: Bindings = (), advise: Callable[[str], str] = lambda _: "") -> Rows:
        """Run a statement in SQLite, with no warnings. `advise` takes an SQL error's text, and returns an addition."""
        with self._explaining_errors_in_users_sql(advise):
            cursor = self.connection.execute(statement, values)

        def batches() -> Iterator[list[Any]]:
            with self._explaining_errors_in_users_sql(advise):
                while batch := cursor.fetchmany(2000):
                    yield batch

        return Rows([column[0] for column in cursor.description or ()], batches())

    def sql(self, statement: str, values: Bindings = (), *, engine: str = "sqlite") -> Rows:
        """Run one read-only `statement`, with `values` bound to its ? or :name marks, and return a stream of rows.

        The `engine` is "sqlite", or "duckdb" to run on the columnar cache. A warning is given where the statement
        reads what was not computed for some graphs, or asks for an r, an order, a regime or a name that no row has.
        """
        if isinstance(values, Mapping):
            values = {name: _bindable(value) for name, value in values.items()}
        else:
            values = list(map(_bindable, values))
        if engine == "sqlite":
            rows = self.stream(statement, values, partial(pitfalls.advice_for_sql_error, self.connection, statement))
        elif engine == "duckdb":
            rows = duckdb_engine.run_select(self.path, self.settings, self.stream, statement, values)
        else:
            raise InputError(f"the engine must be sqlite or duckdb, not {engine!r}")
        warn_caller(self._warnings_for(Statement(self.connection, statement, values), Selection()))
        return rows

    def _warnings_for(self, statement: Statement, selection: Selection) -> list[str]:
        orders = [selection.order] if selection.order else statement.allowed("SELECT n FROM orders", "n")
        orders = list(self.orders()) if orders is None else orders
        proved = "SELECT DISTINCT regime FROM (SELECT regime, regime AS proved_regime FROM proved_census_rows)"
        regime = selection.proved_regime
        regimes = [regime] if regime else statement.allowed(proved, "regime", "proved_regime")
        read = {column or table for table, column in statement.reads}
        return [
            *self.gaps(sorted({*orders, *pitfalls.named_orders(statement)}), not selection.is_all_kept(self.settings)),
            *caveats.missing_value_warnings(self.path, self.settings, self.fetch, read, orders, regimes),
            *pitfalls.impossible_value_warnings(statement, self.settings),
        ]

    def caveats(self, selection: Selection, columns: Sequence[str] = ()) -> list[str]:
        """Return why this `selection` may lack graphs that its filters ask for, or values in these `columns`."""
        used = [name for name in (*columns, selection.sort) if name in GRAPH_COLUMNS]
        if selection.proved_regime or selection.candidates_for:
            used.append("proved_regime" if selection.proved_regime else "grid_regime")
        join = "" if selection.r is None else "JOIN fixation USING (graph6, n)"
        text = f"SELECT {', '.join(used) or 1} FROM graph_details AS graphs {join} WHERE ({selection.condition or 1}\n)"
        return self._warnings_for(Statement(self.connection, text), selection)

    def select(self, selection: Selection, columns: Sequence[str] = GraphRow._fields) -> Rows:
        """Return some columns of the selected graphs. They come order by order, unless they are sorted."""
        if selection.sort is not None or selection.order is not None:
            return self.stream(*selection.statement(columns, self.settings), pitfalls.advice_for_filter_error)
        self.select(replace(selection, order=2, limit=0), columns)  # fail before any row

        def batches() -> Iterator[list[Any]]:
            left = selection.limit
            for order in self.orders():
                for batch in self.select(replace(selection, order=order, limit=left), columns).batches:
                    left = left and left - len(batch)
                    yield batch

        return Rows(list(columns), batches())

    def listing(self, selection: Selection, columns: Sequence[str] | None = None) -> Rows:
        """Return the rows of `select`, and warn of its `caveats` and, after any candidates, of how many are proved."""
        wanted, shown = selection.candidates_for, columns or selection.columns(self.settings)
        rows = self.select(selection, [*shown, "regime"] if wanted else shown)
        # To count unknown signs would read all of an older file, and candidates have a count of proofs of their own.
        checked = [name for name in shown if not name.endswith("_sign") and not (wanted and name == "regime")]
        warn_caller(self.caveats(selection, checked))
        return Rows(list(shown), caveats.with_warning_of_proof_count(rows.batches, wanted)) if wanted else rows

    def select_fixation(self, selection: Selection) -> Rows:
        """Return the values of the selected graphs, with a row for each graph and r."""
        graphs, values = selection.statement(("graph6", "rule", "init"), self.settings)
        statement = f"SELECT fixation.*, rule, init FROM ({graphs}) CROSS JOIN fixation USING (graph6)"
        return self.stream(statement, values, pitfalls.advice_for_filter_error)

    def select_at(self, selection: Selection, r: Fraction, columns: Sequence[str]) -> Rows:
        """Return columns of the selected graphs, which may include those of `fixation` at one point of the grid."""
        return self.select(replace(selection, r=r), columns)

    def export(
        self, path: str | os.PathLike[str], *, format: str | None = None, fixation: bool = False, **filters: Any
    ) -> int:
        """Write the graphs that pass the filters to a file, whole or not at all.

        Args:
            path: the file to write.
            format: csv, json, jsonl, graph6 or parquet; by default the suffix decides.
            fixation: write a row for each graph and r, with Φ and Δ.
            **filters: which graphs; the fields of `Selection`.

        Returns:
            The number of rows.
        """
        target, selection = Path(path), Selection(**filters)
        self.refuse_to_overwrite(target)
        with self.snapshot():
            if not fixation:
                return export_rows(self.listing(selection), target, format)
            warn_caller(self.caveats(selection))
            return export_rows(self.select_fixation(selection), target, format)

    def refuse_to_overwrite(self, target: Path) -> None:
        """Raise InputError if `target` is this database."""
        if target.exists() and target.samefile(self.path):
            raise InputError(f"{target} is the database itself; choose another output file")

    def query(self, **filters: Any) -> Iterator[GraphRow]:
        """Return the graphs that pass the filters, the fields of `Selection`, and warn of gaps. `r` adds Φ and Δ."""
        selection = Selection(**filters)
        kind: Any = GraphRow if selection.r is None else GraphRowAtPoint
        return NamedRows(kind, self.listing(selection))

    def fixation(self, graph6: str) -> list[FixationRow]:
        """Return a row of values for each stored r of the graph with this canonical name, or [] if it is absent."""
        rows = self.fetch("SELECT * FROM fixation WHERE graph6 = ? ORDER BY r", [graph6])
        return [FixationRow(*row[2:]) for row in rows]

    def crossings(self, graph6: str) -> list[float]:
        """Return each r > 1 where Δ is proved to change sign, for this canonical name; [] too if absent or unproved."""
        return [r for (r,) in self.fetch("SELECT r FROM crossings WHERE graph6 = ? ORDER BY r", [graph6])]

    def crossing_intervals(self, graph6: str) -> list[Root]:
        """Return the intervals of r > 1 where Δ is proved to change sign, for this canonical name; [] if unproved."""
        rows = self.fetch("SELECT r_low_exact, r_high_exact FROM crossings WHERE graph6 = ? ORDER BY r", [graph6])
        return [Root(Fraction(low), Fraction(high)) for low, high in rows]

    def show(self, graph: GraphLike) -> StoredGraph:
        """Return everything stored about a graph, under any labelling, or raise NotStoredError."""
        self.require_same_labelling()
        wanted = as_graph(graph)
        check_unweighted(wanted)
        if wanted.directed and not self.settings.directed:
            raise InputError(f"{self.path} holds no digraphs: use `graphdb solve`, or give --undirected")
        name = canonical_graph6(replace(wanted, directed=self.settings.directed))
        columns = ", ".join(GraphRow._fields)
        statement = f"SELECT {columns}, method, slope_at_one FROM graph_details WHERE n = ? AND graph6 = ?"
        if not (rows := self.fetch(statement, [wanted.n, name])):
            was_imported = bool(self.fetch("SELECT 1 FROM unkept_imports WHERE graph6 = ?", [name]))
            reason = caveats.why_absent(self.path, self.settings, self.orders(), wanted.n, was_imported)
            raise NotStoredError(f"{wanted.name or name} {reason}", advice="`graphdb solve` needs no database")
        *row, method, slope = rows[0]
        intervals = self.crossing_intervals(name)
        return StoredGraph(GraphRow(*row), self.fixation(name), self.crossings(name), method, slope, intervals)


def open(path: str | os.PathLike[str] = DEFAULT_PATH) -> Database:
    """Open a database read-only.

    Args:
        path: a file made by `build` or `merge`, in this or any earlier release.

    Returns:
        The Database. Close it, or use it in a ``with`` block.

    Raises:
        InputError: there is no such file, or it is no database that this version can read.
    """
    return Database(path)
