"""From format 1 to format 2. The rows of graphs and of values stay where they are."""

import sqlite3

from graphdb.store import proofs, schema
from graphdb.store.connection import FORMAT_VERSION
from graphdb.store.settings import Settings
from graphdb.store.views import views, views_over_format_1

_NEW_COLUMNS = {"graph_rows": ("weak_selection_sign", "proved_regime", "slope_at_one"), "census_rows": ("kept",)}


def migrate(connection: sqlite3.Connection, settings: Settings) -> None:
    """Inside one transaction, so that a kill leaves the file in format 1."""
    run, create, tables = connection.execute, schema.statements(settings), schema.tables(settings).tables
    kept = run("SELECT kept, n, regime_id FROM temp.census_rows").fetchall()
    for name in views_over_format_1(settings):
        run(f"DROP VIEW temp.{name}")
    for table, names in _NEW_COLUMNS.items():
        for name in names:
            run(f"ALTER TABLE {table} ADD COLUMN {schema.column_definition(tables[table].columns[name])}")
    connection.executemany("UPDATE census_rows SET kept = ? WHERE n = ? AND regime_id = ?", kept)

    run(create["exact_proofs"])
    old_proofs = proofs.exact_proofs_of(connection, "main")
    for table in ("crossings", "proofs"):
        run(f"DROP TABLE {table}")
    for name in ("crossings", "crossings_by_graph6", "proved_census_rows", "graph_rows_by_proved_regime"):
        run(create[name])
    proofs.set_proofs(connection, old_proofs)

    for name in views(settings):
        run(f"DROP VIEW IF EXISTS {name}")
        run(create[name])
    schema.set_statistics(connection)
    metadata = {"format_version": str(FORMAT_VERSION), "directed": "no", "notable_by": "grid"}
    connection.executemany("INSERT OR REPLACE INTO metadata VALUES (?, ?)", metadata.items())
    run(f"PRAGMA user_version = {FORMAT_VERSION}")
