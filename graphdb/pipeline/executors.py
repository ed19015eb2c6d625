"""Where chunks of work run. Results come back in order, with few in flight, so memory stays flat."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self, TypeVar

Tag = TypeVar("Tag")
Result = TypeVar("Result")

CHUNKS_PER_WORKER = 8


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
        """Return how many chunks may be in flight at once."""

    @abstractmethod
    def submit(self, function: Callable[[Any], Result], chunk: Any) -> Callable[[], Result]:
        """Start a chunk, and return what waits for its result."""

    def map(self, function: Callable[[Any], Result], chunks: Iterable[tuple[Tag, Any]]) -> Iterator[tuple[Tag, Result]]:
        """Run a function on each chunk, and yield the results in order. Each chunk's tag stays in this process."""
        pending: deque[tuple[Tag, Callable[[], Result]]] = deque()
        for tag, chunk in chunks:
            pending.append((tag, self.submit(function, chunk)))
            while pending and len(pending) >= self.capacity():
                oldest, wait = pending.popleft()
                yield oldest, wait()
        while pending:
            oldest, wait = pending.popleft()
            yield oldest, wait()


class InlineExecutor(Executor):
    def close(self) -> None:
        pass

    def capacity(self) -> int:
        return 1

    def submit(self, function: Callable[[Any], Result], chunk: Any) -> Callable[[], Result]:
        return lambda: function(chunk)
