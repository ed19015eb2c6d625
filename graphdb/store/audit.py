"""The SQL behind `verify`: does the file agree with itself?"""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from graphdb.graphs.geng import CONNECTED_GRAPHS
from graphdb.store.database import Database
from graphdb.store.records import regime_row

_ORPHANS = {
    "graphs have no values": "graph_rows WHERE id NOT IN (SELECT id FROM phi_rows)",
    "rows of values belong to no graph": "phi_rows WHERE id NOT IN (SELECT id FROM graph_rows)",
    "proofs belong to no graph": "proofs WHERE graph6 NOT IN (SELECT graph6 FROM graph_rows)",
    "crossings belong to no proof": "crossings WHERE graph6 NOT IN (SELECT graph6 FROM proofs)",
}


def integrity_problems(database: Database) -> list[str]:
    return [f"SQLite: {line}" for (line,) in database.fetch("PRAGMA integrity_check(10)") if line != "ok"]


def count_problems(database: Database) -> Iterator[str]:
    settings, orders = database.settings, database.orders()
    census = {(n, regime): count for n, regime, count in database.fetch("SELECT * FROM census_rows")}
    query = "SELECT n, regime_id, count(*) FROM graph_rows GROUP BY regime_id, n"
    stored = {(n, regime): count for n, regime, count in database.fetch(query)}
    regimes = {row[0]: row for row in database.fetch("SELECT * FROM regimes")}
    totals: Counter[int] = Counter()
    for key in sorted(census.keys() | stored.keys()):
        n, regime = key
        row = regime_row(regime, settings.grid[-1] > 1)
        totals[n] += census.get(key, 0)
        if regimes.get(regime) != row:
            yield f"the name or the flags of the regime {row[1]} are wrong"
        if stored.get(key, 0) != (wanted := census.get(key, 0) * settings.keeps(row[1])):
            yield f"order {n} should have {wanted:,} rows of the regime {row[1]}, but has {stored.get(key, 0):,}"
    for n in sorted(totals.keys() | orders.keys()):
        status = orders.get(n)
        if status is None or status.graphs != totals[n]:
            yield f"the census of order {n} counts {totals[n]:,} graphs, which is not the number evaluated"
        elif status.complete and totals[n] != CONNECTED_GRAPHS.get(n):
            yield f"order {n} is marked complete with {totals[n]:,} graphs, which is not the known count"
    times = {"graphs have no times": "graph_rows WHERE id NOT IN (SELECT id FROM time_rows)"}
    for problem, rows in (_ORPHANS | (times if settings.times else {})).items():
        if count := database.fetch(f"SELECT count(*) FROM {rows}")[0][0]:
            yield f"{count:,} {problem}"


def stored_grid(database: Database) -> list[float]:
    return [r for (r,) in database.fetch("SELECT r FROM grid ORDER BY point")]


def stored_phi0(database: Database, order: int) -> tuple[float, ...]:
    return tuple(phi0 for (phi0,) in database.fetch("SELECT phi0 FROM well_mixed WHERE n = ? ORDER BY point", [order]))


def _with_phi0(stored: Sequence[float | None], phi0: Sequence[float]) -> list[float]:
    return [default if value is None else value for value, default in zip(stored, phi0, strict=True)]


def flags_and_values(database: Database, order: int) -> Iterator[list[Any]]:
    """Batches of (id, regime_id, min_delta, max_delta, min_degree, max_degree, Φ at each point)."""
    phi0 = stored_phi0(database, order)
    values = "".join(f", coalesce(phi_{point}, ?)" for point in range(len(phi0)))
    statement = (
        f"SELECT graph_rows.id, regime_id, min_delta, max_delta, min_degree, max_degree{values}"
        " FROM regimes CROSS JOIN graph_rows ON regimes.id = regime_id"
        " JOIN phi_rows ON phi_rows.id = graph_rows.id WHERE n = ?"
    )
    return iter(database.sql(statement, [*phi0, order]).batches)


def graph6_of(database: Database, graph_id: int) -> str | None:
    rows = database.fetch("SELECT graph6 FROM graph_rows WHERE id = ?", [graph_id])
    return rows[0][0] if rows else None


def sample_ids(database: Database, size: int, seed: int | None) -> list[int]:
    ids = range(1, database.fetch("SELECT coalesce(max(id), 0) FROM graph_rows")[0][0] + 1)
    return sorted(random.Random(seed).sample(ids, min(size, len(ids))))


def stored_record(database: Database, graph_id: int) -> tuple[dict[str, Any], list[Any], list[Any]] | None:
    """A graph's columns, values and times, as they are stored; None if any is missing."""
    found = database.sql("SELECT * FROM graph_rows WHERE id = ?", [graph_id])
    rows, values = list(found), database.fetch("SELECT * FROM phi_rows WHERE id = ?", [graph_id])
    times = database.fetch("SELECT * FROM time_rows WHERE id = ?", [graph_id]) if database.settings.times else [()]
    if not (rows and values and times):
        return None
    row = dict(zip(found.columns, rows[0], strict=True))
    return row, _with_phi0(values[0][1:], stored_phi0(database, row["n"])), list(times[0][1:])


def proofs_with_values(database: Database) -> Iterator[tuple[str, str, int | None, list[Any], list[Any]]]:
    """For each proof: graph6, regime, the strong-selection sign, the crossings, and Δ at each point."""
    statement = (
        "SELECT graph6, regime, strong_selection_sign, graph_rows.n, phi_rows.*"
        " FROM proofs JOIN graph_rows USING (graph6) JOIN phi_rows ON phi_rows.id = graph_rows.id"
    )
    phi0 = {order: stored_phi0(database, order) for order in database.orders()}
    for name, regime, strong_sign, order, _, *phi in database.sql(statement):
        crossings = database.fetch("SELECT r_low, r, r_high FROM crossings WHERE graph6 = ? ORDER BY r", [name])
        pairs = zip(_with_phi0(phi, phi0[order]), phi0[order], strict=True)
        yield name, regime, strong_sign, crossings, [value - well_mixed for value, well_mixed in pairs]
