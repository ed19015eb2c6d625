"""The proved regimes of a batch of graphs."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from graphdb.moran.regimes import Root


class Verdicts:
    """What is proved of each graph for all r > 1. The provers fill it in."""

    def __init__(self, count: int) -> None:
        self.proved = np.zeros(count, bool)
        self.codes = np.zeros(count, np.int64)  # `regime_code`
        self.slopes = np.zeros(count)  # Δ'(1)
        # For each graph that an enclosure shows to have crossings, their intervals of 1/r, by increasing r.
        self.crossings: dict[int, list[list[float]]] = {}

    def add(self, graphs: ArrayLike, codes: ArrayLike, slopes: ArrayLike) -> None:
        index = np.asarray(graphs)
        self.proved[index], self.codes[index], self.slopes[index] = True, codes, slopes

    def roots(self, graph: int) -> tuple[Root, ...]:
        return tuple(Root(1 / Fraction(high), 1 / Fraction(low)) for low, high in self.crossings.get(graph, ()))
