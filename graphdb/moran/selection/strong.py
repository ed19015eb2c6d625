"""This module finds the exact sign of Δ for all large enough r. See docs/derivations/weak.md."""

from contextlib import suppress
from fractions import Fraction
from itertools import islice

import numpy as np

from graphdb.arrays import Floats
from graphdb.errors import TooLargeError
from graphdb.graphs.batch import Batch
from graphdb.graphs.graph import Graph
from graphdb.graphs.twins import single_vertices
from graphdb.moran.exact.chain import build_chain
from graphdb.moran.exact.polynomials import well_mixed_function
from graphdb.moran.exact.series import series_recurrence
from graphdb.moran.precision import ROUNDOFF, check_float_mode
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Fact
from graphdb.moran.rational import sign
from graphdb.moran.selection.drift import Drift
from graphdb.moran.selection.sieve import survivors


def sign_from_series(graph: Graph, model: Model) -> int:
    """Return the sign of Δ for large r, from its exact series in 1/r; 0 if Δ is always 0. May raise TooLargeError."""
    recurrence = series_recurrence(build_chain(graph, model))
    well_mixed = well_mixed_function(model.law, graph.n)
    # The numerator of Δ has at most this degree, so if these terms vanish, Δ does.
    degree = recurrence.degree + well_mixed.degree
    terms = islice(zip(recurrence.coefficients(), well_mixed.series(), strict=True), degree + 1)
    return next((sign(own - other) for own, other in terms if own != other), 0)


def _certain_sign_of_difference(first: Floats, second: Floats, order: int) -> Floats:
    """Return the sign of `first` - `second`, or 0 if in doubt. Neither may be rounded over 6 `order` + 22 times."""
    difference = first - second
    return np.sign(difference) * (np.abs(difference) > 10 * (order + 10) * ROUNDOFF * (first + second))


def _birth_death_signs(batch: Batch, model: Model) -> Floats:
    """Return each graph's sign of Δ for large r from its leading term in 1/r, or 0 where that does not decide."""
    drift, n = Drift(batch, model), batch.n
    moves, others = drift.moves, 1 - np.eye(n)
    outflow = moves @ np.ones(n)
    alone = drift.inflow / outflow  # one mutant dies out with the chance `alone` / r
    if np.einsum("gii->g", drift.rates).any():
        return _certain_sign_of_difference(np.ones(len(batch)), (drift.start * alone).sum(axis=1), n)
    # The mutants i and j die out with the chance `pair` / r². [i, j] is the flow into j, or out of i, apart from i → j.
    loss, spread = (others @ moves) * alone[:, :, None], moves @ others
    with np.errstate(invalid="ignore"):  # two vertices have nowhere to spread
        pair = (loss + loss.mT) / (spread + spread.mT)
    return np.nan_to_num(_certain_sign_of_difference((alone**2).sum(axis=1), np.vecdot(moves, pair) @ np.ones(n), n))


def _sign_of_limit(graph: Graph, model: Model) -> int | None:
    """Return the sign of Δ for large r under a rule with death-Birth steps, or None if simple bounds do not decide."""
    n, looped = graph.n, sum(row & 1 << vertex for vertex, row in enumerate(graph.rows))
    if not looped:
        if min(graph.degrees) < n - 1:
            return -1
        if model.law.is_mixed or not model.starts_uniformly:
            return None
        is_well_mixed = len({(place, weight) for _, place, weight in graph.arcs()}) == n
        return 0 if is_well_mixed else -1
    # A mutant with a loop never dies. Another must fill some place before it dies, and is safe if that place has a
    # loop or an arc back.
    deaths, least, most = model.law.death_first, Fraction(0), Fraction(0)
    start = [Fraction(1, n)] * n if model.starts_uniformly else model.start_chances(single_vertices(graph))
    for vertex, (chance, places, parents) in enumerate(zip(start, graph.rows, graph.columns, strict=True)):
        if not looped >> vertex & 1:
            safe = places & (parents | looped)
            dies_first = deaths / (n * (1 - deaths) + deaths * (1 + places.bit_count()))
            least += chance * dies_first
            most += chance * (dies_first if safe == places else Fraction(1, 1 + safe.bit_count()))
    return -1 if least > deaths / n else 1 if most < deaths / n else None


def _signs_without_series(batch: Batch, model: Model) -> list[int | None]:
    """Return each sign of Δ for large r by closed formulas, or None. It may be wrong for an isothermal graph."""
    if len(batch) > 1 and batch.weighted:  # each may need another formula
        return [_signs_without_series(batch.select(graph), model)[0] for graph in np.arange(len(batch))[:, None]]
    if not model.law.states(Fact.BIRTH_DEATH_THEOREMS):
        if batch.weighted:
            return [_sign_of_limit(batch.graph(0), model)]
        return np.where(batch.degrees.min(axis=1) < batch.n - 1, -1, 0).tolist()
    has_loop = any(row >> vertex & 1 for graph in batch.weighted for vertex, row in enumerate(graph.rows))
    if not (model.starts_uniformly or has_loop):
        return [-1] * len(batch)
    signs: list[int | None] = [1] * len(batch)
    left = survivors(batch)
    try:
        found = [found for part in batch.select(left).parts() for found in _birth_death_signs(part, model).tolist()]
    except FloatingPointError:
        return [None]
    for index, sign_found in zip(left.tolist(), found, strict=True):
        signs[index] = int(sign_found) or None
    return signs


def strong_selection_signs(batch: Batch, model: Model, isothermal: np.ndarray) -> list[int | None]:
    """Return each graph's sign of Δ for all large r, or None if only an exact series that is too costly would tell."""
    check_float_mode()
    model.law.require(Fact.STANDARD_STEPS, "the sign for large r")
    signs = _signs_without_series(batch, model)
    for index in np.flatnonzero(isothermal).tolist():
        signs[index] = 0
    for index, found in enumerate(signs):
        if found is None:
            with suppress(TooLargeError):
                signs[index] = sign_from_series(batch.graph(index), model)
    return signs
