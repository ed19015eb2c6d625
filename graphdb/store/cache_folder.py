"""This module names, lists and removes the caches, which are Parquet copies of databases in one folder."""

import glob
import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from graphdb.errors import import_extra
from graphdb.store.files import sidecar

_LAYOUT = 2


def _short_hash(*facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:16]


def cache_folder() -> Path:
    folder = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (folder if folder.is_absolute() else Path(os.path.expanduser("~/.cache"))) / "graphdb"


def _cache_name_hashes(database: Path) -> tuple[str, str, str]:
    """Return digests of the database's path, of its inode, and of a state that any write changes."""
    states = []
    for file in (database, sidecar(database, "wal")):
        with suppress(FileNotFoundError):
            if (status := file.stat()).st_size:  # a mere reader may make an empty log
                states.append((status.st_ino, status.st_size, status.st_mtime_ns))
    return _short_hash(str(database.resolve())), _short_hash(states and states[0][0]), _short_hash(_LAYOUT, states)


def cache_path(database: Path) -> Path:
    """Return the path of the cache for the database as it is now, even after a rename. It may not exist yet."""
    place, inode, state = _cache_name_hashes(database)
    return next(cache_folder().glob(f"*-{inode}-{state}.parquet"), cache_folder() / f"{place}-{inode}-{state}.parquet")


def caches_of(database: Path) -> set[Path]:
    """Return the caches, current or stale, of this file and of earlier files at its path, and any drafts of them."""
    place, inode, _ = _cache_name_hashes(database)
    return {file for file in all_caches() if place in file.name or inode in file.name}


def all_caches() -> Iterator[Path]:
    """Yield every cache, and the drafts that are being written or whose writer was killed."""
    for pattern in ("*.parquet", ".*.partial"):
        yield from sorted(cache_folder().glob(pattern))


def database_of(cache: Path) -> Path | None:
    """Return where the database was when this cache was made, or None if the cache is too old or damaged to tell."""
    parquet = import_extra("pyarrow.parquet", "explore")
    with suppress(OSError, ValueError, LookupError, TypeError), cache.open("rb") as file:
        return Path(os.fsdecode(parquet.read_metadata(file).metadata[b"database"]))
    return None


def duckdb_pattern(cache: Path) -> str:
    """Return the path with its wildcards escaped, or as it is if it has a backslash, where DuckDB splits patterns."""
    return str(cache) if "\\" in str(cache) else glob.escape(str(cache))
