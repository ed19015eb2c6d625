"""This module finds the signs of Δ at both ends of r > 1, in floats, and in rationals where floats leave doubt."""

import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from graphdb.arrays import Bools
from graphdb.errors import TooLargeError, located
from graphdb.graphs.batch import Batch, in_batches
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.moran.choice import TIE_CHAIN
from graphdb.moran.exact.chain import build_chain
from graphdb.moran.exact.proof import prove_graph
from graphdb.moran.precision import ROUNDOFF, SMALLEST_DOUBLE, check_float_mode
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Fact
from graphdb.moran.process.theorems import is_regular, isothermal_graphs, zero_at_one_by_theorem
from graphdb.moran.rational import sign, signed_float
from graphdb.moran.regimes import regime_signs
from graphdb.moran.selection.exact_slope import exact_slope, regular_curvature
from graphdb.moran.selection.float_slope import GOOD_BOUND, MAX_ORDER, Slopes, weak_slopes
from graphdb.moran.selection.strong import strong_selection_signs


@dataclass(frozen=True)
class Screening:
    """A Screening says what weak and strong selection do on one graph. None is what could not be certified.

    Attributes:
        graph6, n: the graph's canonical name without weights and loops, and its number of vertices.
        name, model: what the input called the graph, and the rule and the start.
        phi_at_one, slope_at_one, error_bound: Φ(1), Δ'(1), and a bound on the errors of both.
        weak_selection_sign: the sign of Δ just above r = 1. It is 0 if Δ is 0 for all r.
        strong_selection_sign: the sign of Δ for all large enough r.
        directed, weighted: whether the graph has directions, and weights or loops.
    """

    graph6: str
    n: int
    name: str | None
    model: Model
    phi_at_one: float | None
    slope_at_one: float | None
    error_bound: float | None
    weak_selection_sign: int | None
    strong_selection_sign: int | None
    directed: bool
    weighted: bool


def _sign_of_flat_start(graph: Graph, model: Model) -> int | None:
    """Return the sign of Δ just above r = 1 on a graph with Δ(1) = Δ'(1) = 0, or None if that is too costly."""
    if is_regular(graph):
        with suppress(TooLargeError):
            if curvature := regular_curvature(graph, model.law):
                return sign(curvature)
    try:
        build_chain(graph, model, TIE_CHAIN)
        return regime_signs(prove_graph(graph, model).regime)[0]
    except TooLargeError:
        return None


def certified_slopes(batch: Batch, model: Model, isothermal: Bools) -> tuple[Slopes, list[int | None]]:
    """Return Φ(1) and Δ'(1) with a bound, which may be infinite, and Δ's signs just above r = 1, None where unknown."""
    check_float_mode()
    model.law.require(Fact.STANDARD_STEPS, "the slope at r = 1")
    found = Slopes(np.full(len(batch), 1 / batch.n), np.zeros(len(batch)), np.full(len(batch), ROUNDOFF / batch.n))
    if len(others := np.flatnonzero(~isothermal)):
        found.phi[others], found.slope[others], found.bound[others] = weak_slopes(batch.select(others), model)
    fair = isothermal | zero_at_one_by_theorem(batch, model)
    # Δ(1) decides unless it is 0. Its rounding, and that of 1/N, are within the second term.
    leading = np.where(fair, found.slope, found.phi - 1 / batch.n)
    certain = isothermal | (np.abs(leading) > found.bound + ~fair * 2 * ROUNDOFF * np.maximum(found.phi, 1 / batch.n))
    signs: list[int | None] = np.where(certain, np.sign(leading).astype(int), np.array(None)).tolist()
    has_sign = isothermal | (np.abs(found.slope) > found.bound)
    for index in np.flatnonzero(~(certain & has_sign) | (found.bound > GOOD_BOUND)).tolist():
        with suppress(TooLargeError):
            graph, neutral = batch.graph(index), Fraction(1, batch.n)
            phi, slope = (neutral, Fraction(0)) if is_regular(graph) else exact_slope(graph, model)
            found.phi[index], found.slope[index] = phi, signed_float(slope)
            found.bound[index] = 2 * ROUNDOFF * max(phi, abs(slope)) + SMALLEST_DOUBLE
            signs[index] = sign(phi - neutral) or sign(slope) or _sign_of_flat_start(graph, model)
    if _start_hurts_the_mutant(model):
        return found, weak_selection_signs(batch, model, isothermal)
    found.phi[fair] = 1 / batch.n
    return found, signs


def _start_hurts_the_mutant(model: Model) -> bool:
    """Return whether Φ(1) < 1/N unless the graph is isothermal, as under Birth-death with a temperature start."""
    return model.law.states(Fact.BIRTH_DEATH_THEOREMS) and not model.starts_uniformly


def weak_selection_signs(batch: Batch, model: Model, isothermal: Bools) -> list[int | None]:
    """Return each graph's sign of Δ just above r = 1: 0 if Δ is 0 for all r, and None if it is too costly."""
    if _start_hurts_the_mutant(model):
        return np.where(isothermal, 0, -1).tolist()
    return certified_slopes(batch, model, isothermal)[1]


def _screen_batch(graphs: list[Graph], model: Model) -> Iterator[Screening]:
    batch = Batch.from_graphs(graphs)
    isothermal = isothermal_graphs(batch, model.law)
    found, weak = certified_slopes(batch, model, isothermal)
    strong = strong_selection_signs(batch, model, isothermal)
    names = batch.canonical().graph6() if len(graphs) > 1 else [canonical_graph6(graphs[0])]
    for graph, name, values, *signs in zip(graphs, names, np.transpose(found).tolist(), weak, strong, strict=True):
        if not math.isfinite(values[2]):
            problem = "its weights are too uneven, or it mixes too slowly, for any bound on the slope"
            warnings.warn(f"{graph.name or name[:40]}: {problem}", stacklevel=2)
            values = [1 / graph.n if model.is_fair(graph.directed, is_regular(graph)) else None, None, None]
        fields: list[Any] = [*values, *signs, graph.directed, graph.weighted]
        yield Screening(name, graph.n, graph.name, model, *fields)


def screen_graphs(graphs: Iterable[Graph], model: Model) -> Iterator[Screening]:
    for batch in in_batches(graphs, lambda order: min(1024, 2**16 // order**2)):
        if (order := batch[0].n) > MAX_ORDER:
            with located(batch[0].name):
                problem = f"the graph has {order:,} vertices, and `screen` takes at most {MAX_ORDER:,}"
                raise TooLargeError(f"{problem}; `graphdb simulate` estimates any graph")
        yield from _screen_batch(batch, model)
