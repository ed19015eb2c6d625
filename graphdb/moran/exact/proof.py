"""This module decides the regime of a graph for all r, in exact arithmetic."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from html import escape
from typing import Any

from graphdb.errors import TooLargeError
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.moran.exact.chain import build_chain
from graphdb.moran.exact.function import fixation_function
from graphdb.moran.exact.polynomials import RationalFunction, well_mixed_function
from graphdb.moran.exact.roots import reverse, sign_pattern
from graphdb.moran.exact.series import series_recurrence
from graphdb.moran.process.model import Model
from graphdb.moran.regimes import Root, below_one_name, regime_code, regime_name

_MAX_ROOT = 10**300  # every output gives a root as a double


def proof_html(proof: Any) -> str:
    """Return the table that a notebook shows for a Proof or a RegimeProof."""
    rows = {
        "input": proof.name,
        "graph6": proof.graph6,
        "model": str(proof.model),
        "regime for r > 1": proof.regime,
        "crossings": ", ".join(f"r = {root.text}" for root in proof.crossings) or "none",
    }
    cells = (f"<tr><th>{escape(key)}</th><td>{escape(value)}</td></tr>" for key, value in rows.items() if value)
    # The classes keep MathJax from reading a name or a graph6 as TeX.
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(cells)}</table>'


@dataclass(frozen=True)
class Proof:
    """A Proof holds Φ as an exact function of r, and the sign of Δ = Φ - Φ0 for every r > 0.

    Attributes:
        graph6, n: the graph's canonical name without weights and loops, and its number of vertices.
        name, model: what the input called the graph, and the rule and the start.
        orbits: how many states the process can reach, up to symmetry and with the two in which it ends.
        phi, delta: Φ and Δ as functions, which can be called.
        regime: the runs of the sign of Δ for r > 1, such as "suppressor-amplifier".
        crossings, crossings_below_one: the values of r above 1, and below it, at which Δ changes sign.
        touches: the values of r other than 1 at which Δ is 0 without changing sign.
        below_one: the runs of the sign of Δ from r = 0 up to 1, such as "negative-positive".
        slope_at_one: Δ'(1).
        directed, weighted: whether the graph has directions, and weights or loops.
    """

    graph6: str
    n: int
    model: Model
    orbits: int
    phi: RationalFunction
    delta: RationalFunction
    regime: str
    crossings: tuple[Root, ...]
    touches: tuple[Root, ...]
    below_one: str
    crossings_below_one: tuple[Root, ...]
    slope_at_one: Fraction
    directed: bool = False
    weighted: bool = False
    name: str | None = field(default=None, compare=False)

    _repr_html_ = proof_html

    def largest_deviation(self) -> tuple[float, float]:
        """Return the r >= 1 where |Δ| is greatest, which may be infinity, and Δ there.

        The candidates are the ends and the turning points, each of which is isolated exactly.
        """
        turns = [(low + high) / 2 for low, high in sign_pattern(self.delta.derivative_top()).crossings]
        values = [(float(r), float(self.delta(r))) for r in (Fraction(1), *turns)]
        if self.delta.top.degree() == self.delta.bottom.degree():
            values.append((math.inf, float(self.delta.numerator[-1])))
        return max(values, key=lambda pair: abs(pair[1]))


def prove_graph(graph: Graph, model: Model) -> Proof:
    """Find Φ as an exact function, and the sign of Δ for all r > 0. Raises TooLargeError past the limits."""
    chain = build_chain(graph, model)
    phi = fixation_function(series_recurrence(chain))
    delta = phi - well_mixed_function(model.law, graph.n)
    # The denominator divides a polynomial with no negative coefficient, so it is positive for r > 0.
    above, below = sign_pattern(delta.top), sign_pattern(reverse(delta.top))
    if any(high > _MAX_ROOT for pattern in (above, below) for _, high in pattern.crossings + pattern.touches):
        raise TooLargeError("the weights are so uneven that Δ has a zero outside r = 1e-300 to 1e300")
    touches_below, crossings_below = (
        [Root(1 / high, 1 / low) for low, high in reversed(roots)] for roots in (below.touches, below.crossings)
    )
    return Proof(
        graph6=canonical_graph6(graph),
        n=graph.n,
        model=model,
        orbits=len(chain) + 2,
        phi=phi,
        delta=delta,
        regime=regime_name(regime_code(above.signs)),
        crossings=tuple(Root(*interval) for interval in above.crossings),
        touches=(*touches_below, *(Root(*interval) for interval in above.touches)),
        below_one=below_one_name(regime_code(below.signs)),
        crossings_below_one=tuple(crossings_below),
        slope_at_one=delta.slope_at_one(),
        directed=graph.directed,
        weighted=graph.weighted,
        name=graph.name,
    )
