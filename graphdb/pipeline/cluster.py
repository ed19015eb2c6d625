"""The executor that sends chunks to a dask.distributed cluster."""

from __future__ import annotations

import logging
import pickle
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

from graphdb.errors import GraphdbError, InputError, import_extra
from graphdb.graphs.symmetry import labelling_fingerprint
from graphdb.pipeline.executors import CHUNKS_PER_WORKER, Executor, Result
from graphdb.version import __version__

_CONNECT_SECONDS = 10
_MAX_IN_FLIGHT = 2048  # about 1 MB each, in the client


def _remote_runner() -> Callable[[str, str, bytes], tuple[str, Any]]:
    """A nested function travels by value, so it runs even where graphdb is missing or different."""

    def run(version: str, labelling: str, task: bytes) -> tuple[str, Any]:
        import pickle

        try:
            import graphdb

            if graphdb.__version__ != version:
                return "mismatch", f"graphdb {graphdb.__version__}"
            from graphdb.errors import GraphdbError
            from graphdb.graphs.symmetry import labelling_fingerprint
        except (ImportError, AttributeError):
            return "mismatch", "no working graphdb"
        if labelling_fingerprint() != labelling:
            return "mismatch", "a nauty that labels graphs differently"
        function, chunk = pickle.loads(task)
        try:
            return "done", pickle.dumps(function(chunk))
        except GraphdbError as error:
            return "failed", pickle.dumps(error)

    return run


class DaskExecutor(Executor):
    """Dask runs the chunks of a lost worker again. Each chunk checks its worker, so late joiners are checked too."""

    def __init__(self, address: str, warn: Callable[[str], None]) -> None:
        self._distributed, self._address = import_extra("distributed", "cluster"), address
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # its news reach us as exceptions
        try:
            self._client = self._distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (ValueError, TypeError) as error:
            raise InputError(f"{address!r} is no scheduler address, such as tcp://HOST:8786: {error}") from error
        except (OSError, RuntimeError) as error:
            raise GraphdbError(f"cannot reach a Dask scheduler at {address}: {error}") from error
        self._run = _remote_runner()
        self._threads, self._counted_at = 0, -float("inf")
        self.capacity()
        if not self._threads:
            warn(f"the scheduler at {address} has no worker yet; the work starts when one joins")

    def close(self) -> None:
        self._client.close()

    def _lost(self) -> GraphdbError:
        return GraphdbError(f"the Dask scheduler at {self._address} was lost; run the same command again to resume")

    def capacity(self) -> int:
        if time.monotonic() - self._counted_at > 2:
            try:
                self._threads, self._counted_at = sum(self._client.nthreads().values()), time.monotonic()
            except (OSError, RuntimeError, AttributeError) as error:
                raise self._lost() from error
        return min(_MAX_IN_FLIGHT, CHUNKS_PER_WORKER * max(1, self._threads))

    def submit(self, function: Callable[[Any], Result], chunk: Any) -> Callable[[], Result]:
        if self._client.status != "running":
            raise self._lost()
        task = pickle.dumps((function, chunk))
        future = self._client.submit(self._run, __version__, labelling_fingerprint(), task, pure=False)

        def wait() -> Result:
            try:
                outcome, payload = future.result()
            except self._distributed.KilledWorker as error:
                raise GraphdbError(
                    "several workers died on one chunk, perhaps for lack of memory; "
                    "run the same command again to resume"
                ) from error
            except (CancelledError, OSError) as error:
                raise self._lost() from error
            if outcome == "mismatch":
                raise GraphdbError(
                    f"a Dask worker has {payload}, but this is graphdb {__version__}: "
                    "install the same version on every worker"
                )
            if outcome == "failed":
                raise pickle.loads(payload)
            return pickle.loads(payload)

        return wait
