"""The schema. docs/schema.md describes it; any change after a release needs a migration."""

from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy import REAL, Column, ForeignKey, Index, Integer, Table, Text

from graphdb.graphs.symmetry import labelling_fingerprint
from graphdb.store.connection import APPLICATION_ID, FORMAT_VERSION
from graphdb.store.records import SOLVERS, TIME_NAMES
from graphdb.store.settings import Settings
from graphdb.version import __version__

GRAPH6_INDEX = "graph_rows_by_graph6"

# Fixed statistics make the query planner choose alike for a small file, a full one and one being built.
_STATISTICS = [
    ("graph_rows", "graph_rows_by_regime", "10000000 20000 2000"),
    ("regimes", None, "8"),
    ("well_mixed", "well_mixed", "400 40 1"),
    ("grid", None, "40"),
    ("proofs", "proofs_by_regime", "10000 1000 100"),
]


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _counters(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False, server_default=sa.text("0")) for name in names]


def _key(name: str, kind: Any = Integer) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def tables(settings: Settings) -> sa.MetaData:
    schema, points = sa.MetaData(), range(len(settings.grid))

    def table(name: str, *columns: Any, **options: Any) -> None:
        Table(name, schema, *columns, **options)

    def graph_key() -> Column[Any]:
        return Column("id", Integer, ForeignKey("graph_rows.id"), primary_key=True)

    table("metadata", _key("key", Text), *_required(Text, "value"))
    table("runs", _key("id"), *_required(Text, "started", "program", "enumerator", "solver", "instruction_set"))
    table("grid", _key("point"), *_required(REAL, "r"), *_required(Text, "r_exact"))
    table("well_mixed", _key("n"), _key("point"), *_required(REAL, "phi0"), sqlite_with_rowid=False)
    table(
        "orders",
        _key("n"),
        Column("expected", Integer),
        *_counters(Integer, "graphs", "complete"),
        Column("enumerated", Integer),
        *_counters(Integer, "stream_digest", "stream_ended"),
        Column("split_fingerprint", Text, nullable=False, server_default=""),
        *_counters(Integer, "imported", "exact_fallbacks"),
        *_counters(REAL, "max_error_bound"),
    )
    table(
        "regimes",
        _key("id"),
        Column("grid_regime", Text),
        *_required(Integer, "suppressor_candidate", "amplifier_candidate", "isothermal"),
    )
    table("census_rows", _key("n"), _key("regime_id"), *_required(Integer, "graphs"))
    table(
        "graph_rows",
        _key("id"),
        *_required(Text, "graph6"),
        *_required(Integer, "n", "edges"),
        Column("regime_id", Integer, ForeignKey("regimes.id"), nullable=False),
        *_required(Integer, "solver"),
        *_required(REAL, "error_bound"),
        Column("min_delta", REAL),
        Column("max_delta", REAL),
        Column("strong_selection_sign", Integer),
        *_required(Integer, "degree_sequence", "min_degree", "max_degree", "degree_squares"),
        *_required(REAL, "temperature_variance"),
        *_required(Integer, "triangles", "diameter", "bipartite", "automorphisms"),
        Index(GRAPH6_INDEX, "graph6", unique=True),
        Index("graph_rows_by_regime", "regime_id", "n"),
    )
    # NULL stands for Φ = Φ0, which holds for every graph at r = 1 and would cost 2% of the file.
    table("phi_rows", graph_key(), *(Column(f"phi_{point}", REAL) for point in points))
    if settings.times:
        table("time_rows", graph_key(), *_required(REAL, *(f"{name}_{p}" for p in points for name in TIME_NAMES)))
    table(
        "proofs",
        _key("graph6", Text),
        *_required(Integer, "n"),
        *_required(Text, "regime", "below_one"),
        *_required(REAL, "slope_at_one"),
        *_required(Integer, "orbits", "degree"),
        Column("numerator", Text),
        Column("denominator", Text),
        Index("proofs_by_regime", "regime", "n"),
    )
    table(
        "crossings",
        Column("graph6", Text, ForeignKey("proofs.graph6"), nullable=False),
        *_required(REAL, "r", "r_low", "r_high"),
        *_required(Text, "r_low_exact", "r_high_exact"),
        Index("crossings_by_graph6", "graph6"),
    )
    table("unkept_imports", _key("graph6", Text), sqlite_with_rowid=False)
    table("merged_shards", _key("n"), _key("part"), *_required(Integer, "parts"))
    return schema


def views(settings: Settings) -> dict[str, str]:
    def at_point(prefix: str) -> str:
        branches = " ".join(f"WHEN {point} THEN {prefix}_{point}" for point in range(len(settings.grid)))
        return f"CASE grid.point {branches} END"

    phi = f"coalesce({at_point('phi')}, phi0)"
    degrees = "degree_sequence"  # undoes pack_degrees
    for digit in range(1, 10):
        degrees = f"replace({degrees}, '{digit}', '{digit},')"
    solver = " ".join(f"WHEN {index} THEN '{name}'" for index, name in enumerate(SOLVERS))
    times = "".join(f", {at_point(name)} AS {name}" for name in TIME_NAMES) if settings.times else ""
    return {
        "graphs": f"""
SELECT graph6, n, edges, grid_regime, suppressor_candidate, amplifier_candidate, isothermal,
  CASE solver {solver} END AS solver,
  error_bound, min_delta, max_delta, strong_selection_sign,
  CASE typeof(degree_sequence) WHEN 'text' THEN degree_sequence ELSE rtrim({degrees}, ',') END
    AS degree_sequence, min_degree, max_degree,
  1.0 * (n * degree_squares - 4 * edges * edges) / (n * n) AS degree_variance,
  temperature_variance, triangles, diameter, bipartite, automorphisms,
  '{settings.model.rule}' AS rule, '{settings.model.init}' AS init
FROM graph_rows JOIN regimes ON regimes.id = regime_id""",
        "suppressor_candidates": "SELECT * FROM graphs WHERE suppressor_candidate = 1",
        "amplifier_candidates": "SELECT * FROM graphs WHERE amplifier_candidate = 1",
        # The join with regimes drops no row; it lets a filter on n use the index.
        "fixation": f"""
SELECT graph6, graph_rows.n AS n, r, {phi} AS phi, phi0, {phi} - phi0 AS delta{times}
FROM graph_rows JOIN regimes ON regimes.id = regime_id
  JOIN phi_rows ON phi_rows.id = graph_rows.id
  {"JOIN time_rows ON time_rows.id = graph_rows.id" if settings.times else ""}
  JOIN grid JOIN well_mixed ON well_mixed.n = +graph_rows.n AND well_mixed.point = grid.point""",
        "census": "SELECT n, grid_regime, sum(graphs) AS graphs\n"
        "FROM census_rows JOIN regimes ON regimes.id = regime_id GROUP BY n, grid_regime",
    }


def graph6_index_statement(settings: Settings) -> str:
    (index,) = (index for index in tables(settings).tables["graph_rows"].indexes if index.name == GRAPH6_INDEX)
    return str(sa.schema.CreateIndex(index, if_not_exists=True).compile(sa.create_engine("sqlite://")))


def create(path: Path, settings: Settings) -> None:
    schema = tables(settings)
    metadata = settings.as_text() | {
        "format_version": str(FORMAT_VERSION),
        "program": f"graphdb {__version__}",
        "labelling": labelling_fingerprint(),
    }
    engine = sa.create_engine(sa.URL.create("sqlite", database=str(path)), poolclass=sa.NullPool)
    try:
        with engine.begin() as connection:
            # A row of values is 360 bytes, so the default page of 4096 would waste several per cent.
            pragmas = {"page_size": 16384, "journal_mode": "MEMORY", "synchronous": "OFF"}
            for name, value in (pragmas | {"application_id": APPLICATION_ID, "user_version": FORMAT_VERSION}).items():
                connection.exec_driver_sql(f"PRAGMA {name} = {value}")
            schema.create_all(connection)
            for name, select in views(settings).items():
                connection.exec_driver_sql(f"CREATE VIEW {name} AS {select}")
            connection.exec_driver_sql("ANALYZE")
            connection.exec_driver_sql("INSERT INTO sqlite_stat1 VALUES (?, ?, ?)", _STATISTICS)
            connection.execute(
                schema.tables["metadata"].insert(), [{"key": key, "value": value} for key, value in metadata.items()]
            )
            connection.execute(
                schema.tables["grid"].insert(),
                [{"point": point, "r": float(r), "r_exact": str(r)} for point, r in enumerate(settings.grid)],
            )
    except sa.exc.DBAPIError as error:
        raise (error.orig or error) from None
