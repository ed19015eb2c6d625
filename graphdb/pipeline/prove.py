"""Proves the graphs of a database, in parallel and resumably."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from graphdb.errors import TooLargeError
from graphdb.moran.model import Model
from graphdb.moran.solvers import proofs_per_chunk
from graphdb.pipeline.chunks import in_chunks, prove_chunk
from graphdb.pipeline.progress import SILENT, Progress
from graphdb.pipeline.workers import open_executor
from graphdb.store.connection import DEFAULT_PATH
from graphdb.store.records import ProofRecord
from graphdb.store.selection import Selection
from graphdb.store.staging import NameSet
from graphdb.store.writer import open_writer


@dataclass
class ProofRun:
    """How many of the selected graphs fell in each case."""

    proved: int = 0
    already_proved: int = 0
    too_large: int = 0
    refusal: str | None = None  # why the last of those was too large


def _prove_or_refuse(model: Model, names: list[str]) -> list[ProofRecord] | TooLargeError:
    # Graphs that can be too large come one to a chunk.
    try:
        return prove_chunk(model, names)
    except TooLargeError as error:
        return error


def prove_database(
    db: str | os.PathLike[str] = DEFAULT_PATH,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = SILENT,
    **filters: Any,
) -> ProofRun:
    """Fill `proofs` and `crossings`. The same call resumes.

    Args:
        db: the database.
        workers: cores to use; all by default.
        scheduler: the address of a Dask scheduler, to use in place of `workers`.
        progress: is told how far the work is.
        **filters: which graphs; the fields of `Selection`.

    Returns:
        How many graphs were proved now, were proved before, and were too large.
    """
    selection, run = Selection(**filters), ProofRun()
    with open_executor(workers, scheduler, progress) as executor, open_writer(Path(db), None, progress.warn) as writer:

        def unproved() -> Iterator[tuple[int, str]]:
            for order, name, regime in writer.select(selection, ("n", "graph6", "regime")):
                if regime is None:
                    yield order, name
                else:
                    run.already_proved += 1

        # The list is fixed first, since a filter may depend on the proofs.
        with NameSet(unproved()) as staged:
            counts = staged.counts()
            chunks = (
                (len(names), names)
                for order in counts
                for names in in_chunks(staged.names(order), proofs_per_chunk(order))
            )
            progress.start("proofs", run.already_proved + sum(counts.values()), run.already_proved)
            for count, outcome in executor.map(partial(_prove_or_refuse, writer.settings.model), chunks):
                if isinstance(outcome, TooLargeError):
                    run.too_large += count
                    run.refusal = str(outcome)
                else:
                    writer.add_proofs(outcome)
                    run.proved += count
                progress.advance(count)
            progress.finish()
    return run
