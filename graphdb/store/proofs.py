"""This module holds the SQL that stores proofs. Everything here runs inside the caller's transaction."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterable

from graphdb.moran.regimes import regime_signs
from graphdb.store.records import CrossingRecord, ExactRecord, ProofRecord, pack_below_one, pack_regime
from graphdb.store.views import PROVED_REGIME


def add_to_proved_census(connection: sqlite3.Connection, rows: Iterable[tuple[int, str, int, int]]) -> None:
    """Add to the census of proofs. A row is an order, a regime, and the changes in its graphs and in those kept."""
    connection.executemany(
        "INSERT INTO proved_census_rows VALUES (?, ?, ?, ?) ON CONFLICT (n, regime)"
        " DO UPDATE SET graphs = graphs + excluded.graphs, kept = kept + excluded.kept",
        rows,
    )


def add_exact_proofs_and_crossings(connection: sqlite3.Connection, proofs: list[ProofRecord]) -> None:
    """Store the parts of these proofs that a graph's own row has no room for: exact functions and crossings."""
    exact = [(proof.graph6, *proof.exact) for proof in proofs if proof.exact]
    connection.executemany("INSERT INTO exact_proofs VALUES (?, ?, ?, ?, ?, ?)", exact)
    crossings = [(proof.graph6, *root) for proof in proofs for root in proof.crossings]
    connection.executemany("INSERT INTO crossings VALUES (?, ?, ?, ?, ?, ?)", crossings)


def set_proofs(connection: sqlite3.Connection, proofs: dict[int, ProofRecord]) -> list[str]:
    """Store and count proofs by row id, for graphs with no exact one. Return the names whose old regime differed."""
    changes: Counter[tuple[int, str]] = Counter()
    contradicted = []
    for row_id, proof in proofs.items():
        (old,) = connection.execute(f"SELECT {PROVED_REGIME} FROM graph_rows WHERE id = ?", [row_id]).fetchone()
        if old is not None:
            changes[proof.n, old] -= 1
            if old != proof.regime:
                contradicted.append(proof.graph6)
            if "-" in old:
                connection.execute("DELETE FROM crossings WHERE graph6 = ?", [proof.graph6])
        changes[proof.n, proof.regime] += 1
        connection.execute(
            "UPDATE graph_rows SET weak_selection_sign = ?, proved_regime = ?, slope_at_one = ? WHERE id = ?",
            [regime_signs(proof.regime)[0], pack_regime(proof.regime), proof.slope_at_one, row_id],
        )
        if proof.below_one is not None:
            signs = pack_below_one(proof.below_one)
            connection.execute("UPDATE graph_rows SET below_one = ? WHERE id = ?", [signs, row_id])
    add_to_proved_census(connection, ((*key, change, change) for key, change in changes.items()))
    add_exact_proofs_and_crossings(connection, list(proofs.values()))
    return contradicted


def missing_exact_proofs(connection: sqlite3.Connection, source: str) -> dict[int, ProofRecord]:
    """Return the exact proofs in the schema `source`, of any format, that `main` lacks, by their ids in `main`."""
    wanted = "orbits IS NOT NULL AND graph6 NOT IN (SELECT graph6 FROM main.exact_proofs)"
    rows = connection.execute(
        f"SELECT id, graph6, found.n, regime, found.slope_at_one, found.{', found.'.join(ExactRecord._fields)}"
        f" FROM {source}.proofs AS found JOIN main.graph_rows USING (graph6) WHERE {wanted}"
    ).fetchall()
    crossings, names = defaultdict(list), {row[1] for row in rows}
    for name, *root in connection.execute(f"SELECT * FROM {source}.crossings") if rows else ():
        if name in names:
            crossings[name].append(CrossingRecord(*root))
    return {
        row_id: ProofRecord(name, n, regime, slope, crossings[name], ExactRecord(*exact))
        for row_id, name, n, regime, slope, *exact in rows
    }
