"""This module checks the free disk space before a long run."""

import os
import shutil
from pathlib import Path

from graphdb.errors import GraphdbError
from graphdb.moran.process.model import Model
from graphdb.store.settings import Settings

# Past this many new rows it is faster to make the graph6 index afterwards.
BULK_ROWS = 400_000

# To make an index, SQLite sorts its entries in a temporary file once they outgrow the cache.
_SORTED_BYTES_PER_ROW = 20
_CACHE_BYTES = 64_000_000


def estimated_bytes(settings: Settings, graphs: int) -> int:
    return estimated_rows(settings, graphs) * (200 + 9 * len(settings.grid) * (4 if settings.times else 1))


def estimated_rows(settings: Settings, graphs: int) -> int:
    """Return about how many of this many evaluated graphs a database with these settings will store."""
    if settings.keep == "suppressors":
        return graphs // 125  # under 0.8% of orders 10 and 11 suppress
    # Under the default model about 6% of graphs are notable; under the others, and of digraphs, nearly all are.
    is_sparse = settings.keep == "notable" and settings.model == Model() and not settings.directed
    return graphs // 10 if is_sparse else graphs


def _sqlite_temporary_folder() -> Path:
    """Return the folder for SQLite's temporary files, by SQLite's own search, which is not Python's."""
    names = (os.environ.get("SQLITE_TMPDIR"), os.environ.get("TMPDIR"), "/var/tmp", "/usr/tmp", "/tmp")
    return Path(next((name for name in names if name and os.path.isdir(name) and os.access(name, os.W_OK)), "."))


def _require_free_space(folder: Path, needed: int, purpose: str, advice: str) -> None:
    if (free := shutil.disk_usage(folder).free) < needed:
        raise GraphdbError(
            f"this needs about {needed / 1e6:,.0f} MB of disk space {purpose}, but only {free / 1e6:,.0f} MB "
            f"is free; free some space, or {advice}"
        )


def check_disk(path: Path, new_bytes: int, rows: int) -> None:
    """Raise GraphdbError if there is no room for `new_bytes` more at `path`, or to index `rows` graphs in all."""
    folder, scratch = path.resolve().parent, _sqlite_temporary_folder()
    sorted_bytes = rows * _SORTED_BYTES_PER_ROW if rows * _SORTED_BYTES_PER_ROW > _CACHE_BYTES else 0
    needed = new_bytes + sorted_bytes if folder.stat().st_dev == scratch.stat().st_dev else new_bytes
    _require_free_space(folder, needed, f"for {path}", "use another --db, or keep fewer graphs with --keep")
    _require_free_space(scratch, sorted_bytes, f"in {scratch} to index {path}", "set SQLITE_TMPDIR to another folder")
