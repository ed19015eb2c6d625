"""This module defines the views that users query. docs/schema.md describes them."""

from graphdb.moran.regimes import regime_name
from graphdb.store.connection import FORMAT_VERSION
from graphdb.store.records import SIGNS_BY_WORD, SOLVERS, TIME_NAMES, ExactRecord
from graphdb.store.results import GraphRow
from graphdb.store.settings import Settings

PUBLIC_TABLES = (
    *("graphs", "fixation", "proofs", "crossings", "graph_values", "census", "proved_census"),
    *("suppressor_candidates", "amplifier_candidates", "orders", "grid", "metadata", "runs"),
)
UNKNOWN_SIGN = "weak_selection_sign + strong_selection_sign IS NULL"
# Undoes pack_regime. An index on this very expression serves the filters on `regime`.
_WORDS = " ".join(f"WHEN {code} THEN '{regime_name(code)}'" for code in (1, -1, 0))
PROVED_REGIME = f"CASE proved_regime {_WORDS} ELSE proved_regime END"
_METHOD = "CASE WHEN graph6 IN (SELECT graph6 FROM exact_proofs) THEN 'exact' ELSE 'enclosure' END"
_SIGN_WORDS = " ".join(f"WHEN {sign} THEN '{word}'" for word, sign in SIGNS_BY_WORD.items())
_ENCLOSED_BELOW_ONE = f"CASE below_one {_SIGN_WORDS} ELSE below_one END"


def _exact_proof_subquery(column: str) -> str:
    return f"(SELECT {column} FROM exact_proofs WHERE exact_proofs.graph6 = graph_rows.graph6)"


# An exact proof keeps these signs in its own table, and an enclosure in the graph's row, by pack_below_one.
_BELOW_ONE = f"coalesce({_exact_proof_subquery('below_one')}, {_ENCLOSED_BELOW_ONE})"


def graph_columns(settings: Settings, regime: str = PROVED_REGIME) -> dict[str, str]:
    """Return the SQL for each column of `graphs`, by its name. `regime` is the SQL for `proved_regime`."""
    digits = "degree_sequence"  # stored as the digits of an integer where they fit
    for digit in range(1, 10):
        digits = f"replace({digits}, '{digit}', '{digit},')"
    degrees = f"CASE typeof(degree_sequence) WHEN 'text' THEN degree_sequence ELSE rtrim({digits}, ',') END"
    solver = " ".join(f"WHEN {index} THEN '{name}'" for index, name in enumerate(SOLVERS))
    n, degree_sum_squared = "graph_rows.n", f"{1 if settings.directed else 4} * edges * edges"
    return {name: name for name in GraphRow._fields if name != "regime"} | {
        "n": n,
        "solver": f"CASE solver {solver} END",
        "degree_sequence": degrees,
        "degree_variance": f"1.0 * ({n} * degree_squares - {degree_sum_squared}) / ({n} * {n})",
        # A rounded order of a group is stored as an integer if it fits one, and must not be shown as one.
        "automorphisms": "CASE WHEN automorphisms < 1e15 THEN automorphisms ELSE 1.0 * automorphisms END",
        "rule": f"'{settings.model.rule}'",
        "init": f"'{settings.model.init}'",
        "proved_regime": regime,
    }


def select_list(columns: dict[str, str]) -> str:
    """Return what follows SELECT, given the SQL for each column by its name."""
    return ",\n  ".join(name if sql == name else f"{sql} AS {name}" for name, sql in columns.items())


def _ruled_out_sql(settings: Settings) -> str:
    """Return a UNION that adds the ruled-out graphs to a census, or "" unless the file keeps only suppressors."""
    union = "\nUNION ALL SELECT n, NULL, ruled_out FROM orders WHERE ruled_out > 0"
    return union if settings.keep == "suppressors" else ""


def _graph_views(settings: Settings, regime: str) -> dict[str, str]:
    columns = select_list(graph_columns(settings, regime))
    source = "FROM graph_rows JOIN regimes ON regimes.id = regime_id"
    return {
        "graphs": f"SELECT {columns}\n{source}",
        "suppressor_candidates": "SELECT * FROM graphs WHERE suppressor_candidate = 1",
        "amplifier_candidates": "SELECT * FROM graphs WHERE amplifier_candidate = 1",
        "graph_details": f"""SELECT {columns}, {regime} AS regime, slope_at_one,
  CASE WHEN proved_regime IS NOT NULL THEN {_METHOD} END AS method, graph_rows.id AS row_id, regime_id,
  {_BELOW_ONE} AS below_one\n{source}""",
        "graph_values": _select_at_each_point(settings, columns, for_grouping=True),
        "proved_census": f"SELECT n, regime, graphs FROM proved_census_rows WHERE graphs > 0{_ruled_out_sql(settings)}",
    }


def _select_at_each_point(settings: Settings, of_graph: str, for_grouping: bool) -> str:
    """Return a SELECT with a row for each graph and r, which has the columns `of_graph` and then the values.

    For a GROUP BY, SQLite sorts every joined column that an expression names, which here is the whole grid. With
    `for_grouping` a subquery finds each value instead, so only a row id is sorted. A join lists values faster.
    """

    def value_at_point(prefix: str, table: str) -> str:
        branches = " ".join(f"WHEN {point} THEN {prefix}_{point}" for point in range(len(settings.grid)))
        value = f"CASE grid.point {branches} END"
        return f"(SELECT {value} FROM {table} WHERE {table}.id = graph_rows.id)" if for_grouping else value

    phi = f"coalesce({value_at_point('phi', 'phi_rows')}, phi0)"
    times = "".join(f", {value_at_point(name, 'time_rows')} AS {name}" for name in TIME_NAMES if settings.times)
    tables = ("phi_rows", "time_rows") if settings.times else ("phi_rows",)
    joins = "" if for_grouping else " ".join(f"JOIN {table} ON {table}.id = graph_rows.id" for table in tables)
    # The join with regimes drops no row; it lets a filter on n use the index.
    return f"""
SELECT {of_graph}, r, {phi} AS phi, phi0, {phi} - phi0 AS delta{times}
FROM graph_rows JOIN regimes ON regimes.id = regime_id {joins}
  JOIN grid JOIN well_mixed ON well_mixed.n = +graph_rows.n AND well_mixed.point = grid.point"""


def _proofs_view() -> str:
    """Return the SELECT of `proofs`. It has no join, or SQLite would copy all of it before a LEFT JOIN to it."""
    exact = {name: _exact_proof_subquery(name) for name in ExactRecord._fields if name != "below_one"}
    first = {"regime": PROVED_REGIME, "below_one": _BELOW_ONE, "slope_at_one": "slope_at_one"}
    columns = select_list(first | exact | {"method": _METHOD})
    return f"SELECT graph6, n, {columns}\nFROM graph_rows WHERE {PROVED_REGIME} IS NOT NULL"


def views(settings: Settings) -> dict[str, str]:
    """Return the SELECT of each view that a file stores, by its name."""
    return _graph_views(settings, PROVED_REGIME) | {
        "fixation": _select_at_each_point(settings, "graph6, graph_rows.n AS n", for_grouping=False),
        "proofs": _proofs_view(),
        "census": "SELECT n, grid_regime, sum(graphs) AS graphs\n"
        f"FROM census_rows JOIN regimes ON regimes.id = regime_id GROUP BY n, grid_regime{_ruled_out_sql(settings)}",
    }


def views_over_format(version: int, settings: Settings) -> dict[str, str]:
    """Return by name the SELECTs of views that make a file of an older `version` read as current, or else {}."""
    if version == FORMAT_VERSION:
        return {}
    orders = {"orders": "SELECT *, 0 AS ruled_out FROM main.orders"} if version < 3 else {}
    if version == 1:
        return orders | _views_over_format_1(settings)
    graph_rows = {"graph_rows": "SELECT *, NULL AS below_one FROM main.graph_rows"}
    return orders | graph_rows | _graph_views(settings, PROVED_REGIME)


def _views_over_format_1(settings: Settings) -> dict[str, str]:
    first_sign = "CASE substr(regime, 1, 1) WHEN 'a' THEN 1 WHEN 's' THEN -1 WHEN 'i' THEN 0 END"
    unkept = "0" if settings.keep == "all" else "grid_regime IS 'amplifier'"
    return {
        "graph_rows": f"SELECT stored.*, {first_sign} AS weak_selection_sign, regime AS proved_regime, slope_at_one,"
        " NULL AS below_one FROM main.graph_rows AS stored LEFT JOIN main.proofs USING (graph6)",
        "exact_proofs": f"SELECT graph6, {', '.join(ExactRecord._fields)} FROM main.proofs",
        "proofs": "SELECT *, 'exact' AS method FROM main.proofs",
        "census_rows": f"SELECT n, regime_id, graphs, CASE WHEN {unkept} THEN 0 ELSE graphs END AS kept"
        " FROM main.census_rows JOIN regimes ON regimes.id = regime_id",
        "proved_census_rows": "SELECT n, regime, count(*) AS graphs, count(*) AS kept FROM main.proofs GROUP BY 1, 2",
    } | _graph_views(settings, "proved_regime")


def graphs_at_point(settings: Settings, point: int) -> str:
    """Return a subquery of `graph_details` with the columns of `fixation` at one point of the grid."""
    phi = f"coalesce(phi_{point}, phi0)"
    times = "".join(f", {name}_{point} AS {name}" for name in TIME_NAMES if settings.times)
    r = f"(SELECT r FROM grid WHERE point = {point})"
    return f"""(SELECT graph_details.*, {r} AS r, {phi} AS phi, phi0, {phi} - phi0 AS delta{times}
FROM graph_details CROSS JOIN phi_rows ON phi_rows.id = row_id
  {"CROSS JOIN time_rows ON time_rows.id = row_id" if settings.times else ""}
  CROSS JOIN well_mixed ON well_mixed.n = +graph_details.n AND well_mixed.point = {point})"""


def cache_rows(settings: Settings) -> str:
    """Return the SELECT of what the cache holds. It leaves out or keeps packed what is slow to unpack in SQLite."""
    columns = {name: sql for name, sql in graph_columns(settings).items() if name not in ("rule", "init")}
    columns |= {"degree_sequence": "CAST(degree_sequence AS TEXT)", "below_one": _ENCLOSED_BELOW_ONE}
    kinds = ("phi", *TIME_NAMES) if settings.times else ("phi",)
    values = ", ".join(f"{kind}_{point}" for kind in kinds for point in range(len(settings.grid)))
    return f"""SELECT phi_rows.id AS row_id, {select_list(columns)}, slope_at_one, {values}
FROM phi_rows CROSS JOIN graph_rows ON graph_rows.id = phi_rows.id CROSS JOIN regimes ON regimes.id = regime_id
  {"CROSS JOIN time_rows ON time_rows.id = phi_rows.id" if settings.times else ""}"""
