"""This module brings a database to the current format on request. Any other write does that too."""

import os
from pathlib import Path

from graphdb.progress import SILENT, Progress
from graphdb.store.connection import DEFAULT_PATH, FORMAT_VERSION
from graphdb.store.writer import open_writer


def migrate(db: str | os.PathLike[str] = DEFAULT_PATH, *, progress: Progress = SILENT) -> None:
    """Give an older file the current format, in place. The rows of graphs and of values are not rewritten.

    Args:
        db: the database. One of the current format stays untouched.
        progress: is warned that earlier releases cannot read the result.

    Raises:
        InputError: there is no such file, or it is no database that this version can write.
        GraphdbError: another process is writing to it, or the write fails.
    """
    with open_writer(Path(db), None, progress.warn) as writer:
        if writer.format_version < FORMAT_VERSION:
            writer.prepare_to_write()
