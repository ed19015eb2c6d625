"""This module has the executor that runs chunks in processes of this machine."""

import gc
import multiprocessing
import os
import re
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing import resource_tracker
from typing import Any

from graphdb.errors import ILLEGAL_INSTRUCTION, GraphdbError
from graphdb.pipeline.executors import CHUNKS_PER_WORKER, Executor, Result

_QUIET_TRACKER = "ignore:resource_tracker"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Otherwise glibc returns each large array to the system, and the next chunk pays for its pages again.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}
# Without it, a new Python looks in the working folder first, and would run a user's random.py.
_SAFE_PATH = "PYTHONSAFEPATH"
_environment_lock = threading.Lock()


class WorkerDiedError(GraphdbError):
    """A worker process ended before its chunk did."""


def _initialise_worker(parent: int) -> None:
    def exit_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    gc.set_threshold(50_000)  # a chunk makes many short-lived lists, and no cycle
    threading.Thread(target=exit_with_parent, daemon=True).start()
    # loky has copied the parent's path, in which the user's folders come before the standard library.
    standard = os.path.dirname(os.__file__)
    sys.path.sort(key=lambda folder: folder not in (standard, os.path.join(standard, "lib-dynload")))


def _start_trackers() -> None:
    """Start the two processes that tidy up semaphores. They reset the signal mask, so `submit` must not start them."""
    from loky.backend import resource_tracker as loky_tracker

    # They would warn of each semaphore that a killed build leaves to them.
    if _QUIET_TRACKER not in sys.warnoptions:
        sys.warnoptions.append(_QUIET_TRACKER)
    with _environment_lock:  # they take no environment but ours
        previous = os.environ.get(_SAFE_PATH)
        os.environ[_SAFE_PATH] = "1"
        try:
            resource_tracker.ensure_running()
            loky_tracker.ensure_running()
        finally:
            del os.environ[_SAFE_PATH]
            if previous is not None:
                os.environ[_SAFE_PATH] = previous


def _kills_for_memory() -> int:
    """Return how many processes Linux has killed since boot for lack of memory, job limits included; elsewhere 0."""
    with suppress(OSError), open("/proc/vmstat") as counters:
        return sum(int(line.split()[1]) for line in counters if line.startswith("oom_kill "))
    return 0


def _describe_worker_death(error: BrokenExecutor, memory_ran_out: bool) -> str:
    ending = re.search(r"(\w+)\((-?\d+)\)[,}]", str(error))  # loky tells it only in words, as {SIGKILL(-9)}
    if ending is None:
        return "a worker process failed"
    name, status = ending[1], int(ending[2])
    if status >= 0:
        return f"a worker process ended with status {status}"
    if name == "SIGKILL" and memory_ran_out:
        return "a worker process was killed, and the system reports a kill for lack of memory (try fewer workers)"
    if name == "SIGILL":
        return f"a worker process died: {ILLEGAL_INSTRUCTION}"
    return f"a worker process was ended by signal {-status} ({name})"


class ProcessExecutor(Executor):
    """This runs chunks in loky's pool, which unlike multiprocessing's neither forks nor reruns the user's script."""

    def __init__(self, workers: int) -> None:
        import loky

        # Large proofs make loky renew a worker, which loses nothing.
        warnings.filterwarnings("ignore", "A worker (was restarted|stopped)", module="loky")
        _start_trackers()
        self._workers, self._earlier_kills = workers, _kills_for_memory()
        start, environment = partial(_initialise_worker, os.getpid()), _ONE_THREAD | _KEEP_MEMORY | {_SAFE_PATH: "1"}
        self._pool = loky.ProcessPoolExecutor(workers, initializer=start, env=environment)
        # A daemon, as in multiprocessing.Pool, may have no children, lest they outlive it. Ours end with their parent.
        self._was_daemon = multiprocessing.current_process().daemon
        multiprocessing.current_process().daemon = False

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)
        multiprocessing.current_process().daemon = self._was_daemon

    def capacity(self) -> int:
        return CHUNKS_PER_WORKER * self._workers

    @contextmanager
    def _explaining_worker_deaths(self) -> Iterator[None]:
        try:
            yield
        except BrokenExecutor as error:
            death = _describe_worker_death(error, _kills_for_memory() > self._earlier_kills)
            raise WorkerDiedError(f"{death}; run the same command again to resume") from error

    def submit(self, function: Callable[[Any], Result], chunk: Any) -> Callable[[], Result]:
        # Workers start in here and inherit the mask, so Ctrl-C reaches this process alone.
        previous = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            with self._explaining_worker_deaths():
                future = self._pool.submit(function, chunk)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, previous)

        return self._explaining_worker_deaths()(future.result)
