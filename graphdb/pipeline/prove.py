"""Proves the graphs of a database, in parallel and resumably."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from graphdb.errors import InputError, TooLargeError
from graphdb.graphs import graph6
from graphdb.graphs.batch import Batch
from graphdb.moran.choice import can_enclose, graphs_per_chunk, proofs_per_chunk, prove_by_enclosure, prove_graph
from graphdb.moran.process.model import Model
from graphdb.moran.regimes import PROOF_METHODS
from graphdb.pipeline.progress import SILENT, Progress
from graphdb.pipeline.proof_records import proof_record, proof_records
from graphdb.pipeline.workers import open_executor
from graphdb.store.connection import DEFAULT_PATH
from graphdb.store.records import ProofRecord
from graphdb.store.selection import Selection
from graphdb.store.to_prove import ToProve
from graphdb.store.writer import open_writer


@dataclass
class ProofRun:
    """How many of the selected graphs fell in each case."""

    proved: int = 0
    already_proved: int = 0
    too_large: int = 0
    refusal: str | None = None  # why the last of those was too large


Outcome = tuple[dict[int, ProofRecord], str | None]  # by place in the chunk, and why any other was refused


def _prove_exactly(model: Model, names: list[str]) -> Outcome:
    # Graphs that can be too large come one to a chunk.
    try:
        return dict(enumerate(proof_record(prove_graph(graph6.decode(name), model)) for name in names)), None
    except TooLargeError as error:
        return {}, str(error)


def _prove_by_enclosure(model: Model, names: list[str]) -> Outcome:
    batch = Batch.from_graph6(names)
    if not can_enclose(batch.n, model, batch.directed):
        return {}, "their order is past the enclosure's; try --method exact"
    proofs = prove_by_enclosure(batch, model)
    proved = proofs.verdicts.proved.nonzero()[0].tolist()
    records = dict(zip(proved, proof_records(proofs, names, batch.n, proved), strict=True))
    refusal = "no enclosure decides them, and they are too large to prove exactly"
    return records, refusal if len(proved) < len(names) else None


def _check_method(method: str, model: Model, directed: bool) -> None:
    if method not in PROOF_METHODS:
        raise InputError(f"the method must be {' or '.join(PROOF_METHODS)}, not {method!r}")
    if method == "enclosure" and not can_enclose(3, model, directed):
        raise InputError("enclosures are for Birth-death on undirected graphs; use --method exact")


def prove_database(
    db: str | os.PathLike[str] = DEFAULT_PATH,
    *,
    method: str = "exact",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = SILENT,
    **filters: Any,
) -> ProofRun:
    """Fill `proofs` and `crossings`. The same call resumes.

    Args:
        db: the database.
        method: "exact" also replaces the proofs by enclosure. "enclosure" is far faster, fills in the graphs that
            have no proof, and gives those that it cannot decide to the exact prover.
        workers: cores to use; all by default.
        scheduler: the address of a Dask scheduler, to use in place of `workers`.
        progress: is told how far the work is.
        **filters: which graphs; the fields of `Selection`.

    Returns:
        How many graphs were proved now, were proved before, and were too large.
    """
    selection, run = Selection(**filters), ProofRun()
    with open_executor(workers, scheduler, progress) as executor, open_writer(Path(db), None, progress.warn) as writer:
        settings, is_exact = writer.settings, method == "exact"
        _check_method(method, settings.model, settings.directed)
        chosen = ToProve(writer, selection, done_by=("exact",) if is_exact else PROOF_METHODS)
        run.already_proved = chosen.already_proved

        def size(order: int) -> int:
            return proofs_per_chunk(order) if is_exact else graphs_per_chunk(order, (), settings.model, False, "float")

        chunks = (chunk for order in chosen.counts for chunk in chosen.chunks(order, size(order)))
        work = partial(_prove_exactly if is_exact else _prove_by_enclosure, settings.model)
        progress.start("proofs", run.already_proved + sum(chosen.counts.values()), run.already_proved)
        for ids, (records, refusal) in executor.map(work, chunks):
            if records:
                writer.add_proofs({ids[place]: record for place, record in records.items()})
            run.proved += len(records)
            run.too_large += len(ids) - len(records)
            run.refusal = refusal or run.refusal
            progress.advance(len(ids))
        progress.finish()
    return run
