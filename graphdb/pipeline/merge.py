"""This module joins the shards of a job array into one database."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from graphdb.errors import GraphdbError, InputError
from graphdb.graphs.geng import WHOLE, known_counts
from graphdb.pipeline.disk import BULK_ROWS, check_disk
from graphdb.progress import SILENT, Progress
from graphdb.store import audit, merging
from graphdb.store.connection import DEFAULT_PATH
from graphdb.store.database import Database
from graphdb.store.records import OrderStatus, Tally
from graphdb.store.settings import Settings
from graphdb.store.writer import Writer, open_writer


@dataclass(frozen=True)
class _ShardFile:
    path: Path
    settings: Settings
    orders: dict[int, OrderStatus]
    tallies: dict[int, Tally]
    damage: str | None

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> _ShardFile:
        with Database(path) as database, database.snapshot():
            database.require_same_labelling()
            orders = database.orders()
            tallies = {n: merging.shard_tally(database, status) for n, status in orders.items()}
            damage = next(audit.bookkeeping_problems(database), None)
            return cls(database.path, database.settings, orders, tallies, damage)


def _reasons_not_to_merge(shards: list[_ShardFile]) -> Iterator[str]:
    first, orders = shards[0], sorted({order for shard in shards for order in shard.orders})
    parts = first.settings.shard.parts
    paths_by_part = defaultdict(list)
    fingerprints: dict[int, tuple[str, Path]] = {}
    for shard in shards:
        share = shard.settings.shard
        wanted = replace(first.settings, shard=share._replace(parts=parts))
        paths_by_part[share.part].append(str(shard.path))
        if differences := shard.settings.differences(wanted):
            yield f"{shard.path} was built with other settings than {first.path}: {differences}"
        elif shard.damage:
            yield f"{shard.path} is damaged: {shard.damage}"
        elif not orders or (left := [n for n in orders if not (n in shard.orders and shard.orders[n].stream_ended)]):
            yield f"{shard.path} (shard {share}) is unfinished" + (f" at order {left[0]}" if orders else "")
        elif any(status.imported for status in shard.orders.values()):
            yield f"{shard.path} holds graphs from a file, so it is no shard"
        else:
            for n, status in shard.orders.items():
                fingerprint, path = fingerprints.setdefault(n, (status.split_fingerprint, shard.path))
                if status.split_fingerprint != fingerprint:
                    yield f"{shard.path} was built with a different geng from {path} at order {n}"
    for part, paths in paths_by_part.items():
        if len(paths) > 1:
            yield f"shard {part}/{parts} is repeated: {', '.join(paths)}"
    if missing := [f"{part}/{parts}" for part in range(parts) if part not in paths_by_part]:
        yield f"{'shard' if len(missing) == 1 else 'shards'} {', '.join(missing)} missing"


def _refuse_order_from_elsewhere(writer: Writer, order: int, example: _ShardFile) -> None:
    status, merged = writer.orders().get(order), merging.merged_shards(writer, order)
    if status is None or not (status.graphs or merged):
        return
    same_split = status.split_fingerprint == example.orders[order].split_fingerprint
    if not (merged and same_split and all(share.parts == example.settings.shard.parts for share in merged)):
        raise InputError(f"{writer.path} holds a part of order {order} from elsewhere; merge into another --db")


def merge(
    shards: Iterable[str | os.PathLike[str]], db: str | os.PathLike[str] = DEFAULT_PATH, *, progress: Progress = SILENT
) -> dict[int, OrderStatus]:
    """Join shards into one database. The same call resumes a stopped merge.

    Args:
        shards: the files of a full set of finished shards. They are only read.
        db: the file to make or extend.
        progress: is told how far the work is.

    Returns:
        The status of each order in `db`.

    Raises:
        InputError: the shards are not one full set, or were built with different settings.
        GraphdbError: their graphs do not add up to the known count, or `db` cannot be written.
    """
    if isinstance(shards, str | os.PathLike):
        raise InputError("give the shards as a list, and then the database to merge them into")
    files, target = list(map(_ShardFile.read, shards)), Path(db)
    if not files:
        raise InputError("give the shards to merge")
    if target.exists() and any(target.samefile(file.path) for file in files):
        raise InputError(f"{target} is both a shard and the database to merge into")
    if problems := list(_reasons_not_to_merge(files)):
        raise InputError("nothing was merged: " + "; ".join(problems))
    files.sort(key=lambda file: file.settings.shard)
    totals = {n: sum(file.orders[n].graphs for file in files) for n in files[0].orders}
    known = known_counts(files[0].settings.directed)
    for n, total in totals.items():
        if total != known[n]:
            raise GraphdbError(
                f"nothing was merged: the shards count {total:,} graphs of order {n}, but there are {known[n]:,}"
            )

    with open_writer(target, replace(files[0].settings, shard=WHOLE), progress.warn) as writer:
        statuses = writer.orders()
        orders = [n for n in totals if not (n in statuses and statuses[n].complete)]
        for order in orders:
            _refuse_order_from_elsewhere(writer, order, files[0])
        merged = {order: merging.merged_shards(writer, order) for order in orders}
        left = {file.path: [n for n in orders if file.settings.shard not in merged[n]] for file in files}
        rows = sum(kept for file in files for n in left[file.path] for *_, kept in file.tallies[n].by_grid)
        check_disk(target, sum(path.stat().st_size for path in left if left[path]), writer.stored() + rows)
        writer.plan_enumeration({n: files[0].orders[n].split_fingerprint for n in orders})
        if by_grid := [file.path for file in files if left[file.path] and not file.settings.keeps_by_proof]:
            merging.mark_as_kept_by_grid_alone(writer)
            if writer.settings.keep != "all":
                progress.warn(f"{by_grid[0]} kept graphs by their grid regime alone, so {target} promises no more")
        if sum(totals[n] for n in orders) > BULK_ROWS:
            writer.drop_graph6_indexes()
        progress.start("merge", len(files), unit="shards")
        for file in files:
            with merging.attached_as_shard(writer, file.path):
                for order in left[file.path]:
                    merging.copy_order(writer, file.settings.shard, order, file.tallies[order])
            progress.advance(1)
        progress.finish()
        writer.restore_graph6_indexes()
        for file in files:
            with merging.attached_as_shard(writer, file.path):
                merging.copy_proofs_and_runs(writer)
        for order in orders:
            writer.end_enumeration(order)
        return writer.orders()
