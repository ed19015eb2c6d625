"""This module holds the proved regimes of a batch of graphs."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from graphdb.arrays import Indices
from graphdb.moran.regimes import Root


class Verdicts:
    """This holds the proved runs of the sign of Δ for each graph, going away from r = 1 on one side."""

    def __init__(self, count: int) -> None:
        self.proved = np.zeros(count, bool)
        self.codes = np.zeros(count, np.int64)  # `regime_code`
        self.slopes = np.full(count, np.nan)  # Δ'(1)
        # For each graph that an enclosure shows to have crossings, their intervals of min(r, 1/r).
        self.crossings: dict[int, list[list[float]]] = {}
        self.causes: dict[int, str] = {}  # why a graph is not proved

    def add(self, graphs: ArrayLike, codes: ArrayLike, slopes: ArrayLike = np.nan) -> None:
        """Mark these graphs as proved, with their `regime_code` and Δ'(1)."""
        index = np.asarray(graphs)
        self.proved[index], self.codes[index], self.slopes[index] = True, codes, slopes

    def update(self, graphs: Indices, found: "Verdicts") -> None:
        """Copy in the proofs and causes of `found`, whose graph k is `graphs[k]` here. Their slopes become NaN."""
        self.add(graphs[found.proved], found.codes[found.proved])
        self.crossings |= {int(graphs[graph]): spans for graph, spans in found.crossings.items()}
        self.causes |= {int(graphs[graph]): cause for graph, cause in found.causes.items()}

    def roots(self, graph: int) -> tuple[Root, ...]:
        """Return a graph's recorded crossings by increasing r, or (). Call it only on the Verdicts for r > 1."""
        return tuple(Root(1 / Fraction(high), 1 / Fraction(low)) for low, high in self.crossings.get(graph, ()))
