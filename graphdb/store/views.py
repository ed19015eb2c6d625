"""The views that users query. docs/schema.md describes them."""

from graphdb.moran.regimes import regime_name
from graphdb.store.records import SIGNS_BY_WORD, SOLVERS, TIME_NAMES, ExactRecord
from graphdb.store.settings import Settings

# Undoes pack_regime. An index on this very expression serves the filters on `regime`.
_WORDS = " ".join(f"WHEN {code} THEN '{regime_name(code)}'" for code in (1, -1, 0))
PROVED_REGIME = f"CASE proved_regime {_WORDS} ELSE proved_regime END"
_METHOD = "CASE WHEN graph6 IN (SELECT graph6 FROM exact_proofs) THEN 'exact' ELSE 'enclosure' END"
_SIGN_WORDS = " ".join(f"WHEN {sign} THEN '{word}'" for word, sign in SIGNS_BY_WORD.items())


def _of_exact_proof(column: str) -> str:
    return f"(SELECT {column} FROM exact_proofs WHERE exact_proofs.graph6 = graph_rows.graph6)"


# An exact proof keeps these signs in its own table, and an enclosure in the graph's row, by pack_below_one.
_BELOW_ONE = f"coalesce({_of_exact_proof('below_one')}, CASE below_one {_SIGN_WORDS} ELSE below_one END)"


def _graph_columns(settings: Settings, regime: str) -> str:
    degrees = "degree_sequence"  # stored as the digits of an integer where they fit
    for digit in range(1, 10):
        degrees = f"replace({degrees}, '{digit}', '{digit},')"
    solver = " ".join(f"WHEN {index} THEN '{name}'" for index, name in enumerate(SOLVERS))
    # A rounded order of a group is stored as an integer if it fits one, and must not be shown as one.
    return f"""graph6, graph_rows.n AS n, edges, grid_regime, suppressor_candidate, amplifier_candidate, isothermal,
  CASE solver {solver} END AS solver,
  error_bound, min_delta, max_delta, strong_selection_sign,
  CASE typeof(degree_sequence) WHEN 'text' THEN degree_sequence ELSE rtrim({degrees}, ',') END
    AS degree_sequence, min_degree, max_degree,
  1.0 * (graph_rows.n * degree_squares - {1 if settings.directed else 4} * edges * edges)
    / (graph_rows.n * graph_rows.n) AS degree_variance,
  temperature_variance, triangles, diameter, bipartite,
  CASE WHEN automorphisms < 1e15 THEN automorphisms ELSE 1.0 * automorphisms END AS automorphisms,
  '{settings.model.rule}' AS rule, '{settings.model.init}' AS init, weak_selection_sign,
  {regime} AS proved_regime"""


def _ruled_out(settings: Settings) -> str:
    """Rows with no regime, so that a census still adds up to the whole order."""
    return "\nUNION ALL SELECT n, NULL, ruled_out FROM orders WHERE ruled_out > 0" * (settings.keep == "suppressors")


def _graph_views(settings: Settings, regime: str) -> dict[str, str]:
    columns, source = _graph_columns(settings, regime), "FROM graph_rows JOIN regimes ON regimes.id = regime_id"
    return {
        "graphs": f"SELECT {columns}\n{source}",
        "suppressor_candidates": "SELECT * FROM graphs WHERE suppressor_candidate = 1",
        "amplifier_candidates": "SELECT * FROM graphs WHERE amplifier_candidate = 1",
        "graph_details": f"""SELECT {columns}, {regime} AS regime, slope_at_one,
  CASE WHEN proved_regime IS NOT NULL THEN {_METHOD} END AS method, graph_rows.id AS row_id, regime_id,
  {_BELOW_ONE} AS below_one\n{source}""",
        "graph_values": _at_each_point(settings, columns),
        "proved_census": f"SELECT n, regime, graphs FROM proved_census_rows WHERE graphs > 0{_ruled_out(settings)}",
    }


def _at_each_point(settings: Settings, graph_columns: str) -> str:
    """Return a SELECT with a row for each graph and r, which has `graph_columns` and then the values."""

    def at_point(prefix: str) -> str:
        branches = " ".join(f"WHEN {point} THEN {prefix}_{point}" for point in range(len(settings.grid)))
        return f"CASE grid.point {branches} END"

    phi = f"coalesce({at_point('phi')}, phi0)"
    times = "".join(f", {at_point(name)} AS {name}" for name in TIME_NAMES) if settings.times else ""
    # The join with regimes drops no row; it lets a filter on n use the index.
    return f"""
SELECT {graph_columns}, r, {phi} AS phi, phi0, {phi} - phi0 AS delta{times}
FROM graph_rows JOIN regimes ON regimes.id = regime_id
  JOIN phi_rows ON phi_rows.id = graph_rows.id
  {"JOIN time_rows ON time_rows.id = graph_rows.id" if settings.times else ""}
  JOIN grid JOIN well_mixed ON well_mixed.n = +graph_rows.n AND well_mixed.point = grid.point"""


def _proofs() -> str:
    """With no join in it, since SQLite would copy all of such a view before a LEFT JOIN to it."""
    exact = [f"{_of_exact_proof(name)} AS {name}" for name in ExactRecord._fields if name != "below_one"]
    columns = ",\n  ".join(
        [f"{PROVED_REGIME} AS regime", f"{_BELOW_ONE} AS below_one", "slope_at_one", *exact, f"{_METHOD} AS method"]
    )
    return f"SELECT graph6, n, {columns}\nFROM graph_rows WHERE {PROVED_REGIME} IS NOT NULL"


def views(settings: Settings) -> dict[str, str]:
    return _graph_views(settings, PROVED_REGIME) | {
        "fixation": _at_each_point(settings, "graph6, graph_rows.n AS n"),
        "proofs": _proofs(),
        "census": "SELECT n, grid_regime, sum(graphs) AS graphs\n"
        f"FROM census_rows JOIN regimes ON regimes.id = regime_id GROUP BY n, grid_regime{_ruled_out(settings)}",
    }


def views_over_format(version: int, settings: Settings) -> dict[str, str]:
    """Temporary views, which hide an older file's own names and make it read like the current format."""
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
    """`graph_details` with the columns of `fixation` at one point of the grid, as a table to select from."""
    phi = f"coalesce(phi_{point}, phi0)"
    times = "".join(f", {name}_{point} AS {name}" for name in TIME_NAMES) * settings.times
    r = f"(SELECT r FROM grid WHERE point = {point})"
    return f"""(SELECT graph_details.*, {r} AS r, {phi} AS phi, phi0, {phi} - phi0 AS delta{times}
FROM graph_details CROSS JOIN phi_rows ON phi_rows.id = row_id
  {"CROSS JOIN time_rows ON time_rows.id = row_id" * settings.times}
  CROSS JOIN well_mixed ON well_mixed.n = +graph_details.n AND well_mixed.point = {point})"""
