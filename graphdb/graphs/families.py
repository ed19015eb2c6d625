"""This module makes the named families of graphs, and reads the ``name:sizes`` notation for them."""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise

from graphdb.errors import InputError, whole_number
from graphdb.graphs.graph import Graph, check_order
from graphdb.graphs.weights import parse_weight


def _range_mask(start: int, stop: int) -> int:
    return (1 << stop) - (1 << start)


def _checked_order(value: int) -> int:
    check_order(order := whole_number(value, "the order"))
    return order


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)


def complete(order: int) -> Graph:
    """Return the complete graph, in which every two vertices are adjacent.

    Args:
        order: the number of vertices. InputError is raised unless it is a whole number from 2 to 30,000.

    Returns:
        The Graph.

    >>> complete(4).degrees
    (3, 3, 3, 3)
    """
    order = _checked_order(order)
    return Graph(tuple(_range_mask(0, order) ^ 1 << i for i in range(order)), name=f"complete:{order}")


def path(order: int) -> Graph:
    """Return the graph whose vertices form a line.

    Args:
        order: the number of vertices. InputError is raised unless it is a whole number from 2 to 30,000.

    Returns:
        The Graph.

    >>> path(4).degrees
    (1, 2, 2, 1)
    """
    order = _checked_order(order)
    return Graph(tuple((5 << i >> 1) & _range_mask(0, order) for i in range(order)), name=f"path:{order}")


def cycle(order: int) -> Graph:
    """Return the graph whose vertices form a ring.

    Args:
        order: the number of vertices. InputError is raised unless it is a whole number from 3 to 30,000.

    Returns:
        The Graph.

    >>> cycle(4).degrees
    (2, 2, 2, 2)
    """
    order = _checked_order(order)
    _require(order >= 3, "a cycle needs at least 3 vertices")
    rows = tuple(1 << (i + 1) % order | 1 << (i - 1) % order for i in range(order))
    return Graph(rows, name=f"cycle:{order}")


def bipartite(left: int, right: int | None = None) -> Graph:
    """Return the graph with two sides, and with every edge between them.

    Args:
        left, right: the sizes of the sides. A single number is the order, split evenly.
            InputError is raised if a side is empty, or the order is over 30,000.

    Returns:
        The Graph, with the left side first.

    >>> bipartite(2, 3).degrees
    (3, 3, 2, 2, 2)
    """
    left = whole_number(left, "a size")
    left, right = (left // 2, left - left // 2) if right is None else (left, whole_number(right, "a size"))
    _require(min(left, right) >= 1, "each side of a bipartite graph needs a vertex")
    check_order(left + right)
    rows = (_range_mask(left, left + right),) * left + (_range_mask(0, left),) * right
    return Graph(rows, name=f"bipartite:{left},{right}")


def star(order: int) -> Graph:
    """Return the graph in which the vertex 0 is joined to each of the others.

    Args:
        order: the number of vertices. InputError is raised unless it is a whole number from 2 to 30,000.

    Returns:
        The Graph.

    >>> star(4).degrees
    (3, 1, 1, 1)
    """
    order = _checked_order(order)
    return Graph(bipartite(1, order - 1).rows, name=f"star:{order}")


def ell(size: int, other_half: int | None = None) -> Graph:
    """Return an ℓ-graph: a clique in two halves, and two adjacent vertices that are each joined to one half.

    Args:
        size, other_half: the sizes of the halves. A single number is the order, which must be even.
            InputError is raised if it is odd or over 30,000, or if a half is empty.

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
    rows = [_range_mask(0, clique) ^ 1 << i | 1 << (clique if i < left else clique + 1) for i in range(clique)]
    rows += [_range_mask(0, left) | 1 << clique + 1, _range_mask(left, clique) | 1 << clique]
    return Graph(tuple(rows), name=name)


def _checked_clique_sizes(family: str, order: int, clique: int, least: int) -> tuple[int, int]:
    order, clique = _checked_order(order), whole_number(clique, "a size")
    _require(least <= clique <= order, f"the clique of a {family} has from {least} vertices up to the whole order")
    return order, clique


def _clique_with_edges(family: str, order: int, clique: int, toggled: Iterable[tuple[int, int]]) -> Graph:
    """Return a clique on the first vertices, with these edges added, or removed if it has them."""
    rows = [_range_mask(0, clique) ^ 1 << i for i in range(clique)] + [0] * (order - clique)
    for a, b in toggled:
        rows[a] ^= 1 << b
        rows[b] ^= 1 << a
    return Graph(tuple(rows), name=f"{family}:{order},{clique}")


def comet(order: int, clique: int) -> Graph:
    """Return a clique, with the other vertices as leaves on its vertex 0.

    Args:
        order, clique: the numbers of vertices in all, and in the clique.
            InputError is raised unless 1 ≤ clique ≤ order, and the order is from 2 to 30,000.

    Returns:
        The Graph, with the clique first.

    >>> comet(5, 3).degrees
    (4, 2, 2, 1, 1)
    """
    order, clique = _checked_clique_sizes("comet", order, clique, 1)
    return _clique_with_edges("comet", order, clique, ((0, leaf) for leaf in range(clique, order)))


def lollipop(order: int, clique: int) -> Graph:
    """Return a clique, with the other vertices as a path that hangs from its last vertex.

    Args:
        order, clique: the numbers of vertices in all, and in the clique.
            InputError is raised unless 1 ≤ clique ≤ order, and the order is from 2 to 30,000.

    Returns:
        The Graph, with the clique first.

    >>> lollipop(5, 3).degrees
    (2, 2, 3, 2, 1)
    """
    order, clique = _checked_clique_sizes("lollipop", order, clique, 1)
    return _clique_with_edges("lollipop", order, clique, pairwise(range(clique - 1, order)))


def detour(order: int, clique: int) -> Graph:
    """Return a clique, with the edge 0 - 1 replaced by a path through the other vertices.

    Args:
        order, clique: the numbers of vertices in all, and in the clique.
            InputError is raised unless 2 ≤ clique ≤ order, and the order is from 2 to 30,000.

    Returns:
        The Graph, with the clique first.

    >>> detour(6, 4).degrees
    (3, 3, 3, 3, 2, 2)
    """
    order, clique = _checked_clique_sizes("detour", order, clique, 2)
    return _clique_with_edges("detour", order, clique, [(0, 1), *pairwise([0, *range(clique, order), 1])])


def superstar(branches: int, reservoir: int, length: int) -> Graph:
    """Return a digraph whose centre feeds several reservoirs, each of which feeds a chain that ends in the centre.

    Args:
        branches: the number of reservoirs.
        reservoir: the number of vertices in each.
        length: the number of arcs round a cycle, so a chain has `length` - 2 vertices.
            InputError is raised if it is below 2, another size is below 1, or the order is over 30,000.

    Returns:
        The Graph, with the centre first.

    >>> superstar(2, 3, 4).n
    11
    """
    branches, reservoir, length = (whole_number(size, "a size") for size in (branches, reservoir, length))
    _require(min(branches, reservoir, length - 1) >= 1, "a superstar B,L,K needs B and L of at least 1, and K of 2")
    check_order(1 + branches * (reservoir + length - 2))
    rows = [0]
    for _ in range(branches):
        head = len(rows) + reservoir
        rows[0] |= _range_mask(len(rows), head)
        first, *later = (1 << vertex for vertex in (*range(head, head + length - 2), 0))
        rows += [first] * reservoir + later
    return Graph(tuple(rows), name=f"superstar:{branches},{reservoir},{length}", directed=True)


def fan(blades: int, weight: float | Fraction | str = 1) -> Graph:
    """Return a hub, joined to both ends of several separate edges.

    Args:
        blades: the number of those edges, each of weight 1. InputError is raised unless it is from 1 to 14,999.
        weight: that of each edge at the hub; InputError is raised unless it is a positive decimal or fraction.

    Returns:
        The Graph, with the hub first.

    >>> fan(2).degrees, fan(2, 0.1).arcs_from(1)
    ((4, 2, 2, 2, 2), {0: Fraction(1, 10), 2: Fraction(1, 1)})
    """
    blades = whole_number(blades, "a size")
    _require(blades >= 1, "a fan needs at least one blade")
    order = _checked_order(2 * blades + 1)
    try:
        spoke = parse_weight(weight)
    except InputError:
        spoke = Fraction(0)  # the advice about files in that message does not apply here
    _require(spoke > 0, "the weight of a fan is a decimal or a fraction from 1e-300 to 1e300, as in fan:3,0.1")
    edges = [*((0, end, spoke) for end in range(1, order)), *((end, end + 1) for end in range(1, order, 2))]
    name = f"fan:{blades}" if spoke == 1 else f"fan:{blades},{str(weight).strip()}"
    return Graph.from_edges(edges).named(name)


def wheel(order: int) -> Graph:
    """Return a hub, joined to each vertex of a cycle.

    Args:
        order: the number of vertices, with the hub. InputError is raised unless it is from 4 to 30,000.

    Returns:
        The Graph, with the hub first.

    >>> wheel(5).degrees
    (4, 3, 3, 3, 3)
    """
    order = _checked_order(order)
    _require(order >= 4, "a wheel needs at least 4 vertices")
    return Graph((_range_mask(1, order), *(row << 1 | 1 for row in cycle(order - 1).rows)), name=f"wheel:{order}")


def grid(height: int, width: int) -> Graph:
    """Return a rectangle of the square lattice, whose opposite sides are not joined.

    Args:
        height, width: the numbers of rows and of columns.
            InputError is raised unless both are positive, and their product is from 2 to 30,000.

    Returns:
        The Graph, row by row.

    >>> grid(2, 3).degrees
    (2, 3, 2, 2, 3, 2)
    """
    height, width = whole_number(height, "a size"), whole_number(width, "a size")
    _require(min(height, width) >= 1, "a grid needs at least one row and one column")
    order = _checked_order(height * width)
    across = ((vertex - 1, vertex) for vertex in range(order) if vertex % width)
    down = ((vertex - width, vertex) for vertex in range(width, order))
    return Graph.from_edges([*across, *down], range(order)).named(f"grid:{height},{width}")


# Each family, with an example of each number of sizes that it takes.
FAMILIES: dict[str, tuple[Callable[..., Graph], tuple[str, ...]]] = {
    **{family.__name__: (family, ("6", "2,3")) for family in (ell, bipartite)},
    **{family.__name__: (family, ("6",)) for family in (star, complete, cycle, path, wheel)},
    **{family.__name__: (family, ("10,6",)) for family in (comet, detour, lollipop)},
    "superstar": (superstar, ("2,3,4",)),
    "fan": (fan, ("3", "3,0.1")),
    "grid": (grid, ("3,4",)),
}
NOTATION = re.compile(r"([A-Za-z]+):(.*)")
WITHOUT_COLON = re.compile(r"([A-Za-z]+)[-_ (]?([0-9][0-9,]*)\)?")


def from_notation(name: str, sizes: str) -> Graph:
    """Return the graph that ``name:sizes`` stands for, as in ``ell:2,3``."""
    if name.lower() not in FAMILIES:
        raise InputError(f"there is no family {name!r}", advice=f"the families are {', '.join(FAMILIES)}")
    family, examples = FAMILIES[name.lower()]
    given = sizes.split(",")
    counts, weights = (given[:1], given[1:]) if family is fan else (given, [])
    are_numbers = all(re.fullmatch(r" *[0-9]{1,9} *", count) for count in counts)
    _require(
        are_numbers and any(example.count(",") == sizes.count(",") for example in examples),
        f"{name} takes its sizes as in {' or '.join(f'{name}:{example}' for example in examples)}",
    )
    return family(*map(int, counts), *weights)
