"""This module defines the tables and indexes of docs/schema.md. Any change after a release needs a migration."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy import REAL, Column, ForeignKey, Index, Integer, Table, Text
from sqlalchemy.dialects import sqlite

from graphdb.graphs.symmetry import labelling_fingerprint
from graphdb.store.connection import APPLICATION_ID, FORMAT_VERSION
from graphdb.store.records import TIME_NAMES
from graphdb.store.settings import Settings
from graphdb.store.views import PROVED_REGIME, UNKNOWN_SIGN, views
from graphdb.version import __version__

# Millions of scattered inserts would rewrite these at every commit, so a large order goes in without them.
GRAPH6_INDEXES = ("graph_rows_by_graph6", "crossings_by_graph6")

# Fixed statistics make the query planner choose alike for a small file, a full one and one being built.
_STATISTICS = [
    ("graph_rows", "graph_rows_by_regime", "10000000 20000 2000"),
    ("regimes", None, "8"),
    ("well_mixed", "well_mixed", "400 40 1"),
    ("grid", None, "40"),
    ("graph_rows", "graph_rows_by_proved_regime", "10000000 50000 5000"),
]


def _not_null(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _default_zero(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False, server_default=sa.text("0")) for name in names]


def _key(name: str, kind: Any = Integer) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def table_definitions(settings: Settings) -> sa.MetaData:
    schema, points = sa.MetaData(), range(len(settings.grid))

    def table(name: str, *columns: Any, **options: Any) -> None:
        Table(name, schema, *columns, **options)

    def graph_key() -> Column[Any]:
        return Column("id", Integer, ForeignKey("graph_rows.id"), primary_key=True)

    table("metadata", _key("key", Text), *_not_null(Text, "value"))
    table("runs", _key("id"), *_not_null(Text, "started", "program", "enumerator", "solver", "instruction_set"))
    table("grid", _key("point"), *_not_null(REAL, "r"), *_not_null(Text, "r_exact"))
    table("well_mixed", _key("n"), _key("point"), *_not_null(REAL, "phi0"), sqlite_with_rowid=False)
    table(
        "orders",
        _key("n"),
        Column("expected", Integer),
        *_default_zero(Integer, "graphs", "complete"),
        Column("enumerated", Integer),
        *_default_zero(Integer, "stream_digest", "stream_ended"),
        Column("split_fingerprint", Text, nullable=False, server_default=""),
        *_default_zero(Integer, "imported", "exact_fallbacks"),
        *_default_zero(REAL, "max_error_bound"),
        *_default_zero(Integer, "ruled_out"),
    )
    table(
        "regimes",
        _key("id"),
        Column("grid_regime", Text),
        *_not_null(Integer, "suppressor_candidate", "amplifier_candidate", "isothermal"),
    )
    table("census_rows", _key("n"), _key("regime_id"), *_not_null(Integer, "graphs"), *_default_zero(Integer, "kept"))
    table("proved_census_rows", _key("n"), _key("regime", Text), *_not_null(Integer, "graphs", "kept"))
    table(
        "graph_rows",
        _key("id"),
        *_not_null(Text, "graph6"),
        *_not_null(Integer, "n", "edges"),
        Column("regime_id", Integer, ForeignKey("regimes.id"), nullable=False),
        *_not_null(Integer, "solver"),
        *_not_null(REAL, "error_bound"),
        Column("min_delta", REAL),
        Column("max_delta", REAL),
        Column("strong_selection_sign", Integer),
        *_not_null(Integer, "degree_sequence", "min_degree", "max_degree", "degree_squares"),
        *_not_null(REAL, "temperature_variance"),
        *_not_null(Integer, "triangles", "diameter", "bipartite", "automorphisms"),
        Column("weak_selection_sign", Integer),
        Column("proved_regime", Integer),
        Column("slope_at_one", REAL),
        Column("below_one", Integer),
        Index("graph_rows_by_graph6", "graph6", unique=True),
        Index("graph_rows_by_regime", "regime_id", "n"),
        Index(
            "graph_rows_by_proved_regime",
            sa.text(PROVED_REGIME),
            "n",
            sqlite_where=sa.text(f"{PROVED_REGIME} IS NOT NULL"),
        ),
        # These two count what was not computed without reading every graph. Most builds leave them empty.
        Index("graph_rows_with_below_one", "n", sqlite_where=sa.text("below_one IS NOT NULL")),
        Index("graph_rows_with_unknown_sign", "n", sqlite_where=sa.text(UNKNOWN_SIGN)),
    )
    # NULL stands for Φ = Φ0, which holds for every graph at r = 1 and would cost 2% of the file.
    table("phi_rows", graph_key(), *(Column(f"phi_{point}", REAL) for point in points))
    if settings.times:
        table("time_rows", graph_key(), *_not_null(REAL, *(f"{name}_{p}" for p in points for name in TIME_NAMES)))
    table(
        "exact_proofs",
        _key("graph6", Text),
        *_not_null(Text, "below_one"),
        *_not_null(Integer, "orbits", "degree"),
        Column("numerator", Text),
        Column("denominator", Text),
    )
    table(
        "crossings",
        *_not_null(Text, "graph6"),
        *_not_null(REAL, "r", "r_low", "r_high"),
        *_not_null(Text, "r_low_exact", "r_high_exact"),
        Index("crossings_by_graph6", "graph6"),
    )
    table("unkept_imports", _key("graph6", Text), sqlite_with_rowid=False)
    table("merged_shards", _key("n"), _key("part"), *_not_null(Integer, "parts"))
    table("sieve_progress", _key("n"), *_not_null(Integer, "parts", "part", "survivors", "digest"))
    return schema


def create_statements(settings: Settings) -> dict[str, str]:
    """Return the CREATE statement of each table, index and view, by name."""
    found: dict[str, Any] = {}
    for table in table_definitions(settings).sorted_tables:
        found[table.name] = sa.schema.CreateTable(table)
        found |= {str(index.name): sa.schema.CreateIndex(index) for index in sorted(table.indexes, key=repr)}
    compiled = {name: str(statement.compile(dialect=sqlite.dialect())) for name, statement in found.items()}
    return compiled | {name: f"CREATE VIEW {name} AS {select}" for name, select in views(settings).items()}


def add_columns(connection: sqlite3.Connection, settings: Settings, table: str, *names: str) -> None:
    columns = table_definitions(settings).tables[table].columns
    for name in names:
        definition = sa.schema.CreateColumn(columns[name]).compile(dialect=sqlite.dialect())
        connection.execute(f"ALTER TABLE {table} ADD COLUMN {definition}")


def create_empty_database(path: Path, settings: Settings) -> None:
    metadata = settings.as_text() | {
        "notable_by": "proof" if settings.keeps_by_proof else "grid",
        "format_version": str(FORMAT_VERSION),
        "program": f"graphdb {__version__}",
        "labelling": labelling_fingerprint(),
    }
    with closing(sqlite3.connect(path)) as connection, connection:
        # A row of values is 360 bytes, so the default page of 4096 would waste several per cent.
        pragmas = {"page_size": 16384, "journal_mode": "MEMORY", "synchronous": "OFF"}
        for name, value in (pragmas | {"application_id": APPLICATION_ID, "user_version": FORMAT_VERSION}).items():
            connection.execute(f"PRAGMA {name} = {value}")
        for statement in (*create_statements(settings).values(), "ANALYZE"):
            connection.execute(statement)
        set_planner_statistics(connection)
        connection.executemany("INSERT INTO metadata VALUES (?, ?)", metadata.items())
        points = [(point, float(r), str(r)) for point, r in enumerate(settings.grid)]
        connection.executemany("INSERT INTO grid VALUES (?, ?, ?)", points)


def set_planner_statistics(connection: sqlite3.Connection) -> None:
    connection.execute("DELETE FROM sqlite_stat1")
    connection.executemany("INSERT INTO sqlite_stat1 VALUES (?, ?, ?)", _STATISTICS)
