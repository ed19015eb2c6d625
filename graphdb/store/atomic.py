"""This module writes output files so that they appear whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from graphdb.errors import GraphdbError, InputError


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path to write. It replaces `target` only if the block succeeds."""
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
