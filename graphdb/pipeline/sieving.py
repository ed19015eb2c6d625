"""This module builds an order for `--keep suppressors`. Each worker runs geng on a part, and sieves its graphs."""

from collections.abc import Iterator
from functools import cache, partial

from graphdb.errors import GraphdbError, counted
from graphdb.graphs.geng import Enumerator, Shard, find_geng, other_geng_error, stream_digest
from graphdb.moran.regimes import SUPPRESSOR
from graphdb.moran.selection.sieve import sieve
from graphdb.pipeline.chunks import chunk_size, evaluate_chunk
from graphdb.pipeline.disk import BULK_ROWS, estimated_rows
from graphdb.pipeline.executors import Executor
from graphdb.progress import Progress
from graphdb.store.records import OrderStatus, SievePosition
from graphdb.store.writer import Writer

# For each part geng first makes all graphs with three vertices fewer, so a part of order 12 must be larger.
GRAPHS_PER_PART, GRAPHS_PER_LARGE_PART = 250_000, 4_000_000


@cache
def split_fingerprint(enumerator: Enumerator, order: int) -> str:
    """Return the digest of how geng splits an order. The sieve splits even an order that is not sharded."""
    enumerator.require(order)
    return enumerator.split_fingerprint(order, Shard(0, 2))


def _sieve_part(order: int, fingerprint: str, part: Shard) -> tuple[int, list[str]]:
    """Return how many graphs of one part the sieve rules out, and the rest as graph6. Raise if geng differs here."""
    enumerator = Enumerator(find_geng())  # on a cluster, the worker's own
    if split_fingerprint(enumerator, order) != fingerprint:
        raise GraphdbError(f"a worker's geng splits order {order} in another way; install the same one everywhere")
    blocks = enumerator.blocks(order, part, partial(sieve, order))
    return sum(dropped for dropped, _ in blocks), [name for _, names in blocks for name in names]


def _survivor_chunks(
    parts: Iterator[tuple[int, tuple[int, list[str]]]], start: SievePosition, size: int, mismatch: Exception
) -> Iterator[tuple[tuple[SievePosition, int], list[str]]]:
    """Yield the survivors past `start` in chunks, tagged with the position after each and the dropped graphs to count.

    Raise `mismatch` if a part that was begun comes out differently.
    """
    for part, (dropped, names) in parts:
        done, digest = start.survivors if part == start.part else 0, stream_digest(names)
        if done and digest != start.digest:
            raise mismatch
        for end in range(done + size, len(names), size):
            yield (SievePosition(start.parts, part, end, digest), 0), names[done:end]
            done = end
        yield (SievePosition(start.parts, part + 1), dropped), names[done:]


def sieve_order(
    writer: Writer, executor: Executor, solver: str, progress: Progress, status: OrderStatus, share: int
) -> None:
    """Sieve the rest of an order, and store the graphs that may suppress. `share` is about how many the shard has."""
    settings, order, shard = writer.settings, status.n, writer.settings.shard
    if estimated_rows(settings, share - status.graphs) > BULK_ROWS:
        writer.drop_graph6_indexes()
    count = max(1, share // (GRAPHS_PER_PART if order < 12 else GRAPHS_PER_LARGE_PART))
    start = writer.sieve_position(order) or SievePosition(count, 0)
    left = ((k, Shard(shard.part + k * shard.parts, start.parts * shard.parts)) for k in range(start.part, start.parts))
    parts = executor.map(partial(_sieve_part, order, status.split_fingerprint), left)
    chunks = _survivor_chunks(parts, start, chunk_size(order, settings, solver), other_geng_error(writer.path, order))
    found = sum(row.graphs for row in writer.proved_census() if (row.n, row.regime) == (order, SUPPRESSOR))
    for (position, dropped), records in executor.map(partial(evaluate_chunk, settings, solver, order), chunks):
        writer.add_sieved(order, records, dropped, position)
        found += sum(graphs for _, graphs, _ in records.tally.by_proof)
        progress.note(counted(found, SUPPRESSOR))
        progress.advance(dropped + records.tally.graphs)
