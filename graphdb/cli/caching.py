"""This module holds the command that makes, lists and removes the columnar caches."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from graphdb.cli import options
from graphdb.cli.options import Arguments, one_of, option
from graphdb.cli.output import print_rows
from graphdb.cli.terminal import say
from graphdb.errors import InputError
from graphdb.store.cache_file import make_cache, read_part
from graphdb.store.cache_folder import all_caches, cache_path, caches_of, database_of
from graphdb.store.files import sidecar
from graphdb.store.results import Rows

_READERS = 3  # one writer cannot keep up with more
_REMOVE_HELP = "delete the cache of --db, or the one that --list calls NAME"


def _read_in_threads(path: Path, starts: range) -> Iterator[Any]:
    """Yield in order an Arrow table of the database's graphs from each row id in `starts`, reading a few at once."""
    # `read_part` uses two copies of SQLite, which must not share a log's index at the same time in one process.
    with ThreadPoolExecutor(1 if sidecar(path, "wal").exists() else _READERS) as pool:
        for first in range(0, len(starts), 2 * _READERS):
            yield from pool.map(partial(read_part, path), starts[first : first + 2 * _READERS])


def _cache_status_row(file: Path, given_database: Path) -> tuple[str, str | None, str, int]:
    database = given_database.resolve() if cache_path(given_database) == file else database_of(file)
    if database is None or not database.exists():
        status = "unreadable or old" if database is None else "database moved or deleted"
    else:
        status = "current" if cache_path(database) == file else "stale"
    return file.name, str(database) if database else None, status, file.stat().st_size


@options.DB
@one_of(
    option("--list", action="store_true", help="list all caches, with their sizes"),
    option("--remove", nargs="?", const="", metavar="NAME", help=_REMOVE_HELP),
)
@options.output_format()
def cache(args: Arguments) -> None:
    """make the columnar cache that `sql --engine duckdb` and the explorer read, or list or remove caches"""
    path = Path(args.db)
    if args.list:
        rows = [_cache_status_row(file, path) for file in all_caches()]
        print_rows(Rows(["name", "database", "status", "bytes"], [rows]), args.format, as_asked=True)
    elif args.remove is not None:
        files = [file for file in all_caches() if file.name == args.remove] or caches_of(Path(args.remove or path))
        if not files:
            raise InputError(f"there is no cache for {args.remove or path}; see `graphdb cache --list`")
        for file in files:
            file.unlink()
            say(f"removed {file}")
    else:
        make_cache(path, target := cache_path(path), args.progress, partial(_read_in_threads, path))
        say(f"the cache of {path} is {target} ({target.stat().st_size / 1e6:,.1f} MB)")
