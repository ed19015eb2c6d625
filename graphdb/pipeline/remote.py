"""This module is the part of graphdb that runs on a Dask worker.

Each of its threads hands its chunks to a process of its own. An exact solve holds the interpreter lock for minutes.
In the worker itself that would stop the heartbeat, and the scheduler would drop it.
"""

import multiprocessing
import pickle
import threading
from functools import partial
from typing import Any

import graphdb
from graphdb.errors import GraphdbError
from graphdb.pipeline.processes import ProcessExecutor, WorkerDiedError

_thread = threading.local()


def _run_pickled_task(labelling: str, task: bytes) -> tuple[str, Any]:
    from graphdb.graphs.symmetry import labelling_fingerprint

    if labelling_fingerprint() != labelling:
        return "mismatch", "a nauty that labels graphs differently"
    function, chunk = pickle.loads(task)
    try:
        return "done", pickle.dumps(function(chunk))
    except GraphdbError as error:
        return "failed", pickle.dumps(error)


# Other versions of graphdb call this too, so its signature must stay.
def run(version: str, labelling: str, task: bytes) -> tuple[str, Any]:
    """Run a pickled task. Return ("done", pickled result), ("failed", pickled error) or ("mismatch", what differs)."""
    if graphdb.__version__ != version:
        return "mismatch", f"graphdb {graphdb.__version__}"
    if not hasattr(_thread, "executor"):
        multiprocessing.current_process().daemon = False  # for good, or one thread's close would undo it for all
        _thread.executor = ProcessExecutor(1)
    try:
        return _thread.executor.submit(partial(_run_pickled_task, labelling), task)()
    except WorkerDiedError:
        _thread.executor.close()
        del _thread.executor
        raise  # so Dask tries the chunk again
