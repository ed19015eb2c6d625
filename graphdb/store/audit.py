"""This module holds the SQL with which `verify` and `merge` check that a file agrees with itself."""

import random
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from graphdb.graphs.geng import known_counts
from graphdb.moran.regimes import AMPLIFIER
from graphdb.store.database import Database
from graphdb.store.records import row_of_regimes_table
from graphdb.store.views import PROVED_REGIME

_ORPHANS = {
    "graphs have no values": "graph_rows WHERE id NOT IN (SELECT id FROM phi_rows)",
    "rows of values belong to no graph": "phi_rows WHERE id NOT IN (SELECT id FROM graph_rows)",
    "exact proofs belong to no graph": "exact_proofs WHERE graph6 NOT IN"
    " (SELECT graph6 FROM exact_proofs JOIN graph_rows USING (graph6) WHERE proved_regime IS NOT NULL)",
    "crossings belong to no proof that has any": "crossings WHERE graph6 NOT IN"
    " (SELECT graph6 FROM proofs WHERE regime LIKE '%-%')",
}


def integrity_problems(database: Database) -> list[str]:
    return [f"SQLite: {line}" for (line,) in database.fetch("PRAGMA integrity_check(10)") if line != "ok"]


def _counted_and_stored(database: Database, census: str, recount: str) -> Iterator[tuple[Any, ...]]:
    """Yield (order, regime, graphs, kept, stored): the table `census`, with the count from the SQL `recount`."""
    counted = {(n, regime): counts for n, regime, *counts in database.fetch(f"SELECT * FROM {census}")}
    stored = {(n, regime): count for n, regime, count in database.fetch(recount)}
    for key in sorted(counted.keys() | stored.keys()):
        yield *key, *counted.get(key, (0, 0)), stored.get(key, 0)


def _census_problems(database: Database) -> Iterator[str]:
    settings, orders = database.settings, database.orders()
    recount = "SELECT n, regime_id, count(*) FROM main.graph_rows GROUP BY regime_id, n"
    regimes = {row[0]: row for row in database.fetch("SELECT * FROM regimes")}
    totals = Counter({n: status.ruled_out for n, status in orders.items()})
    for n, regime, graphs, kept, stored in _counted_and_stored(database, "census_rows", recount):
        row = row_of_regimes_table(regime, settings.grid)
        totals[n] += graphs
        if regimes.get(regime) != row:
            yield f"the name or the flags of the regime {row[1]} are wrong"
        for wanted in {kept, graphs if settings.keeps(row[1]) else kept} - {stored}:
            yield f"order {n} should have {wanted:,} rows of the regime {row[1]}, but has {stored:,}"
    for n in sorted(totals.keys() | orders.keys()):
        status = orders.get(n)
        if status is None or status.graphs != totals[n]:
            yield f"the census of order {n} counts {totals[n]:,} graphs, which is not the number evaluated"
        elif status.complete and totals[n] != known_counts(settings.directed).get(n):
            yield f"order {n} is marked complete with {totals[n]:,} graphs, which is not the known count"


def _proved_census_problems(database: Database) -> Iterator[str]:
    recount = "SELECT n, regime, count(*) FROM proofs GROUP BY regime, n"
    unkept = Counter(dict(database.fetch("SELECT n, sum(graphs - kept) FROM census_rows GROUP BY n")))
    for n, regime, graphs, kept, stored in _counted_and_stored(database, "proved_census_rows", recount):
        may_be_unkept = unkept[n] if regime == AMPLIFIER or not database.settings.keeps_by_proof else 0
        if stored != kept or not 0 <= graphs - kept <= may_be_unkept:
            yield f"the proved census of order {n} does not match the {stored:,} proofs of {regime}"


def bookkeeping_problems(database: Database) -> Iterator[str]:
    """Yield each way in which the censuses disagree with the stored rows, or rows lack their counterparts."""
    yield from _census_problems(database)
    yield from _proved_census_problems(database)
    times = {"graphs have no times": "graph_rows WHERE id NOT IN (SELECT id FROM time_rows)"}
    for problem, rows in (_ORPHANS | (times if database.settings.times else {})).items():
        if count := database.fetch(f"SELECT count(*) FROM {rows}")[0][0]:
            yield f"{count:,} {problem}"


def stored_grid(database: Database) -> list[float]:
    return [r for (r,) in database.fetch("SELECT r FROM grid ORDER BY point")]


def stored_phi0(database: Database, order: int) -> tuple[float, ...]:
    return tuple(phi0 for (phi0,) in database.fetch("SELECT phi0 FROM well_mixed WHERE n = ? ORDER BY point", [order]))


# The sign of a proved regime that is one word; 2 for one of several words.
_PLAIN_SIGN = (
    "CASE regime WHEN 'amplifier' THEN 1 WHEN 'suppressor' THEN -1 WHEN 'isothermal' THEN 0 ELSE 2 * (regime != '') END"
)
FLAGS = {
    **{name: name for name in ("row_id", "regime_id", "min_delta", "max_delta", "min_degree", "max_degree")},
    **{name: name for name in ("weak_selection_sign", "strong_selection_sign", "slope_at_one")},
    "plain_sign": _PLAIN_SIGN,
}


def flags_and_values(database: Database, order: int) -> Iterator[list[Any]]:
    """Return batches of rows, one for each stored graph of an order: its FLAGS, and then Φ at each r of the grid."""
    phi0 = stored_phi0(database, order)
    columns = ", ".join([*FLAGS.values(), *(f"coalesce(phi_{point}, ?)" for point in range(len(phi0)))])
    statement = f"SELECT {columns} FROM graph_details CROSS JOIN phi_rows ON phi_rows.id = row_id WHERE n = ?"
    return iter(database.stream(statement, [*phi0, order]).batches)


def proofs_with_crossings(database: Database) -> Iterator[tuple[Any, ...]]:
    """Yield a tuple per proof: graph6, regime, weak and strong sign, slope, all (r_low, r, r_high), and Δ at each r."""
    statement = (
        "SELECT graph6, regime, weak_selection_sign, strong_selection_sign, slope_at_one, r_low, r, r_high, n,"
        " phi_rows.* FROM graph_details CROSS JOIN phi_rows ON phi_rows.id = row_id"
        " LEFT JOIN crossings USING (graph6) WHERE regime NOT IN ('amplifier', 'suppressor', 'isothermal')"
    )
    phi0 = {order: stored_phi0(database, order) for order in database.orders()}
    for facts, group in groupby(database.stream(statement), lambda row: row[:5]):
        rows = list(group)
        order, _, *phi = rows[0][8:]
        deltas = [0 if value is None else value - base for value, base in zip(phi, phi0[order], strict=True)]
        yield *facts, sorted(row[5:8] for row in rows if row[5] is not None), deltas


def graph6_by_id(database: Database, graph_id: int) -> str | None:
    rows = database.fetch("SELECT graph6 FROM graph_rows WHERE id = ?", [graph_id])
    return rows[0][0] if rows else None


def random_row_ids(database: Database, size: int, seed: int | None) -> list[int]:
    ids = range(1, database.fetch("SELECT coalesce(max(id), 0) FROM graph_rows")[0][0] + 1)
    return sorted(random.Random(seed).sample(ids, min(size, len(ids))))


class StoredRecord(NamedTuple):
    row: dict[str, Any]  # of graph_rows, with the proved `regime` as text
    phi: list[float]
    times: list[float]
    crossings: list[tuple[float, float]]
    below_one: str | None


def stored_record(database: Database, graph_id: int) -> StoredRecord | None:
    """Return what is stored of one graph, or None if it lacks its row, its values, or times that it should have."""
    found = database.stream(f"SELECT *, {PROVED_REGIME} AS regime FROM graph_rows WHERE id = ?", [graph_id])
    rows, values = list(found), database.fetch("SELECT * FROM phi_rows WHERE id = ?", [graph_id])
    times = database.fetch("SELECT * FROM time_rows WHERE id = ?", [graph_id]) if database.settings.times else [()]
    if not (rows and values and times):
        return None
    row = dict(zip(found.columns, rows[0], strict=True))
    pairs = zip(values[0][1:], stored_phi0(database, row["n"]), strict=True)
    phi = [phi0 if value is None else value for value, phi0 in pairs]
    crossings = database.fetch("SELECT r_low, r_high FROM crossings WHERE graph6 = ? ORDER BY r", [row["graph6"]])
    ((below_one,),) = database.fetch("SELECT below_one FROM graph_details WHERE row_id = ?", [graph_id])
    return StoredRecord(row, phi, list(times[0][1:]), crossings, below_one)
