"""This module opens a file, checks that it is ours, and puts SQLite's errors in the user's terms."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from graphdb.errors import GraphdbError, InputError

APPLICATION_ID = int.from_bytes(b"MGdb")
FORMAT_VERSION = 4
DEFAULT_PATH = "graphs.sqlite"
_OLDEST_SQLITE = (3, 24)  # the first with ON CONFLICT DO UPDATE


@contextmanager
def explaining_sqlite_errors(path: Path) -> Iterator[None]:
    """Raise a block's SQLite errors as GraphdbErrors that name `path`, but an interruption as KeyboardInterrupt."""
    try:
        yield
    except sqlite3.Error as error:
        name = getattr(error, "sqlite_errorname", "")
        if name == "SQLITE_NOTADB":
            raise InputError(f"{path} is not a graphdb database") from error
        if name == "SQLITE_INTERRUPT":
            raise KeyboardInterrupt from None
        advice = ""
        if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            advice = "; if the disk is full, or the temporary folder, free some space and run the same command again"
        elif name.startswith("SQLITE_BUSY"):
            advice = "; another program is using it, so try again when that is done"
        elif name.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN")):
            advice = "; check its permissions (a build that was killed needs a writable folder, even to be read)"
        raise GraphdbError(f"{path}: {error}{advice}") from error


def require_sqlite(variables: int = 0) -> None:
    """Raise an error if SQLite is too old, or cannot bind this many `variables` in one statement."""
    found = f"this Python has SQLite {sqlite3.sqlite_version}"
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise GraphdbError(f"graphdb needs SQLite {'.'.join(map(str, _OLDEST_SQLITE))} or later, and {found}")
    with closing(sqlite3.connect(":memory:")) as connection:
        limit = connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER)
    if variables > limit:
        raise GraphdbError(
            f"a row of {variables:,} values needs SQLite 3.32 or later, and {found}, which takes {limit}; "
            "use a shorter grid"
        )


def sqlite_uri(path: Path, mode: str) -> str:
    return f"{path.resolve().as_uri()}?mode={mode}"


def connect(path: Path, mode: str) -> sqlite3.Connection:
    """Open an existing file in the `mode` "ro" or "rw", or raise InputError. Transactions are explicit."""
    if not path.is_file():
        problem = "is not a file" if path.exists() else "does not exist; make it with `graphdb build`"
        raise InputError(f"the database {path} {problem}")
    require_sqlite()
    with explaining_sqlite_errors(path):
        return sqlite3.connect(sqlite_uri(path, mode), uri=True, isolation_level=None, timeout=10)


def check_format(connection: sqlite3.Connection, path: Path) -> None:
    """Raise InputError unless this is a graphdb file, in a format that this version reads."""
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError(f"{path} is not a graphdb database")
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version <= FORMAT_VERSION:
        query = "SELECT max(?, CAST(max(value) AS INTEGER)) FROM metadata WHERE key = 'format_version'"
        version = connection.execute(query, [version]).fetchone()[0] or version
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has the newer format {version}, and this graphdb reads up to {FORMAT_VERSION}: upgrade graphdb"
        )
