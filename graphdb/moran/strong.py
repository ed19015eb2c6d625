"""The exact sign of Δ under strong selection, that is for all large enough r."""

from itertools import islice

import numpy as np
from flint import fmpq

from graphdb.errors import TooLargeError
from graphdb.graphs.batch import Batch
from graphdb.graphs.graph import Graph
from graphdb.moran.chain import build_chain
from graphdb.moran.exact.series import series_recurrence
from graphdb.moran.model import Model
from graphdb.moran.precision import ROUNDOFF
from graphdb.moran.rational import sign


def sign_from_series(graph: Graph, model: Model) -> int:
    """The sign of the first nonzero term of Δ's series in 1/r."""
    recurrence = series_recurrence(build_chain(graph, model))
    m = model.law.rivals(graph.n)
    # The numerator of Δ has at most this degree, so if these terms vanish, Δ does.
    for k, coefficient in enumerate(islice(recurrence.coefficients(), recurrence.degree + m + 1)):
        # Φ0 = (m / N) (1 - ε) / (1 - ε^m)
        if difference := coefficient - fmpq(m, graph.n) * ((k % m == 0) - (k > 0 and (k - 1) % m == 0)):
            return sign(difference)
    return 0


def _second_order_term(batch: Batch) -> np.ndarray:
    """m1 in Δ = m1 / r² + ..., for Birth-death with a uniform start and at least three vertices."""
    t_i, t_j = batch.temperatures[:, :, None], batch.temperatures[:, None, :]
    p_i, p_j = 1 / batch.degrees[:, :, None], 1 / batch.degrees[:, None, :]
    # Two adjacent mutants i, j die out with probability `pair` / r². Only a leaf and a leaf, which are
    # never adjacent here, would divide by less than 1/2.
    pair = ((t_j - p_i) * t_i + (t_i - p_j) * t_j) / np.maximum(2 - p_i - p_j, 0.5)
    return (batch.temperatures**2 - (batch.adjacency * p_i * pair).sum(axis=2)).mean(axis=1)


def strong_selection_signs(batch: Batch, model: Model, isothermal: np.ndarray) -> list[int | None]:
    """None only where m1 does not decide and the graph is too large for the exact series."""
    if not model.starts_uniformly:
        # 1 - Φ starts with mean(temperature²) / r, which exceeds 1 / r unless all temperatures are 1.
        return np.where(isothermal, 0, -1).tolist()
    if model.law.strong_selection_sign is not None:
        return np.where(isothermal, 0, model.law.strong_selection_sign).tolist()
    term, n = _second_order_term(batch), batch.n
    signs: list[int | None] = np.where(isothermal, 0, np.sign(term)).astype(int).tolist()
    # Temperatures are below n, so the terms sum to under 6n², and none is rounded more than 4n + 30 times.
    rounding = 6 * n**2 * (4 * n + 30) * ROUNDOFF
    for index in np.flatnonzero((np.abs(term) <= rounding) & ~isothermal):
        try:
            signs[index] = sign_from_series(batch.graph(int(index)), model)
        except TooLargeError:
            signs[index] = None
    return signs
