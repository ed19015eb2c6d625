"""This module reads and writes graph6, sparse6 and digraph6. networkx would misread some malformed strings."""

import base64
import re
from functools import cache
from operator import getitem
from typing import Any

from graphdb.errors import InputError, TooLargeError
from graphdb.graphs.graph import MAX_EDGES, Graph, check_order

HEADER = re.compile(r"^>>(graph6|sparse6|digraph6)<<")
_TABLE_ORDER = 16  # the orders of which there are long streams
_BAD_CHARACTER = re.compile(r"[^?-~]")
_SIX_BITS = {code + 63: format(code, "06b") for code in range(64)}
# graph6 packs six bits to a character as base64 does, with another alphabet.
_FROM_BASE64 = bytes.maketrans(
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", bytes(range(63, 127))
)


def _bit_count(order: int, directed: bool) -> int:
    return order * order if directed else order * (order - 1) // 2


def data_length(order: int, directed: bool = False) -> int:
    """Return how many characters follow the order in a graph6 or digraph6 string."""
    return (_bit_count(order, directed) + 5) // 6


def _split_order(text: str) -> tuple[int, str]:
    """Return the order that a string starts with, and the characters after it."""
    if bad := _BAD_CHARACTER.search(text):
        raise InputError(f"the character {bad[0]!r} is outside the range 63..126 of graph6 and sparse6")
    start, end = (2, 8) if text.startswith("~~") else (1, 4) if text.startswith("~") else (0, 1)
    if len(text) < end:
        raise InputError("the string is truncated before the end of its order")
    order = int(text[start:end].translate(_SIX_BITS), 2)
    check_order(order)
    return order, text[end:]


def order_of(text: str) -> int:
    """Return the number of vertices of a graph6 or digraph6 string."""
    return _split_order(text.removeprefix("&"))[0]


def kind_of(text: str) -> str:
    """Return "graph6", "sparse6" or "digraph6", by the first character after any header."""
    return {":": "sparse6", "&": "digraph6"}.get(HEADER.sub("", text, count=1)[:1], "graph6")


def is_well_formed(text: str) -> bool:
    """Return whether a text looks like graph6, digraph6 or sparse6 of an allowed order. It need not be connected."""
    text = HEADER.sub("", text, count=1)
    try:
        order, data = _split_order(text[text.startswith((":", "&")) :])
    except InputError:
        return False
    return text[0] == ":" or len(data) == data_length(order, text[0] == "&")


def sparse6_network(text: str) -> Any:
    """Decode sparse6, with its colon, as a networkx graph. Raises TooLargeError if it may list over MAX_EDGES edges."""
    import networkx

    order, data = _split_order(text[1:])
    if 6 * len(data) // ((order - 1).bit_length() + 1) - order > MAX_EDGES:
        raise TooLargeError(f"the sparse6 string lists over {MAX_EDGES:,} edges, the most that graphdb reads")
    return networkx.from_sparse6_bytes(text.encode())


@cache
def _arc_tables(order: int) -> list[dict[str, int]]:
    """Return, for each position in graph6's data, a dict from a character to the bits it sets in the flat matrix."""
    pairs = [1 << i * order + j | 1 << j * order + i for j in range(order) for i in range(j)]
    groups = [pairs[start : start + 6] for start in range(0, len(pairs), 6)]
    return [
        {chr(63 + code): sum(pair for k, pair in enumerate(group) if code & 32 >> k) for code in range(64)}
        for group in groups
    ]


def parse(text: str) -> tuple[tuple[int, ...], bool]:
    """Return each vertex's neighbours as a bit mask, and whether it is digraph6. A bad string raises InputError."""
    directed = text.startswith("&")
    order, data = _split_order(text[directed:])
    kind, length = "digraph6" if directed else "graph6", data_length(order, directed)
    if len(data) != length:
        problem = "truncated" if len(data) < length else "too long"
        raise InputError(
            f"the {kind} string is {problem}: order {order} takes {length} characters after the order, not {len(data)}"
        )
    if (ord(data[-1]) - 63) % (1 << -_bit_count(order, directed) % 6):
        raise InputError(f"the {kind} string is damaged: its padding bits are not zero")
    if not directed and order <= _TABLE_ORDER:
        matrix, full = sum(map(getitem, _arc_tables(order), data)), (1 << order) - 1
        return tuple([matrix >> start & full for start in range(0, order * order, order)]), False
    bits = data.translate(_SIX_BITS)
    if directed:
        return tuple(int(bits[i * order : (i + 1) * order][::-1], 2) for i in range(order)), True
    lower = "".join(bits[j * (j - 1) // 2 : j * (j + 1) // 2].ljust(order, "0") for j in range(order))
    return tuple(
        int(lower[j * order : (j + 1) * order][::-1], 2) | int(lower[j::order][::-1], 2) for j in range(order)
    ), False


def decode(text: str, name: str | None = None) -> Graph:
    """Read one graph6, sparse6 or digraph6 string, with or without its header.

    >>> decode("Bw").edges()
    [(0, 1), (0, 2), (1, 2)]
    """
    if header := HEADER.match(text):
        text = text[header.end() :]
    if text.startswith(";"):
        raise InputError("this is incremental sparse6, which graphdb does not read; convert it with nauty's copyg -s")
    if text.startswith(":"):
        return Graph(Graph.from_networkx(sparse6_network(text)).rows, None, name)
    rows, directed = parse(text)
    return Graph(rows, None, name, directed)


def encode(graph: Graph) -> str:
    """Return the graph6 or digraph6 string of the graph as it is labelled, without its weights and loops."""
    n = graph.n
    bits = format(n, "06b") if n < 63 else "111111" + format(n, "018b")
    length = len(bits) // 6 + data_length(n, graph.directed)
    if graph.directed:
        bits += "".join(format(row, f"0{n}b")[::-1] for row in graph.without_weights().rows)
    else:
        bits += "".join(format(graph.rows[j] & ((1 << j) - 1), f"0{j}b")[::-1] for j in range(1, n))
    bits += "0" * (-len(bits) % 24)
    packed = base64.b64encode(int(bits, 2).to_bytes(len(bits) // 8))
    return ("&" if graph.directed else "") + packed[:length].translate(_FROM_BASE64).decode()


def encode_shortest(graph: Graph) -> str:
    """Return sparse6 for an undirected graph with few edges, or else graph6 or digraph6. Weights and loops are lost."""
    if graph.directed or sum(graph.degrees) * graph.n.bit_length() * 4 > graph.n**2:
        return encode(graph)
    import networkx

    return networkx.to_sparse6_bytes(Graph(graph.without_weights().rows).to_networkx(), header=False).decode().strip()
