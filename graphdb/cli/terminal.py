"""This module prints messages and progress on stderr."""

import logging
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from graphdb.errors import counted
from graphdb.graphs.formats.recognise import LOG
from graphdb.progress import Progress

LOG_SECONDS = 10
QUIET_SECONDS = 3


def printable(text: str) -> str:
    """Return the text with each unprintable character, newlines too, as an escape, so a terminal cannot act on it."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)


def say(message: str) -> None:
    """Print a message on stderr, as one line."""
    print(printable(message), file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"graphdb: warning: {message}")


@contextmanager
def signs_of_life(advice: str) -> Iterator[None]:
    """While the block runs, say so on stderr: after QUIET_SECONDS with `advice`, and then every LOG_SECONDS."""
    done, started = threading.Event(), time.monotonic()

    def report() -> None:
        pause, ending = QUIET_SECONDS, f"; {advice}"
        while not done.wait(pause):
            say(f"graphdb: still running after {time.monotonic() - started:.0f} s{ending}")
            pause, ending = LOG_SECONDS, ""

    threading.Thread(target=report, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def with_signs_of_life(batches: Iterable[list[Any]], advice: str) -> Iterator[list[Any]]:
    """Yield the batches, and print "still running" and `advice` on stderr while one is slow to be produced."""
    remaining = iter(batches)
    while True:
        with signs_of_life(advice):
            batch = next(remaining, None)
        if batch is None:
            return
        yield batch


class _LogOnlyIfTerminal(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if sys.stderr.isatty():
            say(f"graphdb: {record.getMessage()}")


_LOG_HANDLER = _LogOnlyIfTerminal()


def tell_how_files_are_read() -> None:
    """From now on, print the graph readers' notes on how they read each file, but only if stderr is a terminal."""
    LOG.setLevel(logging.INFO)
    LOG.addHandler(_LOG_HANDLER)


class _StderrProgress(Progress):
    def warn(self, message: str) -> None:
        warn(message)


class BarProgress(_StderrProgress):
    def __init__(self) -> None:
        self._bar: Any = None

    def start(self, label: str, total: int | None, done: int = 0, unit: str = "graphs") -> None:
        from tqdm import tqdm

        scale = total is not None and total >= 100_000
        self._bar = tqdm(desc=label, total=total, initial=done, unit=f" {unit}", unit_scale=scale, smoothing=0.05)

    def advance(self, count: int) -> None:
        self._bar.update(count)

    def note(self, text: str) -> None:
        self._bar.set_postfix_str(text, refresh=False)

    def finish(self) -> None:
        if self._bar is not None:
            self._bar.close()


class LineProgress(_StderrProgress):
    """This Progress writes a plain line now and then, which suits a file."""

    def start(self, label: str, total: int | None, done: int = 0, unit: str = "graphs") -> None:
        self._label, self._total, self._unit, self._note = label, total, unit, ""
        self._done = self._resumed = done
        self._started = self._reported = time.monotonic()
        if done:
            say(f"{label}: resuming after {done:,} {unit}")

    def advance(self, count: int) -> None:
        """Count this many more items as done, and print the progress if LOG_SECONDS have passed since the last time."""
        self._done += count
        now = time.monotonic()
        if now - self._reported >= LOG_SECONDS:
            self._reported = now
            rate = (self._done - self._resumed) / (now - self._started)
            total = eta = ""
            if self._total and rate:
                total = f" of {self._total:,}"
                eta = f", ETA {timedelta(seconds=round(max(0, self._total - self._done) / rate))}"
            say(f"{self._label}: {self._done:,}{total} {self._unit}, {rate:,.1f}/s{eta}{self._note}")

    def note(self, text: str) -> None:
        self._note = f"; {text}"

    def finish(self) -> None:
        done = counted(self._done, self._unit.removesuffix("s"))
        say(f"{self._label}: {done} in {time.monotonic() - self._started:.1f} s{self._note}")


def terminal_progress() -> Progress:
    return BarProgress() if sys.stderr.isatty() else LineProgress()
