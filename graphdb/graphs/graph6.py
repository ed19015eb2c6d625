"""Strict graph6, sparse6 and digraph6. networkx would read some malformed strings as other graphs."""

import base64
import re

from graphdb.errors import InputError
from graphdb.graphs.graph import Graph, check_order

HEADER = re.compile(r">>(graph6|sparse6|digraph6)<<")
_BAD_CHARACTER = re.compile(r"[^?-~]")
_SIX_BITS = {code + 63: format(code, "06b") for code in range(64)}
# graph6 packs six bits to a character as base64 does, with another alphabet.
_FROM_BASE64 = bytes.maketrans(
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", bytes(range(63, 127))
)


def _bit_count(order: int, directed: bool) -> int:
    return order * order if directed else order * (order - 1) // 2


def data_length(order: int, directed: bool = False) -> int:
    return (_bit_count(order, directed) + 5) // 6


def _split_order(text: str) -> tuple[int, str]:
    """The order, and the characters after it."""
    if bad := _BAD_CHARACTER.search(text):
        raise InputError(f"the character {bad[0]!r} is outside the range 63..126 of graph6 and sparse6")
    start, end = (2, 8) if text.startswith("~~") else (1, 4) if text.startswith("~") else (0, 1)
    if len(text) < end:
        raise InputError("the string is truncated before the end of its order")
    order = int(text[start:end].translate(_SIX_BITS), 2)
    check_order(order)
    return order, text[end:]


def order_of(text: str) -> int:
    """Of a graph6 or digraph6 string."""
    return _split_order(text.removeprefix("&"))[0]


def _decode_sparse6(text: str) -> Graph:
    import networkx

    _split_order(text[1:])
    graph = networkx.from_sparse6_bytes(text.encode())
    if graph.is_multigraph():
        raise InputError("the sparse6 string has a repeated edge; give the graph as an edge list with weights")
    return Graph(Graph.from_networkx(graph).rows)


def decode(text: str) -> Graph:
    """Read one graph6, sparse6 or digraph6 string, with or without its header.

    >>> decode("Bw").edges()
    [(0, 1), (0, 2), (1, 2)]
    """
    if header := HEADER.match(text):
        text = text[header.end() :]
    if text.startswith(":"):
        return _decode_sparse6(text)
    directed = text.startswith("&")
    order, data = _split_order(text[directed:])
    kind, length = "digraph6" if directed else "graph6", data_length(order, directed)
    if len(data) != length:
        problem = "truncated" if len(data) < length else "too long"
        raise InputError(
            f"the {kind} string is {problem}: order {order} takes {length} characters after the order, not {len(data)}"
        )
    bits = data.translate(_SIX_BITS)
    if "1" in bits[_bit_count(order, directed) :]:
        raise InputError(f"the {kind} string is damaged: its padding bits are not zero")
    if directed:
        return Graph(tuple(int(bits[i * order : (i + 1) * order][::-1], 2) for i in range(order)), directed=True)
    rows = [0] * order
    for j in range(1, order):
        column = bits[j * (j - 1) // 2 : j * (j + 1) // 2]
        rows[j] = int(column[::-1], 2)
        i = column.find("1")
        while i >= 0:
            rows[i] |= 1 << j
            i = column.find("1", i + 1)
    return Graph(tuple(rows))


def encode(graph: Graph) -> str:
    """The graph6 or digraph6 string of the graph as it is labelled, without its weights and loops."""
    n = graph.n
    bits = format(n, "06b") if n < 63 else "111111" + format(n, "018b")
    length = len(bits) // 6 + data_length(n, graph.directed)
    if graph.directed:
        bits += "".join(format(row, f"0{n}b")[::-1] for row in graph.without_weights().rows)
    else:
        bits += "".join(format(graph.rows[j] & ((1 << j) - 1), f"0{j}b")[::-1] for j in range(1, n))
    bits += "0" * (-len(bits) % 24)
    packed = base64.b64encode(int(bits, 2).to_bytes(len(bits) // 8))
    return "&" * graph.directed + packed[:length].translate(_FROM_BASE64).decode()


def encode_shortest(graph: Graph) -> str:
    """sparse6 where that is much shorter than graph6."""
    if graph.directed or sum(graph.degrees) * graph.n.bit_length() * 4 > graph.n**2:
        return encode(graph)
    import networkx

    return networkx.to_sparse6_bytes(Graph(graph.without_weights().rows).to_networkx(), header=False).decode().strip()
