"""This module gives the rates of the neutral process, and each vertex's chance to fix in it, as doubles."""

import math

import numpy as np

from graphdb.arrays import Floats
from graphdb.graphs.batch import Batch
from graphdb.moran.precision import ROUNDOFF
from graphdb.moran.process.floats import neutral_rates, start_chances
from graphdb.moran.process.model import Model
from graphdb.moran.process.steps import BIRTH_FIRST

# The product of three such rates is still far from underflow.
_LEAST_RATE = 1e-90


def _strengths(batch: Batch) -> Floats:
    """Return the total weight at each vertex of undirected graphs, rounded at most twice."""
    if not batch.weighted:
        return batch.degrees.astype(float)
    return np.array([[math.fsum(graph.arcs_from(v).values()) for v in range(batch.n)] for graph in batch.weighted])


class Drift:
    """This is the process at r = 1. j takes the type of i at `rates[graph, i, j]`, rounded at most `roundings` times.

    Raises FloatingPointError if the weights of any graph are too far apart for that.
    """

    def __init__(self, batch: Batch, model: Model) -> None:
        self.n, self.model, self.batch, rule = batch.n, model, batch, model.law
        self.by_step = dict(zip(rule.parts, neutral_rates(batch, rule).swapaxes(0, 1), strict=True))
        weighed = [float(chance) * self.by_step[step] for step, chance in rule.parts.items()]
        if batch.weighted and not all(rates[rates != 0].min() >= _LEAST_RATE for rates in weighed):  # or NaN
            raise FloatingPointError
        self.rates, self.roundings = (np.add(*weighed), 4) if rule.is_mixed else (weighed[0], 1)
        self.moves = self.rates * (1 - np.eye(self.n)) if batch.weighted else self.rates  # a loop changes nothing
        self.inflow = np.ones(self.n) @ self.moves  # a product is far faster than a sum along a short axis
        self.start = start_chances(batch, model)

    def laplacian(self) -> Floats:
        """Return L, the negated generator of the walk that follows a vertex's ancestors."""
        return self.inflow[:, :, None] * np.eye(self.n) - self.moves.mT

    def fixation(self) -> tuple[Floats, Floats]:
        """Return the chances to fix [graph, vertex], and bounds on relative error. May raise FloatingPointError."""
        rule, roundings = self.model.law, np.zeros(len(self.rates))
        with np.errstate(all="raise"):
            if rule.is_symmetric(self.batch.directed):
                shares = np.ones(self.inflow.shape)
            elif self.batch.directed or rule.is_mixed:
                shares, roundings = _stationary(self.moves.mT.copy())
            else:
                shares = 1 / _strengths(self.batch) if BIRTH_FIRST in rule.parts else _strengths(self.batch)
            error = 1.01 * ROUNDOFF * (roundings + (2 * self.roundings + 1) * self.n + 6)
            return shares / shares.sum(axis=1, keepdims=True), error


def _stationary(walk: Floats) -> tuple[Floats, Floats]:
    """Return unscaled stationary chances, by Grassmann-Taksar-Heyman, and a count of roundings. Overwrites `walk`."""
    n, roundings = walk.shape[1], np.zeros(len(walk))
    for last in range(n - 1, 0, -1):
        into, out = walk[:, :last, last], walk[:, last, :last]
        into /= out.sum(axis=1, keepdims=True)
        walk[:, :last, :last] += into[:, :, None] * out[:, None, :]
        roundings += 2 * (np.count_nonzero(into, axis=1) + 1) * (np.count_nonzero(out, axis=1) + 3)
    shares = np.ones(walk.shape[:2])
    for last in range(1, n):
        shares[:, last] = (shares[:, :last] * walk[:, :last, last]).sum(axis=1)
    return shares, roundings
