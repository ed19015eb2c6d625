"""This module builds, resumes and extends a database."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from graphdb.errors import InputError, located
from graphdb.graphs.batch import Batch
from graphdb.graphs.directg import DigraphEnumerator
from graphdb.graphs.formats.sources import GraphLike, Reading, read_graphs
from graphdb.graphs.geng import (
    WHOLE,
    Enumerator,
    Shard,
    check_count,
    find_geng,
    known_counts,
    other_geng_error,
    stream_digest,
)
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.moran.choice import check_solver
from graphdb.moran.evaluation import check_storable
from graphdb.moran.fitness import Number, parse_values
from graphdb.moran.precision import instruction_set
from graphdb.moran.process.model import Model
from graphdb.pipeline import sieving
from graphdb.pipeline.chunks import chunk_size, evaluate_chunk, in_chunks
from graphdb.pipeline.disk import BULK_ROWS, check_disk, estimated_bytes, estimated_rows
from graphdb.pipeline.executors import Executor
from graphdb.pipeline.workers import open_executor
from graphdb.progress import SILENT, Progress
from graphdb.store.connection import DEFAULT_PATH
from graphdb.store.merging import merged_shards
from graphdb.store.records import GraphRecords, OrderStatus
from graphdb.store.settings import Settings, check_unweighted
from graphdb.store.staging import NameSet
from graphdb.store.writer import Writer, open_writer

DEFAULT_MAX_ORDER, DEFAULT_MAX_DIRECTED_ORDER = 7, 5
MAX_UNSIEVED_ORDER = 11


@dataclass(frozen=True)
class BuildRun:
    """A BuildRun is one call of `build`, with its file and its workers open."""

    writer: Writer
    executor: Executor
    solver: str
    progress: Progress
    with_proofs: bool = True

    def _chunk_evaluator(self, order: int) -> Callable[[list[str]], GraphRecords]:
        return partial(evaluate_chunk, self.writer.settings, self.solver, order, with_proofs=self.with_proofs)

    def _remaining_chunks(self, stream: Iterable[list[str]], status: OrderStatus) -> Iterator[tuple[Any, list[str]]]:
        """Yield ((end position, digest), names) for the graphs not yet evaluated. Raise if geng's output changed."""
        done = status.enumerated or 0
        position = digest = 0
        for names in stream:
            if position < done:
                seen, names = names[: done - position], names[done - position :]
                position, digest = position + len(seen), stream_digest(seen, digest)
                if position == done and digest != status.stream_digest:
                    raise other_geng_error(self.writer.path, status.n)
            if names:
                position, digest = position + len(names), stream_digest(names, digest)
                if status.imported:
                    canonical = Batch.from_graph6(names).canonical().graph6()
                    names = [name for name in canonical if not self.writer.is_evaluated(name)]
                yield (position, digest), names
        if position < done:
            raise other_geng_error(self.writer.path, status.n)

    def _check_disk_space(self, graphs: int) -> None:
        writer, settings = self.writer, self.writer.settings
        check_disk(writer.path, estimated_bytes(settings, graphs), writer.stored() + estimated_rows(settings, graphs))

    def _evaluate_and_store_order(self, enumerator: Enumerator, status: OrderStatus, expected_graphs: int) -> None:
        writer, position = self.writer, status.enumerated or 0
        has_index = True
        size = chunk_size(status.n, writer.settings, self.solver)
        with closing(enumerator.chunks(status.n, writer.settings.shard, size)) as stream:
            chunks = self._remaining_chunks(stream, status)
            for (end, digest), records in self.executor.map(self._chunk_evaluator(status.n), chunks):
                if has_index and expected_graphs - position > BULK_ROWS and not status.imported:
                    writer.drop_graph6_indexes()
                    has_index = False
                writer.add_enumerated(status.n, records, end, digest)
                self.progress.advance(end - position)
                position = end

    def enumerate_orders(self, enumerator: Enumerator, orders: range) -> None:
        """Generate and evaluate the file's shard of these orders, and store what it keeps. A stopped run resumes."""
        writer, statuses = self.writer, self.writer.orders()
        shard = writer.settings.shard
        left = [n for n in orders if n not in statuses or not statuses[n].stream_ended]
        if not left:
            writer.restore_graph6_indexes()  # a stopped build of a higher order may have dropped it
            return
        uses_sieve = writer.settings.keep == "suppressors"
        fingerprints = {
            n: sieving.split_fingerprint(enumerator, n) if uses_sieve else enumerator.split_fingerprint(n, shard)
            for n in left
        }
        begun = [statuses[n] for n in left if n in statuses]
        for status in begun:
            if merged_shards(writer, status.n):
                raise InputError(f"order {status.n} of {writer.path} is partly merged; run `graphdb merge` again")
            if uses_sieve and status.imported:  # the sieve would count them again
                raise InputError(f"order {status.n} of {writer.path} has graphs from a file; use another --db")
            if status.enumerated is not None and status.split_fingerprint != fingerprints[status.n]:
                raise other_geng_error(self.writer.path, status.n)
        known = known_counts(writer.settings.directed)
        self._check_disk_space(sum(known[n] for n in left) // shard.parts - sum(status.graphs for status in begun))
        writer.record_run(enumerator.describe(), self.solver, instruction_set())
        writer.plan_enumeration(fingerprints)
        for order in left:
            status = writer.orders()[order]
            share = known[order] // shard.parts
            if status.imported:
                writer.restore_graph6_indexes()
            self.progress.start(f"order {order}", share, status.enumerated or 0)
            if uses_sieve:
                sieving.sieve_order(writer, self.executor, self.solver, self.progress, status, share)
            else:
                self._evaluate_and_store_order(enumerator, status, share)
            self.progress.finish()
            if shard == WHOLE:
                check_count(order, writer.orders()[order].enumerated or 0, writer.settings.directed)
            writer.end_enumeration(order)

    def import_graphs(self, staged: NameSet) -> None:
        """Evaluate the `staged` graphs that are new to the file, and store those that its `keep` setting wants."""
        writer, statuses = self.writer, self.writer.orders()
        counts = {n: count for n, count in staged.counts().items() if not (n in statuses and statuses[n].complete)}
        for n in filter(statuses.get, counts):
            # Neither the graphs that were not kept nor those of a shard yet to come can be looked up.
            if merged_shards(writer, n) or (statuses[n].enumerated and writer.settings.keep != "all"):
                raise InputError(f"finish order {n} of {writer.path} before adding graphs to it")
        self._check_disk_space(sum(counts.values()))
        writer.record_run("file", self.solver, instruction_set())
        writer.restore_graph6_indexes()
        for order, count in counts.items():
            known = sum(map(writer.is_evaluated, staged.names(order))) if order in statuses else 0
            self.progress.start(f"order {order}", count, known)
            new = (name for name in staged.names(order) if not (known and writer.is_evaluated(name)))
            chunks = ((names, names) for names in in_chunks(new, chunk_size(order, writer.settings, self.solver)))
            for names, records in self.executor.map(self._chunk_evaluator(order), chunks):
                writer.add_imported(records, names)
                self.progress.advance(len(names))
            self.progress.finish()


def _checked_canonical_names(graphs: Iterable[Graph], settings: Settings, solver: str) -> Iterator[tuple[int, str]]:
    for graph in graphs:
        with located(graph.name):
            check_unweighted(graph)
            if graph.directed and not settings.directed:
                raise InputError("digraphs go in a database of their own: give --directed, or else --undirected")
            check_storable(graph, settings.model, solver)
        yield graph.n, canonical_graph6(graph)


def _orders_to_build(max_order: int | None, order: int | None, settings: Settings) -> range:
    directed = settings.directed
    default = DEFAULT_MAX_DIRECTED_ORDER if directed else DEFAULT_MAX_ORDER
    top, last = next(value for value in (order, max_order, default) if value is not None), max(known_counts(directed))
    if not directed and settings.keep != "suppressors":
        last = MAX_UNSIEVED_ORDER
    if top not in range(2, last + 1):
        hint = "; --keep suppressors goes to 12" if last == MAX_UNSIEVED_ORDER else ""
        raise InputError(f"the order{' of digraphs' if directed else ''} must be from 2 to {last}, not {top}{hint}")
    return range(order or 2, top + 1)


def build(
    db: str | os.PathLike[str] = DEFAULT_PATH,
    *,
    max_order: int | None = None,
    order: int | None = None,
    source: GraphLike | Iterable[GraphLike] | None = None,
    input_format: str | None = None,
    grid: Number | Iterable[Number] | None = None,
    solver: str = "auto",
    rule: str = "Bd",
    init: str = "uniform",
    times: bool = False,
    keep: str = "all",
    shard: str | tuple[int, int] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = SILENT,
    proofs: bool = True,
    **reading: Unpack[Reading],
) -> dict[int, OrderStatus]:
    """Evaluate graphs into a database. The same call resumes a stopped build.

    Args:
        db: the file to make or extend.
        max_order: all connected graphs of order 2 to this; 7 by default.
        order: or those of this order only.
        source, input_format: or these graphs, as `read_graphs` takes them.
        grid: the values of r, as `solve` takes them.
        solver: "auto" is exact at the small orders and uses certified floats above; or "exact", or "float".
        rule, init: the model, as for `solve`.
        times: also store the absorption and fixation times.
        keep: "all", or "notable" to count plain amplifiers without storing them, or "suppressors" to store only
            those, which is far faster and goes to order 12.
        shard: only share I of K, counted from 0, as "I/K" or (I, K).
        workers: cores to use; all by default.
        scheduler: the address of a Dask scheduler, to use in place of `workers`.
        progress: is told how far the work is.
        proofs: False leaves out the proofs of regimes in the models where they cost extra time.
        **reading: `directed` makes a database of digraphs: all the strongly connected ones, up to order 5 by
            default, or those in `source`. It and the other keywords of `read_graphs` also say how to read `source`.

    Returns:
        The status of each order in the file.

    Raises:
        InputError: an argument cannot be used, or the file was built with other settings.
        GraphdbError: geng is missing, the disk is full, or another graphdb is writing to the file.
    """
    if sum(choice is not None for choice in (max_order, order, source)) > 1:
        raise InputError("give only one of max_order, order and source")
    check_solver(solver)
    instruction_set()  # refuses a bad GRAPHDB_SIMD before the file is made
    if isinstance(shard, tuple):
        shard = "/".join(map(str, shard))
    share = WHOLE if shard is None else Shard.parse(shard)
    directed = bool(reading.get("directed"))
    settings = Settings(tuple(sorted(parse_values(grid))), Model(rule, init), times, keep, share, directed)
    if unknown := reading.keys() - Reading.__annotations__.keys():
        raise TypeError(f"build() got an unexpected keyword argument {min(unknown)!r}")
    if source is None:
        if any(value for name, value in reading.items() if name != "directed"):
            raise InputError("the options for reading, apart from --directed, go with graphs from a file")
        orders = _orders_to_build(max_order, order, settings)
        enumerator = (DigraphEnumerator if directed else Enumerator)(find_geng())
        enumerator.require(orders[-1])
    elif share != WHOLE:
        raise InputError("shards split geng's stream, so they do not go with graphs from a file")
    with open_executor(workers, scheduler, progress) as executor, closing(NameSet()) as staged:
        if source is not None:  # every graph is read and checked before the database is touched
            staged.add(_checked_canonical_names(read_graphs(source, input_format, **reading), settings, solver))
        with open_writer(Path(db), settings, progress.warn) as writer:
            run = BuildRun(writer, executor, solver, progress, proofs)
            if source is None:
                run.enumerate_orders(enumerator, orders)
            else:
                run.import_graphs(staged)
            return writer.orders()
