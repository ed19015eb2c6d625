"""This module runs long solves on threads, within the free memory, so that they show progress and stop on Ctrl-C."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from graphdb.arrays import Integers
from graphdb.errors import TooLargeError
from graphdb.kernels.binding import lib
from graphdb.progress import SILENT, Progress

# The entries of a Control: a solve gives up when the first is set, and counts its steps in the second.
STOP, STEPS = lib.CONTROL_STOP, lib.CONTROL_STEPS
Control = Integers
Result = TypeVar("Result")

ALTERNATIVES = "`graphdb screen` gives the signs under weak and strong selection, and `graphdb simulate` estimates Φ"
_QUIET_SECONDS = 2
# The files with the limit and the use, in the two versions of Linux's control groups.
_CGROUP_FILES = {"": ("memory.max", "memory.current"), "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes")}


def new_control() -> Control:
    return np.zeros(2, np.int64)


def count_step(control: Control) -> None:
    """Count one step of a task in Python, and raise CancelledError if the task was told to stop."""
    if control[STOP]:
        raise CancelledError
    control[STEPS] += 1


def _cgroup_room(membership: Path, root: Path) -> list[int]:
    """Return the free bytes, file cache included, of each control group that limits this process's memory."""
    rooms = []
    for line in membership.read_text().splitlines() if membership.exists() else ():
        _, controller, name = line.split(":", 2)
        for group in (Path(name), *Path(name).parents) if controller in _CGROUP_FILES else ():
            folder = root / controller / group.relative_to("/")
            with suppress(OSError, ValueError):  # no such group here, or its limit is "max"
                limit, used = (int((folder / file).read_text()) for file in _CGROUP_FILES[controller])
                figures = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                cache = sum(int(figures.get(key, 0)) for key in ("active_file", "inactive_file"))
                rooms.append(limit - used + cache)
    return rooms


def free_memory_in_bytes() -> int:
    import psutil

    return min([psutil.virtual_memory().available, *_cgroup_room(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))])


@dataclass(frozen=True)
class Runner:
    workers: int | None = 1  # None for all cores
    progress: Progress = SILENT

    def _affordable_threads(self, tasks: int, bytes_each: int) -> int:
        if (free := free_memory_in_bytes()) < bytes_each:
            raise TooLargeError(
                f"the solve needs {bytes_each / 1e9:.2f} GB of memory, and {free / 1e9:.2f} GB are free; {ALTERNATIVES}"
            )
        if self.workers is None and tasks > 1:
            import loky

            return min(tasks, free // bytes_each, loky.cpu_count())
        return min(tasks, free // bytes_each, self.workers or 1)

    def run(self, label: str, tasks: Sequence[Callable[[Control], Result]], bytes_each: int = 1) -> list[Result]:
        """Call each task on a thread, with a Control, and return the results in order. Show progress if it is slow.

        Each thread needs `bytes_each` of free memory; if none fits, it raises TooLargeError. One error stops all tasks.
        """
        if not tasks:
            return []
        threads, controls = self._affordable_threads(len(tasks), bytes_each), np.zeros((len(tasks), 2), np.int64)
        # With many solves their count gives an ETA. With few, only the steps show that anything moves.
        counts_solves = len(tasks) > 2 * threads
        began, shown = time.monotonic(), None
        with ThreadPoolExecutor(threads) as pool:
            try:
                futures = [pool.submit(task, control) for task, control in zip(tasks, controls, strict=True)]
                pending = set(futures)
                while pending:
                    finished, pending = wait(pending, 0.25, FIRST_EXCEPTION)
                    for future in finished:
                        future.result()
                    if time.monotonic() - began > _QUIET_SECONDS:
                        if shown is None:
                            total, unit = (len(tasks), "solves") if counts_solves else (None, "steps")
                            self.progress.start(label, total, unit=unit)
                        done = len(tasks) - len(pending) if counts_solves else int(controls[:, STEPS].sum())
                        self.progress.advance(done - (shown or 0))
                        shown = done
            finally:
                controls[:, STOP] = 1
                pool.shutdown(cancel_futures=True)
        if shown is not None:
            self.progress.finish()
        return [future.result() for future in futures]


ONE_THREAD = Runner()
