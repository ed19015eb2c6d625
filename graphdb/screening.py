"""Weak and strong selection on graphs of any kind. The functions take anything that `read_graphs` does."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Unpack

from graphdb.graphs.formats.sources import GraphLike, Reading, read_graphs
from graphdb.moran.model import Model
from graphdb.moran.screen import Screening, screen_graphs


def iter_screen(
    graphs: GraphLike | Iterable[GraphLike], *, rule: str = "Bd", init: str = "uniform", **reading: Unpack[Reading]
) -> Iterator[Screening]:
    """`screen` as a stream, for any number of graphs.

    Args:
        graphs, rule, init, reading: as for `screen`.

    Returns:
        The Screenings. Graphs are read and solved as they are asked for.

    >>> next(iter_screen(["ell:6", "star:6"])).weak_selection_sign
    -1
    """
    return screen_graphs(read_graphs(graphs, **reading), Model(rule, init))


def screen(
    graphs: GraphLike | Iterable[GraphLike], *, rule: str = "Bd", init: str = "uniform", **reading: Unpack[Reading]
) -> list[Screening]:
    """Φ(1), the slope of Δ = Φ - Φ0 at r = 1, and the signs of Δ just above 1 and for large r, in polynomial time.

    Args:
        graphs: a graph of up to 2,000 vertices, or several; anything that `read_graphs` takes.
        rule: "Bd" for Birth-death, or "dB" for death-Birth.
        init: where the mutant starts, "uniform" or "temperature".
        reading: `directed`, `undirected`, `unweighted` and `largest_component`, as for `read_graphs`.

    Returns:
        A Screening for each graph.

    >>> (found,) = screen("ell:2,3")
    >>> found.weak_selection_sign, found.strong_selection_sign
    (-1, 1)
    """
    return list(iter_screen(graphs, rule=rule, init=init, **reading))
