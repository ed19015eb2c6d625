"""Where chunks of work run. Results come back in order, with few in flight, so memory stays flat."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
import warnings
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from multiprocessing import resource_tracker
from typing import Any, Self, TypeVar

from graphdb.errors import GraphdbError

Tag = TypeVar("Tag")
Result = TypeVar("Result")

CHUNKS_PER_WORKER = 8
_QUIET_TRACKER = "ignore:resource_tracker"


class Executor(ABC):
    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @abstractmethod
    def close(self) -> None:
        """Abandon what is still running."""

    @abstractmethod
    def capacity(self) -> int:
        """How many chunks may be in flight."""

    @abstractmethod
    def submit(self, function: Callable[[Any], Result], chunk: Any) -> Callable[[], Result]:
        """Start a chunk, and return what waits for its result."""

    def map(self, function: Callable[[Any], Result], chunks: Iterable[tuple[Tag, Any]]) -> Iterator[tuple[Tag, Result]]:
        """Each chunk comes with a tag, which stays in this process."""
        pending: deque[tuple[Tag, Callable[[], Result]]] = deque()
        try:
            for tag, chunk in chunks:
                pending.append((tag, self.submit(function, chunk)))
                while pending and len(pending) >= self.capacity():
                    oldest, wait = pending.popleft()
                    yield oldest, wait()
            while pending:
                oldest, wait = pending.popleft()
                yield oldest, wait()
        except BrokenExecutor as error:
            raise GraphdbError(
                "a worker process died, perhaps for lack of memory; run the same command again to resume"
            ) from error


class InlineExecutor(Executor):
    def close(self) -> None:
        pass

    def capacity(self) -> int:
        return 1

    def submit(self, function: Callable[[Any], Result], chunk: Any) -> Callable[[], Result]:
        return lambda: function(chunk)


def _start_worker(parent: int) -> None:
    def exit_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


class ProcessExecutor(Executor):
    """loky's pool: unlike multiprocessing's, it neither forks nor runs the user's script again."""

    def __init__(self, workers: int) -> None:
        import loky

        # The processes that tidy up semaphores would warn of each one that a killed build leaves to them.
        if _QUIET_TRACKER not in sys.warnoptions:
            sys.warnoptions.append(_QUIET_TRACKER)
        # Large proofs make loky renew a worker, which loses nothing.
        warnings.filterwarnings("ignore", "A worker (was restarted|stopped)", module="loky")
        resource_tracker.ensure_running()  # it resets the signal mask, so it must not start inside submit
        self._workers = workers
        one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        self._pool = loky.ProcessPoolExecutor(
            workers, initializer=_start_worker, initargs=(os.getpid(),), env=one_thread
        )

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)

    def capacity(self) -> int:
        return CHUNKS_PER_WORKER * self._workers

    def submit(self, function: Callable[[Any], Result], chunk: Any) -> Callable[[], Result]:
        # Workers start in here and inherit the mask, so Ctrl-C reaches this process alone.
        previous = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return self._pool.submit(function, chunk).result
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, previous)
