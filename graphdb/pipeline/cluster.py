"""This module has the executor that sends chunks to a dask.distributed cluster."""

import logging
import pickle
import sys
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from typing import Any

from graphdb.errors import GraphdbError, InputError, import_extra
from graphdb.graphs.symmetry import labelling_fingerprint
from graphdb.pipeline.executors import CHUNKS_PER_WORKER, Executor, Result
from graphdb.version import __version__

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2
_RETRIES = 3
_MAX_IN_FLIGHT = 2048  # each result, about 4 MB, waits in its worker
_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"

# What a worker evaluates. It travels as text: a function would travel as bytecode, which crashes another version of
# Python, or by name, which needs graphdb on the scheduler.
_ENTRY = """(
    ("mismatch", "Python " + here)
    if (here := "%d.%d" % __import__("sys").version_info[:2]) != python
    else __import__("importlib").import_module("graphdb.pipeline.remote").run(version, labelling, task)
)"""


def _version_mismatch_error(what: str) -> GraphdbError:
    return GraphdbError(
        f"a Dask worker has {what}, but this is graphdb {__version__} on Python {_PYTHON}: "
        "install the same versions on every worker"
    )


class DaskExecutor(Executor):
    """This runs chunks on Dask, which repeats those of a lost worker. Each chunk checks its worker's version."""

    def __init__(self, address: str, warn: Callable[[str], None]) -> None:
        self._distributed, self._address, self._warn = import_extra("distributed", "cluster"), address, warn
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # its news reach us as exceptions
        try:
            self._client = self._distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (ValueError, TypeError) as error:
            raise InputError(f"{address!r} is no scheduler address, such as tcp://HOST:8786: {error}") from error
        except (OSError, RuntimeError) as error:
            raise GraphdbError(f"cannot reach a Dask scheduler at {address}: {error}") from error
        self._threads, self._counted_at = 0, -float("inf")
        self._recount_threads_if_due()
        if not self._threads:
            warn(f"the scheduler at {address} has no worker yet; the work starts when one joins")

    def close(self) -> None:
        self._client.close()

    def _scheduler_lost_error(self) -> GraphdbError:
        return GraphdbError(f"the Dask scheduler at {self._address} was lost; run the same command again to resume")

    def _recount_threads_if_due(self) -> None:
        if time.monotonic() - self._counted_at < _RECOUNT_SECONDS:
            return
        try:
            threads = sum(self._client.nthreads().values())
        except (OSError, RuntimeError, AttributeError) as error:
            raise self._scheduler_lost_error() from error
        if self._threads and not threads:
            self._warn(f"the scheduler at {self._address} has no worker left; the work goes on when one joins")
        self._threads, self._counted_at = threads, time.monotonic()

    def capacity(self) -> int:
        self._recount_threads_if_due()
        return min(_MAX_IN_FLIGHT, CHUNKS_PER_WORKER * max(1, self._threads))

    def submit(self, function: Callable[[Any], Result], chunk: Any) -> Callable[[], Result]:
        if self._client.status != "running":
            raise self._scheduler_lost_error()
        names = {"python": _PYTHON, "version": __version__, "labelling": labelling_fingerprint()}
        entry = partial(eval, _ENTRY, names | {"task": pickle.dumps((function, chunk))})
        return partial(self._wait_for_result, self._client.submit(entry, pure=False, retries=_RETRIES))

    def _wait_for_result(self, future: Any) -> Any:
        try:
            while not future.done():
                with suppress(TimeoutError):
                    future.exception(timeout=_RECOUNT_SECONDS)
                self._recount_threads_if_due()
            outcome, payload = future.result()
        except ImportError as error:
            raise _version_mismatch_error(f"no working graphdb of this version ({error})") from error
        except self._distributed.KilledWorker as error:
            raise GraphdbError(
                f"several Dask workers were lost while they held one chunk, the last at {error.last_worker.address}; "
                "see their logs and the scheduler's, and run the same command again to resume"
            ) from error
        except (CancelledError, OSError) as error:
            raise self._scheduler_lost_error() from error
        if outcome == "mismatch":
            raise _version_mismatch_error(payload)
        if outcome == "failed":
            raise pickle.loads(payload)
        return pickle.loads(payload)
