"""This module keeps the cache of a large database up to date, in the background."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from graphdb.errors import GraphdbError
from graphdb.pipeline.processes import ProcessExecutor
from graphdb.pipeline.workers import worker_count
from graphdb.progress import Progress
from graphdb.store import cache_file
from graphdb.store.cache_file import ChangedError, make_cache
from graphdb.store.cache_folder import cache_path, caches_of
from graphdb.store.database import Database
from graphdb.store.files import LockedError

_POLL_SECONDS = 5  # a database that changes more often than this is being built, and gets no cache yet
_MAX_WORKERS = 4


def _read_part_at_low_priority(path: Path, start: int) -> Any:
    os.nice(19)  # the pages come first
    return cache_file.read_part(path, start)


class CacheKeeper:
    """A CacheKeeper has a thread that makes a database's cache, and makes it again after each change."""

    def __init__(self, path: Path, progress: Progress) -> None:
        self.path, self._progress = path, progress
        self.share_made: float | None = None  # None unless it is at work
        self.forecast: tuple[int, int] | None = None  # the whole size in MB, and the seconds that are left
        self._executor: ProcessExecutor | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._poll_and_remake_until_closed, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        if self._executor:
            self._executor.close()
        self._thread.join()

    def _poll_and_remake_until_closed(self) -> None:
        earlier = failed = None
        while not self._stopping.is_set():
            target = None
            try:
                target = cache_path(self.path)
                if earlier in (None, target) and target != failed and not target.exists():
                    self.make(target)
            except (GraphdbError, OSError, RuntimeError) as error:  # the last is from an executor that was closed
                was_deleted = isinstance(error.__cause__, FileNotFoundError)
                if not (self._stopping.is_set() or was_deleted):
                    failed = target
                    self._progress.warn(f"there is no cache, so questions about a large order are slow: {error}")
            earlier = target
            self._stopping.wait(_POLL_SECONDS)

    def make(self, target: Path) -> None:
        """Make the cache, unless the database is small, changes meanwhile, or another process is making it."""
        with Database(self.path) as database:
            if database.stored() < cache_file.MIN_GRAPHS:
                return
        try:
            with suppress(ChangedError, LockedError):  # the next poll tries again
                make_cache(self.path, target, self._progress, self._read_parts)
        finally:
            self.share_made = self.forecast = None

    def _read_parts(self, starts: range) -> Iterator[Any]:
        """Yield the graphs from each row id in `starts`, read by new processes. Update `share_made` and `forecast`."""
        self.share_made, self._executor = 0, ProcessExecutor(min(worker_count(None), _MAX_WORKERS, len(starts)))
        started = time.monotonic()
        with self._executor as executor:
            for done, part in executor.map(partial(_read_part_at_low_priority, self.path), enumerate(starts, 1)):
                if self._stopping.is_set():
                    raise GraphdbError("the explorer is stopping")
                yield part
                self.share_made = share = done / len(starts)
                written = sum(draft.stat().st_size for draft in caches_of(self.path))
                self.forecast = round(written / share / 1e6), round((time.monotonic() - started) * (1 / share - 1))
