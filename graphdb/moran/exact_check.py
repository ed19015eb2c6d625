"""This module checks a graph's stored results against exact arithmetic."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from graphdb.errors import TooLargeError
from graphdb.graphs.graph import Graph
from graphdb.moran.choice import is_quick_to_prove, pencil_takes
from graphdb.moran.exact.chain import build_chain
from graphdb.moran.exact.direct import exact_phi, solve_directly
from graphdb.moran.exact.proof import prove_graph
from graphdb.moran.fitness import Grid
from graphdb.moran.precision import ABSOLUTE_ACCURACY, RELATIVE_ACCURACY, SLOPE_ACCURACY, SMALLEST_DOUBLE
from graphdb.moran.process.model import Model
from graphdb.moran.rational import sign
from graphdb.moran.regimes import regime_signs
from graphdb.moran.selection.exact_slope import exact_slope
from graphdb.moran.selection.strong import sign_from_series
from graphdb.moran.values import well_mixed_values


class Recheck:
    """A Recheck solves one stored graph again exactly. Making one raises TooLargeError past the solver's limits."""

    def __init__(self, graph: Graph, model: Model, with_proof: bool) -> None:
        self.graph, self.model, self.chain = graph, model, build_chain(graph, model)
        # Elsewhere the exact function can take hours, so a stored proof is held against exact values instead.
        is_affordable = pencil_takes(graph.n, model, graph.is_simple) or is_quick_to_prove(graph, model)
        self.proof = prove_graph(graph, model) if with_proof and is_affordable else None

    def value_problems(self, grid: Grid, phi: Sequence[float], bound: float, times: Sequence[float]) -> Iterator[str]:
        """Yield a message for each wrong time, Φ or sign of Δ. `bound` is Φ's error; `times` has 3 per r, or none."""
        rule, order = self.model.law, self.graph.n
        truth = exact_phi(self.chain, grid) if self.proof is None else map(self.proof.phi, grid)
        for r, value, value0, exact in zip(grid, phi, well_mixed_values(rule, order, grid), truth, strict=True):
            allowed = min(bound, ABSOLUTE_ACCURACY, RELATIVE_ACCURACY * exact + 2 * SMALLEST_DOUBLE)
            if not math.isfinite(value) or abs(Fraction(value) - exact) > allowed:
                yield f"Φ({r}) is {value!r}, not {float(exact)!r}"
            elif sign(value - value0) != sign(exact - rule.well_mixed(order, r)):
                yield f"Δ({r}) has the wrong sign"
        for point, r in enumerate(grid if times else ()):
            exact_times = solve_directly(self.chain, r, times=True).times
            if not np.allclose(times[3 * point : 3 * point + 3], np.array(exact_times, float), RELATIVE_ACCURACY, 0):
                yield f"the times at r = {r} are wrong"

    def _exact_delta(self, r: Fraction) -> Fraction:
        phi = solve_directly(self.chain, r).phi if self.proof is None else self.proof.phi(r)
        return phi - self.model.law.well_mixed(self.graph.n, r)

    def proof_problems(
        self, regime: str, slope: float, crossings: Sequence[tuple[float, float]], below_one: str | None
    ) -> Iterator[str]:
        """Yield a message for each false claim. Only with `self.proof` are `regime` and `below_one` checked."""
        if self.proof is not None and regime != self.proof.regime:
            yield f"its regime is {self.proof.regime}, not {regime}"
        if self.proof is not None and below_one not in (None, self.proof.below_one):
            yield f"below r = 1 it is {self.proof.below_one}, not {below_one}"
        with suppress(TooLargeError):
            truth = exact_slope(self.graph, self.model)[1] if self.proof is None else self.proof.slope_at_one
            if not abs(slope - truth) <= SLOPE_ACCURACY or sign(slope) != sign(truth):
                yield f"its slope at 1 is {float(truth)!r}, not {slope!r}"
        for low, high in crossings:
            if not (
                1 <= low <= high < math.inf
                and self._exact_delta(Fraction(low)) * self._exact_delta(Fraction(high)) <= 0
            ):
                yield f"its crossing is not between {low!r} and {high!r}"

    def signs(self) -> dict[str, int | None]:
        """Return the exact signs of Δ just above r = 1 and for large r, by column name. One too costly is None."""
        weak = strong = None
        if self.proof is not None:
            weak = regime_signs(self.proof.regime)[0]
        else:
            with suppress(TooLargeError):
                phi, slope = exact_slope(self.graph, self.model)
                weak = sign(phi - Fraction(1, self.graph.n)) or sign(slope) or None
        with suppress(TooLargeError):
            strong = sign_from_series(self.graph, self.model)
        return {"weak_selection_sign": weak, "strong_selection_sign": strong}
