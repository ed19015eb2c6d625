"""Named families of graphs, and the ``name:sizes`` notation for them."""

import re
from collections.abc import Callable

from graphdb.errors import InputError, whole_number
from graphdb.graphs.graph import Graph, check_order


def _span(start: int, stop: int) -> int:
    return (1 << stop) - (1 << start)


def _order(value: int) -> int:
    check_order(order := whole_number(value, "the order"))
    return order


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)


def complete(order: int) -> Graph:
    """Every two vertices are adjacent.

    Args:
        order: the number of vertices.

    Returns:
        The Graph.

    >>> complete(4).degrees
    (3, 3, 3, 3)
    """
    order = _order(order)
    return Graph(tuple(_span(0, order) ^ 1 << i for i in range(order)), name=f"complete:{order}")


def path(order: int) -> Graph:
    """The vertices in a line.

    Args:
        order: the number of vertices.

    Returns:
        The Graph.

    >>> path(4).degrees
    (1, 2, 2, 1)
    """
    order = _order(order)
    return Graph(tuple((5 << i >> 1) & _span(0, order) for i in range(order)), name=f"path:{order}")


def cycle(order: int) -> Graph:
    """The vertices in a ring.

    Args:
        order: the number of vertices.

    Returns:
        The Graph.

    >>> cycle(4).degrees
    (2, 2, 2, 2)
    """
    order = _order(order)
    _require(order >= 3, "a cycle needs at least 3 vertices")
    rows = tuple(1 << (i + 1) % order | 1 << (i - 1) % order for i in range(order))
    return Graph(rows, name=f"cycle:{order}")


def bipartite(left: int, right: int | None = None) -> Graph:
    """Two sides, with every edge between them.

    Args:
        left, right: the sizes of the sides. A single number is the order, split evenly.

    Returns:
        The Graph, with the left side first.

    >>> bipartite(2, 3).degrees
    (3, 3, 2, 2, 2)
    """
    left = whole_number(left, "a size")
    left, right = (left // 2, left - left // 2) if right is None else (left, whole_number(right, "a size"))
    _require(min(left, right) >= 1, "each side of a bipartite graph needs a vertex")
    check_order(left + right)
    rows = (_span(left, left + right),) * left + (_span(0, left),) * right
    return Graph(rows, name=f"bipartite:{left},{right}")


def star(order: int) -> Graph:
    """Vertex 0 joined to each of the others.

    Args:
        order: the number of vertices.

    Returns:
        The Graph.

    >>> star(4).degrees
    (3, 1, 1, 1)
    """
    order = _order(order)
    return Graph(bipartite(1, order - 1).rows, name=f"star:{order}")


def ell(size: int, other_half: int | None = None) -> Graph:
    """A clique in two halves, and two adjacent vertices, each joined to one half.

    Args:
        size, other_half: the sizes of the halves. A single number is the order, which must be even.

    Returns:
        The Graph, with the clique first.

    >>> ell(6) == ell(2, 2), ell(2, 3).n
    (True, 7)
    """
    size = whole_number(size, "a size")
    if other_half is None:
        _require(
            size >= 4 and size % 2 == 0,
            "an ell graph needs an even order of at least 4; for unequal halves give both, as in ell:2,3",
        )
        left = right = size // 2 - 1
        name = f"ell:{size}"
    else:
        left, right, name = size, whole_number(other_half, "a size"), f"ell:{size},{other_half}"
    _require(min(left, right) >= 1, "each half of an ell graph needs a vertex")
    clique = left + right
    check_order(clique + 2)
    rows = [_span(0, clique) ^ 1 << i | 1 << (clique if i < left else clique + 1) for i in range(clique)]
    rows += [_span(0, left) | 1 << clique + 1, _span(left, clique) | 1 << clique]
    return Graph(tuple(rows), name=name)


FAMILIES: dict[str, Callable[..., Graph]] = {
    family.__name__: family for family in (ell, star, complete, cycle, path, bipartite)
}
NOTATION = re.compile(r"([A-Za-z]+):(.*)")


def from_notation(name: str, sizes: str) -> Graph:
    family = FAMILIES.get(name.lower())
    if family is None:
        raise InputError(f"there is no family {name!r}; the families are {', '.join(FAMILIES)}")
    takes_two = family in (ell, bipartite)
    _require(
        bool(re.fullmatch(r" *[0-9]{1,9} *(, *[0-9]{1,9} *)?", sizes)) and (takes_two or "," not in sizes),
        f"{name} takes its order, as in {name}:6" + (f", or two sizes, as in {name}:2,3" if takes_two else ""),
    )
    return family(*map(int, sizes.split(",")))
