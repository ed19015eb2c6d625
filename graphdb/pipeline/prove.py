"""This module proves the graphs of a database, in parallel and resumably."""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from graphdb.errors import InputError, TooLargeError
from graphdb.graphs import graph6
from graphdb.graphs.batch import Batch
from graphdb.moran.evaluation import graphs_per_chunk, proofs_per_chunk
from graphdb.moran.process.model import Model
from graphdb.moran.proving import Proofs, prove_graph
from graphdb.moran.regimes import PROOF_METHODS
from graphdb.pipeline.executors import Executor
from graphdb.pipeline.proof_records import exact_proof_record, proof_record_at
from graphdb.pipeline.workers import open_executor
from graphdb.progress import SILENT, Progress
from graphdb.store.connection import DEFAULT_PATH
from graphdb.store.records import ProofRecord
from graphdb.store.selection import Selection
from graphdb.store.staging import ToProve
from graphdb.store.writer import Writer, open_writer


@dataclass
class ProofRun:
    """A ProofRun counts the selected graphs that were proved now, were proved before, and were left unproved.

    Attributes:
        proved, already_proved: the graphs that this call proved, and those that needed no work.
        too_large: the graphs that the method could not decide.
        refusal: why the last of those was left.
    """

    proved: int = 0
    already_proved: int = 0
    too_large: int = 0
    refusal: str | None = None


ChunkProofs = tuple[dict[int, ProofRecord], list[str]]  # the proofs by place in the chunk, and a cause for each gap


def _prove_chunk_exactly(model: Model, names: list[str]) -> ChunkProofs:
    # Graphs that can be too large come one to a chunk.
    try:
        return dict(enumerate(exact_proof_record(prove_graph(graph6.decode(name), model)) for name in names)), []
    except TooLargeError as error:
        return {}, [str(error)] * len(names)


def _prove_chunk_by_enclosure(model: Model, below_one: bool, names: list[str]) -> ChunkProofs:
    proofs = Proofs(Batch.from_graph6(names), model).prove(below_one)
    proved = proofs.above.proved.nonzero()[0].tolist()
    records = {index: proof_record_at(proofs, index, names[index]) for index in proved}
    return records, [f"{names[index]}: {proofs.cause(index)}" for index in proofs.left(below_one)]


def _prove_and_store_selection(
    writer: Writer, executor: Executor, selection: Selection, method: str, below_one: bool, progress: Progress
) -> ProofRun:
    model, is_exact = writer.settings.model, method == "exact"
    chosen = ToProve(writer, selection, ("exact",) if is_exact else PROOF_METHODS, below_one)
    run = ProofRun(already_proved=chosen.already_proved)

    def chunk_size(order: int) -> int:
        if is_exact:
            return proofs_per_chunk(order)
        return graphs_per_chunk(order, (), model, below_one, "float", writer.settings.directed)

    chunks = (chunk for order in chosen.counts for chunk in chosen.chunks(order, chunk_size(order)))
    work = partial(_prove_chunk_exactly, model) if is_exact else partial(_prove_chunk_by_enclosure, model, below_one)
    progress.start("proofs", run.already_proved + sum(chosen.counts.values()), run.already_proved)
    for ids, (records, causes) in executor.map(work, chunks):
        if records:
            writer.add_proofs({ids[place]: record for place, record in records.items()})
        run.proved += len(ids) - len(causes)
        run.too_large += len(causes)
        run.refusal = causes[-1] if causes else run.refusal
        progress.advance(len(ids))
    progress.finish()
    return run


def prove_database(
    db: str | os.PathLike[str] = DEFAULT_PATH,
    *,
    method: str | None = "exact",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = SILENT,
    below_one: bool = False,
    **filters: Any,
) -> ProofRun:
    """Prove the regimes of stored graphs, and store the proofs. The same call resumes a stopped run.

    Args:
        db: the database.
        method: "exact" also replaces the proofs by enclosure. "enclosure" is far faster, fills in the graphs that
            have no proof, and gives those that it cannot decide to the exact prover. None is "exact", followed
            by "enclosure" for the graphs that are too large for it.
        workers: cores to use; all by default.
        scheduler: the address of a Dask scheduler, to use in place of `workers`.
        progress: is told how far the work is.
        below_one: an enclosure also proves the signs for 0 < r < 1, as the exact prover always does.
        **filters: which graphs; the fields of `Selection`.

    Returns:
        How many graphs were proved now, were proved before, and were too large.

    Raises:
        InputError: the file is no database of graphdb, or a filter or the method cannot be used.
    """
    if method not in (*PROOF_METHODS, None):
        raise InputError(f"the method must be {' or '.join(PROOF_METHODS)}, not {method!r}")
    selection = Selection(**filters)
    with open_executor(workers, scheduler, progress) as executor, open_writer(Path(db), None, progress.warn) as writer:
        run = _prove_and_store_selection(writer, executor, selection, method or "exact", below_one, progress)
        if method is None and run.too_large:
            rest = _prove_and_store_selection(writer, executor, selection, "enclosure", below_one, progress)
            enclosed_before = run.too_large - rest.proved - rest.too_large
            run = ProofRun(run.proved + rest.proved, run.already_proved + enclosed_before, rest.too_large, rest.refusal)
    return run
