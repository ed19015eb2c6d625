"""This module says why an answer from a database may leave out graphs: they were not stored, or not proved."""

import shlex
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from graphdb.errors import counted, warn_caller
from graphdb.graphs.geng import WHOLE
from graphdb.store.records import OrderStatus
from graphdb.store.settings import Settings
from graphdb.store.views import PROVED_REGIME, UNKNOWN_SIGN

Statuses = dict[int, OrderStatus]
Fetch = Callable[[str, Sequence[Any]], list[Any]]

_FROM_PROOF = {"proofs", "crossings", "proved_census", "proved_regime", "regime", "slope_at_one", "method"}
_FROM_EXACT_PROOF = {"orbits", "degree", "numerator", "denominator"}
_FROM_GRID = {"grid_regime", "min_delta", "max_delta", "suppressor_candidate", "amplifier_candidate"}
_EXACT = "exact_proofs CROSS JOIN graph_rows USING (graph6)"


def _note_on_unkept_graphs(settings: Settings) -> str:
    if settings.keep == "suppressors":
        return "only suppressors are kept in this database; the graphs that were ruled out have no row and no regime"
    unkept = "plain amplifiers" if settings.keeps_by_proof else "amplifier candidates"
    return f"{unkept} are not kept in this database; only `census` and `proved_census` count them"


def gaps(path: Path, settings: Settings, statuses: Statuses, orders: Sequence[int], unkept: bool) -> list[str]:
    """Return a note on each missing or incomplete order (of all, if none is given). `unkept` adds any on --keep."""
    notes = []
    for n in orders or statuses:
        status = statuses.get(n)
        if status is None:
            notes.append(f"order {n} is missing from {path}")
        elif not status.complete:
            total = f"{status.graphs:,} of {counted(status.expected)}" if status.expected else counted(status.graphs)
            share = f" (this is shard {settings.shard})" if settings.shard != WHOLE else ""
            notes.append(f"order {n} is incomplete: {total}{share}")
    return [*notes, _note_on_unkept_graphs(settings)] if unkept and settings.keep != "all" else notes


def why_absent(path: Path, settings: Settings, statuses: Statuses, order: int, was_imported: bool) -> str:
    """Return why a graph has no row, as the rest of a sentence that begins with its name."""
    gap = "".join(f": {note}" for note in gaps(path, settings, statuses, [order], unkept=False))
    if order not in statuses or settings.keep == "all":
        return f"is not found in {path}{gap}"
    if not (statuses[order].complete or was_imported):
        return f"is either not kept in {path} or not evaluated{gap}"
    if settings.keep == "suppressors":
        return f"is not kept in {path}: it was ruled out as a suppressor, and `graphdb prove` gives its regime"
    return f"is not kept in {path}: it is an amplifier candidate"


def with_warning_of_proof_count(batches: Iterable[list[Any]], wanted: str) -> Iterator[list[Any]]:
    """Yield the batches without their last column, the proved regime. After any rows, warn how many had `wanted`."""
    regimes: Counter[str | None] = Counter()
    for batch in batches:
        regimes.update(row[-1] for row in batch)
        yield [row[:-1] for row in batch]
    if total := regimes.total():
        unproved = f", and {regimes[None]:,} with no proof" if None in regimes else ""
        proved = f"proved {wanted}s among them: {regimes[wanted]:,} of {total:,}{unproved}"
        warn_caller([f"these are candidates, from the grid; {proved}; --proved-regime {wanted} lists those"])


def missing_value_warnings(
    path: Path, settings: Settings, fetch: Fetch, read: set[str], orders: Sequence[int], regimes: Sequence[str] | None
) -> Iterator[str]:
    """Yield warnings of the columns or tables in `read` that graphs of these orders and proved `regimes` lack."""
    of_orders = f"n IN ({', '.join(map(str, orders))})"
    among_regimes = "IS NOT 0" if regimes is None else f"IN ({', '.join('?' * len(regimes))})"

    def total(column: str, census: str, condition: str = "1", values: Sequence[str] = ()) -> int:
        return int(fetch(f"SELECT total({column}) FROM {census} WHERE {of_orders} AND {condition}", values)[0][0])

    def count(condition: str, source: str = "graph_rows") -> int:
        # The plus makes SQLite use the small index on the condition, and not the large one on regimes.
        return total("1", source, f"{condition} AND +({PROVED_REGIME}) {among_regimes}", regimes or ())

    def warning(names: set[str], graphs: int, lacking: str, remedy: str) -> Iterator[str]:
        if graphs:
            yield f"a test or count of {', '.join(sorted(names))} leaves out {counted(graphs)} {lacking}; {remedy}"

    def filled_by(option: str) -> str:
        return f"`graphdb prove --db {shlex.quote(str(path))} {option}` fills it in"

    stored = total("kept", "census_rows")
    unproved = stored - total("kept", "proved_census_rows")
    if regimes is not None:
        stored = total("kept", "proved_census_rows", f"regime {among_regimes}", regimes)
    if names := read & _FROM_PROOF:
        yield from warning(names, unproved, "with no proof", filled_by("--method enclosure"))
    if names := read & {"proved_census"}:
        lost = total("graphs - kept", "census_rows") - total("graphs - kept", "proved_census_rows")
        yield from warning(names, lost, "neither proved nor kept", "only `graphdb build` on a new file can add them")
    if names := read & {"below_one"}:
        known = count("below_one IS NOT NULL") + count("graph_rows.below_one IS NULL", _EXACT)
        yield from warning(names, stored - known, "with no proof for r < 1", filled_by("--below-one"))
    if names := read & _FROM_EXACT_PROOF:
        yield from warning(names, stored - count("1", _EXACT), "with no exact proof", filled_by("--method exact"))
    if names := read & {"numerator", "denominator"}:
        remedy = "`graphdb prove GRAPH --format json` prints it"
        yield from warning(names, count("numerator IS NULL", _EXACT), "whose Φ is too long to store", remedy)
    for name in sorted(read & {"weak_selection_sign", "strong_selection_sign"}):
        remedy = filled_by("--method enclosure") if name.startswith("weak") else "`graphdb prove GRAPH` may settle it"
        yield from warning({name}, count(f"{UNKNOWN_SIGN} AND {name} IS NULL"), "whose sign is not known", remedy)
    if (names := read & _FROM_GRID) and settings.grid[-1] <= 1:
        yield from warning(names, stored, "with no value above r = 1", "that needs `graphdb build` with another --grid")
