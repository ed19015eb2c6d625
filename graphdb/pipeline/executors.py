"""This module runs chunks of work in order, with few in flight at once, so that memory stays flat."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self, TypeVar

Tag = TypeVar("Tag")
Result = TypeVar("Result")

CHUNKS_PER_WORKER = 8


class Executor:
    """An Executor runs a function on chunks of work. This one does so in the calling process, and others elsewhere."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Release any workers, and abandon the chunks that are still running. This base class has none."""

    def capacity(self) -> int:
        """Return how many chunks may be in flight at once."""
        return 1

    def submit(self, function: Callable[[Any], Result], chunk: Any) -> Callable[[], Result]:
        """Return a function that gives `function(chunk)`. Here calling it does the work; subclasses start at once."""
        return lambda: function(chunk)

    def map(self, function: Callable[[Any], Result], chunks: Iterable[tuple[Tag, Any]]) -> Iterator[tuple[Tag, Result]]:
        """Yield (tag, function(chunk)) for each (tag, chunk), in order. A tag is never sent to a worker."""
        pending: deque[tuple[Tag, Callable[[], Result]]] = deque()
        for tag, chunk in chunks:
            pending.append((tag, self.submit(function, chunk)))
            while pending and len(pending) >= self.capacity():
                oldest, wait = pending.popleft()
                yield oldest, wait()
        while pending:
            oldest, wait = pending.popleft()
            yield oldest, wait()
