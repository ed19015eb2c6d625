"""This module proves the regimes of a user's graphs, where the exact function is not needed or is out of reach."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from graphdb.errors import TooLargeError, located
from graphdb.graphs.batch import Batch, in_batches
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.moran.choice import is_quick_to_prove
from graphdb.moran.ell_theorem.covered import ell_slope, theorem_applies
from graphdb.moran.exact.proof import Proof, proof_html, prove_graph
from graphdb.moran.orbits import find_orbits
from graphdb.moran.pointwise.all_states import SPREAD_ORDER
from graphdb.moran.pointwise.threads import ALTERNATIVES, ONE_THREAD, Runner
from graphdb.moran.process.model import Model
from graphdb.moran.proving import Proofs
from graphdb.moran.regimes import SUPPRESSOR, Root, regime_name
from graphdb.moran.selection.float_slope import MAX_ORDER

# Within these, an enclosure on the orbits takes a few seconds at most.
_QUICK_ORDER, _QUICK_ORBITS = 50, 3000


@dataclass(frozen=True)
class RegimeProof:
    """A RegimeProof holds the proved sign of Δ for all r > 1. Unlike a Proof, it has no formula for Φ.

    Attributes:
        graph6, n: the graph's canonical name without weights and loops, and its number of vertices.
        model: the rule and the start.
        regime: the runs of the sign of Δ for r > 1, such as "suppressor-amplifier".
        crossings: an interval for each r > 1 at which Δ changes sign, in increasing order.
        slope_at_one: Δ'(1), within 1e-6 and with its true sign.
        method: "enclosure", "theorem", or "exact" where no enclosure could decide.
        name: what the input called the graph.
        below_one: the runs of the sign of Δ from r = 0 up to 1, such as "positive"; None unless they were asked for.
        crossings_below_one: an interval for each r < 1 at which Δ changes sign; None likewise.
        directed, weighted: whether the graph has directions, and weights or loops.
    """

    graph6: str
    n: int
    model: Model
    regime: str
    crossings: tuple[Root, ...]
    slope_at_one: float
    method: str
    name: str | None = field(default=None, compare=False)
    below_one: str | None = None
    crossings_below_one: tuple[Root, ...] | None = None
    directed: bool = False
    weighted: bool = False

    _repr_html_ = proof_html


def _regime_proof_of(proofs: Proofs, index: int, graph: Graph, graph6: str, below_one: bool) -> RegimeProof:
    """Return one graph's proof, or raise TooLargeError if it has none. If only `below_one` is unmet, just warn."""
    above, exact = proofs.above, proofs.exact.get(index)
    if not above.proved[index]:
        with located(graph.name or graph6):
            cause = proofs.cause(index).replace(f"; {ALTERNATIVES}", "")
            raise TooLargeError(f"its regime is left unproved: {cause}; {ALTERNATIVES}")
    regime, slope = regime_name(int(above.codes[index])), float(above.slopes[index])
    crossings, method = (exact.crossings, "exact") if exact else (above.roots(index), "enclosure")
    found = RegimeProof(graph6, graph.n, proofs.model, regime, crossings, slope, method, graph.name)
    if below_one and proofs.below.proved[index]:
        roots = [Root(Fraction(low), Fraction(high)) for low, high in reversed(proofs.below.crossings.get(index, ()))]
        crossings = exact.crossings_below_one if exact else tuple(roots)
        found = replace(found, below_one=proofs.below_one(index), crossings_below_one=crossings)
    elif below_one:
        warnings.warn(f"{graph.name or graph6}: r < 1 is left unproved: {proofs.cause(index)}", stacklevel=2)
    return replace(found, directed=graph.directed, weighted=graph.weighted)


def enclose_graphs(
    graphs: Iterable[Graph], model: Model, below_one: bool = False, runner: Runner = ONE_THREAD
) -> Iterator[RegimeProof]:
    """Yield each graph's proof, by enclosure or else exactly. Raises TooLargeError at the first that has none."""
    for chunk in in_batches(graphs, lambda order: 256 if order < SPREAD_ORDER else 1):
        if chunk[0].n > MAX_ORDER:
            with located(chunk[0].name):
                raise TooLargeError(f"an enclosure takes at most {MAX_ORDER:,} vertices; {ALTERNATIVES}")
        batch = Batch.from_graphs(chunk)
        names = batch.canonical().graph6() if len(chunk) > 1 else [canonical_graph6(chunk[0])]
        # In canonical form a graph gets the digits that it has in a database.
        proofs = Proofs(batch if batch.weighted else Batch.from_graph6(names), model).prove(below_one, runner)
        for index, graph in enumerate(chunk):
            yield _regime_proof_of(proofs, index, graph, names[index], below_one)


def _proof_by_ell_theorem(graph: Graph, model: Model) -> RegimeProof:
    slope = float(ell_slope(graph.n))
    return RegimeProof(canonical_graph6(graph), graph.n, model, SUPPRESSOR, (), slope, "theorem", graph.name)


def any_proof(graph: Graph, model: Model, below_one: bool = False, runner: Runner = ONE_THREAD) -> Proof | RegimeProof:
    """Prove exactly if possible, else by the ℓ-graph theorem (with a warning if `below_one`), else by enclosure."""
    with suppress(TooLargeError):
        return prove_graph(graph, model)
    if not theorem_applies(graph, model):
        return next(enclose_graphs([graph], model, below_one, runner))
    if below_one:
        warnings.warn(f"{graph.name or 'the graph'}: the theorem says nothing about r < 1", stacklevel=2)
    return _proof_by_ell_theorem(graph, model)


def quick_proof(graph: Graph, model: Model) -> RegimeProof | Proof | None:
    """Return a proof by whichever method takes a few seconds at most, or None if none does."""
    with suppress(TooLargeError):
        if graph.n >= SPREAD_ORDER:
            if is_quick_to_prove(graph, model):
                return prove_graph(graph, model)
            if theorem_applies(graph, model):
                return _proof_by_ell_theorem(graph, model)
            if graph.n > _QUICK_ORDER:
                return None
            find_orbits(graph, _QUICK_ORBITS)
        proofs = Proofs(Batch.from_graphs([graph]), model).prove(in_a_hurry=True)
        return _regime_proof_of(proofs, 0, graph, canonical_graph6(graph), below_one=False)
    return None
