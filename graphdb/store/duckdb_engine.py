"""This module runs a user's statement in DuckDB, on views of the cache that have the documented names and columns."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from graphdb.errors import GraphdbError, InputError, import_extra, warn_caller
from graphdb.store.cache_folder import cache_path, duckdb_pattern
from graphdb.store.export import arrow_table
from graphdb.store.records import TIME_NAMES
from graphdb.store.results import Rows
from graphdb.store.settings import Settings
from graphdb.store.statement import Bindings, with_numbered_parameters
from graphdb.store.views import PUBLIC_TABLES, cache_rows, graph_columns, select_list

Stream = Callable[[str], Rows]

OFFLINE: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "temp_directory": "",
}
_LIKE_SQLITE = "SET integer_division = true; SET default_null_order = 'nulls_first_on_asc_last_on_desc'"
_MAX_UNCACHED = 50_000  # so few graphs are copied into memory in about a second
_DIFFERENCES = {
    "like": "LIKE minds the case of letters in DuckDB, unlike in SQLite; ILIKE does not",
    "real|float": "a REAL has only 7 digits in DuckDB; cast to DOUBLE",
    "int|integer|bigint": "DuckDB rounds in a cast to an integer, where SQLite truncates; trunc() does that",
}


def phi0_lookup_sql(stream: Stream, point: int) -> str:
    """Read Φ0 at one point of the grid by a query through `stream`, and return a CASE in SQL that maps n to it."""
    by_order = stream(f"SELECT n, phi0 FROM well_mixed WHERE point = {point} ORDER BY n DESC")
    return f"CASE n {' '.join(f'WHEN {n} THEN {phi0:.17e}' for n, phi0 in by_order)} WHEN 0 THEN 0e0 END"


def _views_over_cache(stream: Stream, settings: Settings) -> dict[str, str]:
    columns, model = {name: name for name in graph_columns(settings)}, settings.model
    stored = ", ".join(name for name in columns if name not in ("rule", "init"))
    degrees = "if(degree_sequence LIKE '%,%', degree_sequence, array_to_string(split(degree_sequence, ''), ','))"
    columns |= {"rule": f"'{model.rule}'", "init": f"'{model.init}'", "degree_sequence": degrees}
    if not list(stream("SELECT 1 FROM orders WHERE n > 17")):  # 17! is below 10^15, so every group's order is exact
        columns["automorphisms"] = "CAST(automorphisms AS BIGINT)"
    graphs, times = select_list(columns), TIME_NAMES if settings.times else ()
    # A filter on r drops whole branches of this union, so that DuckDB reads only the columns for that r.
    points = " UNION ALL ".join(
        f"SELECT {stored}, {float(r):.17e} AS r, {phi0_lookup_sql(stream, point)} AS phi0,"
        f" {select_list({name: f'{name}_{point}' for name in ('phi', *times)})} FROM cache"
        for point, r in enumerate(settings.grid)
    )
    values = ", ".join(["r, coalesce(phi, phi0) AS phi, phi0, coalesce(phi - phi0, 0) AS delta", *times])
    return {
        "graphs": f"SELECT {graphs} FROM cache",
        "suppressor_candidates": f"SELECT {graphs} FROM cache WHERE suppressor_candidate = 1",
        "amplifier_candidates": f"SELECT {graphs} FROM cache WHERE amplifier_candidate = 1",
        "fixation": f"SELECT graph6, n, {values} FROM ({points})",
        "graph_values": f"SELECT {graphs}, {values} FROM ({points})",
        "proofs": """SELECT graph6, n, proved_regime AS regime, coalesce(exact.below_one, cache.below_one) AS below_one,
            slope_at_one, orbits, degree, numerator, denominator, if(orbits IS NULL, 'enclosure', 'exact') AS method
            FROM cache LEFT JOIN exact_proofs AS exact USING (graph6) WHERE proved_regime IS NOT NULL""",
    }


def _define_tables_and_lock_down(duck: Any, path: Path, settings: Settings, stream: Stream, names: set[str]) -> None:
    """Define the named tables, and shut DuckDB off from all files but the cache. Raise if a needed cache is absent."""
    views, cache = _views_over_cache(stream, settings), cache_path(path)
    duck.execute("SET enable_progress_bar = false; SET parquet_metadata_cache = true")
    if names & views.keys() and cache.is_file():
        file, pattern = (text.replace("'", "''") for text in (str(cache), duckdb_pattern(cache)))
        duck.execute(f"SET allowed_paths = ['{file}', '{pattern}']")
        duck.execute(f"CREATE VIEW cache AS FROM read_parquet('{pattern}', hive_partitioning = false)")
    elif names & views.keys():
        if list(stream(f"SELECT 1 FROM phi_rows WHERE id > {_MAX_UNCACHED} LIMIT 1")):
            raise InputError(f"{path} has no cache, or has changed since; run `graphdb cache` with the same --db")
        duck.register("cache", arrow_table(stream(cache_rows(settings))))
    for name in (names - views.keys()) | ({"exact_proofs"} if "proofs" in names else set()):
        duck.register(name, arrow_table(stream(f"SELECT * FROM {name}")))
    for name in names & views.keys():
        duck.execute(f"CREATE VIEW {name} AS {views[name]}")
    duck.execute("SET enable_external_access = false; SET python_enable_replacements = false")
    duck.execute("SET lock_configuration = true")


@contextmanager
def _explaining_duckdb_errors(duckdb: Any) -> Iterator[None]:
    try:
        yield
    except (duckdb.Error, RuntimeError, UnicodeError) as error:
        message = " ".join(str(error).partition("\n\n")[0].split())[:300]
        if "interrupted" in message.lower():
            raise KeyboardInterrupt from None
        if isinstance(error, duckdb.PermissionException):
            raise InputError("a statement can read only the database's tables, and no file or address") from error
        if isinstance(error, duckdb.IOException) or ".parquet" in message:
            raise GraphdbError(f"{message}; if the cache is damaged, `graphdb cache --remove` deletes it") from error
        advice = f"; the tables are {', '.join(PUBLIC_TABLES)}" if "Table with name" in message else ""
        raise InputError(f"SQL error in DuckDB: {message}{advice}") from error


def _as_sqlite_value(value: Any) -> Any:
    """Return a value of DuckDB's as one of the types that SQLite has, or as a list of them."""
    if isinstance(value, list):
        return list(map(_as_sqlite_value, value))
    if isinstance(value, bool | Decimal):
        return int(value) if isinstance(value, bool) else float(value)
    return value if isinstance(value, int | float | str | bytes | None) else str(value)


def run_select(path: Path, settings: Settings, stream: Stream, statement: str, values: Bindings) -> Rows:
    """Run one SELECT in DuckDB, warn where its dialect differs, and return the rows. `stream` runs SQL in SQLite."""
    duckdb, words = import_extra("duckdb", "explore"), set(re.findall(r"\w+", statement.lower()))
    if isinstance(values, Mapping):
        statement, values = with_numbered_parameters(statement, values, "$")
    with _explaining_duckdb_errors(duckdb):
        duck = duckdb.connect(config=OFFLINE).execute(_LIKE_SQLITE)  # DuckDB 1.2 refuses these in `config`
        _define_tables_and_lock_down(duck, path, settings, stream, words & set(PUBLIC_TABLES))
        if [found.type for found in duck.extract_statements(statement)] != [duckdb.StatementType.SELECT]:
            raise InputError("the database is open read-only, and DuckDB takes exactly one SELECT")
        duck.execute(statement, values or None)
    warn_caller(text for names, text in _DIFFERENCES.items() if words & set(names.split("|")))
    is_plain = {str(column[1]) for column in duck.description} <= {"BIGINT", "INTEGER", "DOUBLE", "VARCHAR"}

    def batches() -> Iterator[list[Any]]:
        with closing(duck), _explaining_duckdb_errors(duckdb):
            while batch := duck.fetchmany(2000):
                yield batch if is_plain else [tuple(map(_as_sqlite_value, row)) for row in batch]

    return Rows([column[0] for column in duck.description], batches())
