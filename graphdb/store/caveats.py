"""This module says why an answer from a database may hold fewer graphs, or promise less, than it seems to."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from graphdb.errors import counted, warn_caller
from graphdb.graphs.geng import WHOLE
from graphdb.store.records import OrderStatus
from graphdb.store.settings import Settings

Statuses = dict[int, OrderStatus]


def _unkept(settings: Settings) -> str:
    if settings.keep == "suppressors":
        return "only suppressors are kept in this database; the graphs that were ruled out have no row and no regime"
    unkept = "plain amplifiers" if settings.keeps_by_proof else "amplifier candidates"
    return f"{unkept} are not kept in this database; only `census` and `proved_census` count them"


def gaps(path: Path, settings: Settings, statuses: Statuses, orders: Sequence[int], unkept: bool) -> list[str]:
    """Return why these orders may lack graphs. `unkept` says that graphs which --keep leaves out could be meant."""
    notes = []
    for n in orders or statuses:
        status = statuses.get(n)
        if status is None:
            notes.append(f"order {n} is missing from {path}")
        elif not status.complete:
            total = f"{status.graphs:,} of {counted(status.expected)}" if status.expected else counted(status.graphs)
            share = f" (this is shard {settings.shard})" if settings.shard != WHOLE else ""
            notes.append(f"order {n} is incomplete: {total}{share}")
    return [*notes, _unkept(settings)] if unkept and settings.keep != "all" else notes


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


def counting_proofs(batches: Iterable[list[Any]], wanted: str) -> Iterator[list[Any]]:
    """Yield the candidates without their last column, the proved regime, and then say how many have the wanted one."""
    regimes: Counter[str | None] = Counter()
    for batch in batches:
        regimes.update(row[-1] for row in batch)
        yield [row[:-1] for row in batch]
    if total := regimes.total():
        unproved = f", and {regimes[None]:,} with no proof" if None in regimes else ""
        proved = f"proved {wanted}s among them: {regimes[wanted]:,} of {total:,}{unproved}"
        warn_caller([f"these are candidates, from the grid; {proved}; --proved-regime {wanted} lists those"])
