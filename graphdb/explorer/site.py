"""This module holds what all requests share: the database, its cache and the solvers."""

import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from werkzeug.exceptions import ServiceUnavailable, TooManyRequests, UnprocessableEntity

from graphdb.explorer.cache_keeper import CacheKeeper
from graphdb.explorer.solvers import Solvers
from graphdb.progress import Progress
from graphdb.store.cached_database import CachedDatabase, TooSlowError

Answer = TypeVar("Answer")

QUICK_SECONDS, SLOW_SECONDS = 0.6, 90
SLOW_AT_ONCE = 2


class CacheNotReadyError(ServiceUnavailable):
    """A question is too slow for SQLite, and must wait for the cache that is being made."""


@dataclass
class Site:
    path: Path
    keeper: CacheKeeper
    solvers: Solvers
    _slow_places: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(SLOW_AT_ONCE))

    @contextmanager
    def database(self) -> Iterator[CachedDatabase]:
        """Open the database for one request, so that a page shows the file as it is now, and no lock outlasts it."""
        with CachedDatabase(self.path) as database, database.snapshot():
            yield database

    def ask(self, question: Callable[[CachedDatabase], Answer], is_slow: bool = False) -> Answer:
        """Return question(database). Unless `is_slow`, try it for QUICK_SECONDS first; then run it for SLOW_SECONDS.

        Raise an HTTP error if that times out, if SLOW_AT_ONCE are running, or if the first try must wait for the cache.
        """
        if not is_slow:
            try:
                with self.database() as database, database.time_limit(QUICK_SECONDS):
                    return question(database)
            except TooSlowError:
                if self.keeper.share_made is not None:
                    raise CacheNotReadyError("this needs the cache, which is being made") from None
        if not self._slow_places.acquire(blocking=False):
            raise TooManyRequests(f"{SLOW_AT_ONCE} slow requests are running already; try again when one is done")
        try:
            with self.database() as database, database.time_limit(SLOW_SECONDS):
                return question(database)
        except TooSlowError as error:
            raise UnprocessableEntity(f"{error}; `graphdb query` has no time limit") from None
        finally:
            self._slow_places.release()


@contextmanager
def open_site(path: Path, progress: Progress) -> Iterator[Site]:
    with closing(Solvers()) as solvers, closing(CacheKeeper(path, progress)) as keeper:
        keeper.start()
        yield Site(path, keeper, solvers)
