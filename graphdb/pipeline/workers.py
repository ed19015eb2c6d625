"""This module chooses where the work runs: in this process, in a pool of processes, or on a Dask cluster."""

import multiprocessing

from graphdb.errors import InputError
from graphdb.pipeline.cluster import DaskExecutor
from graphdb.pipeline.executors import Executor
from graphdb.pipeline.processes import ProcessExecutor
from graphdb.progress import SILENT, Progress


def worker_count(workers: int | None) -> int:
    """Return `workers`, or raise if it is not 1 to 4096. None gives all allowed cores, or 1 in a daemon process."""
    if workers is None:
        import loky

        return 1 if multiprocessing.current_process().daemon else loky.cpu_count()
    if not 1 <= workers <= 4096:
        raise InputError(f"the number of workers must be from 1 to 4096, not {workers}")
    return workers


def open_executor(workers: int | None, scheduler: str | None = None, progress: Progress = SILENT) -> Executor:
    """Return an executor on a Dask `scheduler`, or on `workers` processes (None is all cores). Giving both raises."""
    if scheduler is not None:
        if workers is not None:
            raise InputError("with a scheduler, the cluster decides the number of workers")
        return DaskExecutor(scheduler, progress.warn)
    count = worker_count(workers)
    return Executor() if count == 1 else ProcessExecutor(count)
