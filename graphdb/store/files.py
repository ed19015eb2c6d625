"""This module writes files safely: an output appears whole or not at all, and a database has one writer at a time."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from graphdb.errors import GraphdbError, InputError


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield the path of an empty draft, which replaces `target` if the block succeeds, and is otherwise deleted."""
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {target}: it exists and is not a plain file")
    final = target.resolve()
    draft = final.with_name(f".{final.name}.{os.getpid()}.partial")
    try:
        draft.touch()
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from error
    try:
        yield draft
        draft.replace(final)
    except OSError as error:
        raise GraphdbError(f"cannot write {target}: {error.strerror or error}") from error
    finally:
        draft.unlink(missing_ok=True)


class LockedError(GraphdbError):
    """Another process holds the lock."""


def sidecar(path: Path, suffix: str) -> Path:
    """Return the path of a file that belongs beside a database, such as its "wal" or its "lock"."""
    return Path(f"{path.resolve()}-{suffix}")


@contextmanager
def writer_lock(path: Path) -> Iterator[None]:
    """Hold a lock file beside `path` during a block, or raise LockedError at once. The holder's death frees it."""
    # SQLite's own locks end with each transaction, and a second lock on its file would disturb them.
    lock_path = sidecar(path, "lock")
    while True:
        existed = lock_path.exists()
        try:
            descriptor = os.open(lock_path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise InputError(f"cannot write in the folder of {path}: {error.strerror}") from error
        try:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise LockedError(f"another graphdb is writing to {path}; wait for it, or stop it") from None
            except OSError as error:
                if not existed:  # otherwise it may be held, from a machine that can lock
                    lock_path.unlink(missing_ok=True)
                raise GraphdbError(
                    f"cannot lock a file in the folder of {path} ({error.strerror}), so writing there is not safe; "
                    "write to a local disk and copy the file afterwards, or have Lustre mounted with `-o flock`"
                ) from error
            # The last holder may have removed the file between our open and our lock.
            if os.fstat(descriptor).st_nlink:
                try:
                    yield
                finally:
                    with suppress(OSError):
                        lock_path.unlink()
                return
        finally:
            os.close(descriptor)
