"""This module makes the columnar cache of a database, which DuckDB reads."""

import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from graphdb.errors import GraphdbError
from graphdb.progress import Progress
from graphdb.store import cache_file
from graphdb.store.cache_folder import cache_path, caches_of
from graphdb.store.database import Database
from graphdb.store.lock import writer_lock


class ChangedError(GraphdbError):
    """The database was written to while its cache was being made."""


def make_cache(path: Path, target: Path, progress: Progress, read_parts: Callable[[range], Iterator[Any]]) -> None:
    """Write the cache `target` in place of any stale one. `read_parts` yields `read_part` for each first row id."""
    with Database(path) as database:
        graphs, starts, settings = database.stored(), cache_file.part_starts(database), database.settings
    size = graphs * (8 * len(settings.grid) * (4 if settings.times else 1) + 70)

    def parts() -> Iterator[Any]:
        try:
            for part in read_parts(starts):
                if cache_path(path) != target:
                    break
                progress.advance(len(part))
                yield part
        finally:  # parts are read without a lock, so a write may also have caused an error
            if cache_path(path) != target:
                raise ChangedError(f"{path} changed while its cache was being made; try again when it is finished")

    target.parent.mkdir(parents=True, exist_ok=True)
    with writer_lock(target):
        if target.exists():  # another process has just made it
            return
        for stale in caches_of(path):
            stale.unlink(missing_ok=True)
        if shutil.disk_usage(target.parent).free < 1.2 * size:
            raise GraphdbError(f"{target.parent} lacks room for {size / 1e9:.1f} GB; XDG_CACHE_HOME moves it")
        progress.start(f"cache of {size / 1e6:,.0f} MB in {target.parent}", graphs)
        try:
            cache_file.write_cache(target, parts())
        finally:
            progress.finish()
