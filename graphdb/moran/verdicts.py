"""The proved regimes of a batch of graphs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from graphdb.moran.regimes import Root


class Verdicts:
    """What is proved of each graph for all r > 1. The provers fill it in."""

    def __init__(self, count: int) -> None:
        self.proved = np.zeros(count, bool)
        self.codes = np.zeros(count, np.int64)  # `regime_code`
        self.slopes = np.zeros(count)  # Δ'(1)
        self.crossings: dict[int, Sequence[Root]] = {}  # of the graphs that have any

    def add(self, graphs: ArrayLike, codes: ArrayLike, slopes: ArrayLike) -> None:
        index = np.asarray(graphs)
        self.proved[index], self.codes[index], self.slopes[index] = True, codes, slopes
