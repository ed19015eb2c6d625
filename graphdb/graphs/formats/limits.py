"""These limits say how much a file may hold. A stream of graph6 has only the limit on one line."""

from collections.abc import Iterable, Iterator

from graphdb.errors import TooLargeError
from graphdb.graphs.graph import MAX_EDGES, MAX_ORDER

MAX_LINE = 16_000_000
MAX_BYTES = 64_000_000
MAX_LINES = 5_000_000


def check_counts(vertices: int = 0, edges: int = 0) -> None:
    """Refuse the input if the vertices or edges that have been seen so far are past their limit."""
    if vertices > MAX_ORDER:
        raise TooLargeError(f"the graph has over {MAX_ORDER:,} vertices, the most that graphdb takes")
    if edges > MAX_EDGES:
        raise TooLargeError(f"the input lists over {MAX_EDGES:,} edges, the most that graphdb reads")


def check_input_size(size: int, lines: int = 0) -> None:
    if size > MAX_BYTES or lines > MAX_LINES:
        passed = f"{MAX_BYTES // 10**6} MB unpacked" if size > MAX_BYTES else f"{MAX_LINES:,} lines"
        raise TooLargeError(f"the input has over {passed}, the most that graphdb reads, except as a stream of graph6")


def within_size_limits(chunks: Iterable[str]) -> Iterator[str]:
    """Yield the chunks unchanged, and raise TooLargeError once their total size or lines pass the limit."""
    size = lines = 0
    for chunk in chunks:
        check_input_size(size := size + len(chunk), lines := lines + chunk.count("\n"))
        yield chunk
