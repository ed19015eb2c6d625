"""This module admits one writer at a time. The system drops the lock when its holder dies, however that happens."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from graphdb.errors import GraphdbError, InputError


class LockedError(GraphdbError):
    """Another process holds the lock."""


def sidecar(path: Path, suffix: str) -> Path:
    return Path(f"{path.resolve()}-{suffix}")


@contextmanager
def writer_lock(path: Path) -> Iterator[None]:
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
