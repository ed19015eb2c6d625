"""This module brings an older file to the current format. The rows of graphs and of values stay where they are."""

import sqlite3

from graphdb.store import proofs, schema
from graphdb.store.connection import FORMAT_VERSION
from graphdb.store.settings import Settings
from graphdb.store.views import views, views_over_format


def _upgrade_format_1_tables(connection: sqlite3.Connection, settings: Settings, kept: list[tuple[int, ...]]) -> None:
    run, create = connection.execute, schema.create_statements(settings)
    schema.add_columns(connection, settings, "graph_rows", "weak_selection_sign", "proved_regime", "slope_at_one")
    schema.add_columns(connection, settings, "census_rows", "kept")
    connection.executemany("UPDATE census_rows SET kept = ? WHERE n = ? AND regime_id = ?", kept)

    run(create["exact_proofs"])
    old_proofs = proofs.missing_exact_proofs(connection, "main")
    for table in ("crossings", "proofs"):
        run(f"DROP TABLE {table}")
    for name in ("crossings", "crossings_by_graph6", "proved_census_rows", "graph_rows_by_proved_regime"):
        run(create[name])
    proofs.set_proofs(connection, old_proofs)
    schema.set_planner_statistics(connection)
    connection.executemany("INSERT INTO metadata VALUES (?, ?)", [("directed", "no"), ("notable_by", "grid")])


def migrate(connection: sqlite3.Connection, version: int, settings: Settings) -> None:
    """Upgrade a file from format `version`. The caller holds one transaction, so that a kill leaves the old format."""
    run, create = connection.execute, schema.create_statements(settings)
    kept = run("SELECT kept, n, regime_id FROM census_rows").fetchall()
    for name in views_over_format(version, settings):
        run(f"DROP VIEW temp.{name}")
    if version == 1:
        _upgrade_format_1_tables(connection, settings, kept)
    if version <= 2:
        schema.add_columns(connection, settings, "orders", "ruled_out")
        run(create["sieve_progress"])
    schema.add_columns(connection, settings, "graph_rows", "below_one")
    for index in ("graph_rows_with_below_one", "graph_rows_with_unknown_sign"):
        run(create[index])
    for name in views(settings):
        run(f"DROP VIEW IF EXISTS {name}")
        run(create[name])
    run("INSERT OR REPLACE INTO metadata VALUES ('format_version', ?)", [str(FORMAT_VERSION)])
    run(f"PRAGMA user_version = {FORMAT_VERSION}")
