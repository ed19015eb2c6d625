"""This module decides which prover runs. The sign of Δ on each side of r = 1 goes down this list until proved:

1. the theorem on isothermal graphs;
2. above 1, for Birth-death on a simple graph up to order 13, the pencil's enclosures;
3. above 1, for death-Birth on such a graph, a few ceilings on Φ;
4. wherever the pencil does not apply, the enclosure by interpolation;
5. the exact prover.
"""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

import numpy as np

from graphdb.arrays import Bools, Floats, Indices
from graphdb.errors import TooLargeError
from graphdb.graphs.batch import Batch
from graphdb.moran import choice
from graphdb.moran.enclosure.ceilings import find_suppressors, has_ceilings
from graphdb.moran.enclosure.interpolation import MAX_SOLVES, prove_by_interpolation
from graphdb.moran.enclosure.samples import Sampler
from graphdb.moran.exact.proof import Proof, prove_graph
from graphdb.moran.pencil.solver import enclose_again, fill_by_pencil
from graphdb.moran.pointwise.all_states import MIN_ORDER, SPREAD_ORDER
from graphdb.moran.pointwise.threads import ONE_THREAD, Runner
from graphdb.moran.precision import ROUNDOFF, SLOPE_ACCURACY
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Fact
from graphdb.moran.process.theorems import is_regular, isothermal_graphs, zero_at_one_by_theorem
from graphdb.moran.rational import signed_float
from graphdb.moran.regimes import below_one_name, regime_code, regime_signs
from graphdb.moran.selection import float_slope
from graphdb.moran.selection.exact_slope import exact_slope
from graphdb.moran.values import Values
from graphdb.moran.verdicts import Verdicts

_GRAPHS_AT_ONCE = 2048  # so that their samples take little memory
_SOLVES_IN_A_HURRY = 400


class Proofs:
    """This holds what is proved of each graph of a batch. Each method adds to it."""

    def __init__(self, batch: Batch, model: Model) -> None:
        self.batch, self.model = batch, model
        self.above, self.below = Verdicts(len(batch)), Verdicts(len(batch))
        self.exact: dict[int, Proof] = {}  # by the graph's place in the batch
        self.pencil_has_run = False

    def below_one(self, graph: int) -> str | None:
        """Return the signs of Δ from r = 0 up to 1, such as "negative-positive", or None if they are not proved."""
        if graph in self.exact:
            return self.exact[graph].below_one
        return below_one_name(int(self.below.codes[graph])) if self.below.proved[graph] else None

    def left(self, below_one: bool) -> list[int]:
        """Return the indices of the graphs unproved above r = 1, and with `below_one` also of those unproved below."""
        return np.flatnonzero(~self.above.proved | (~self.below.proved & below_one)).tolist()

    def cause(self, graph: int) -> str:
        """Return why a graph was left unproved on a side that was asked for."""
        return (self.below if self.above.proved[graph] else self.above).causes[graph]

    def prove_exactly(self, graphs: Iterable[int], only_if_quick: bool = False) -> None:
        """Prove the graphs at these indices exactly. Note why any is too large, or with `only_if_quick` too slow."""
        for index in graphs:
            graph = self.batch.graph(index)
            try:
                if only_if_quick and not choice.is_quick_to_prove(graph, self.model):
                    raise TooLargeError("an exact proof would take long")
                self.exact[index] = proof = prove_graph(graph, self.model)
            except TooLargeError as error:
                for side in (self.above, self.below):
                    side.causes[index] = f"{side.causes.get(index, 'no enclosure decides it')}, and {error}"
            else:
                self.above.add(index, regime_code(regime_signs(proof.regime)), float(proof.slope_at_one))
                self.below.proved[index] = True

    def _slopes_and_zeros_at_one(self, graphs: Indices) -> tuple[Floats, Floats]:
        """Return each graph's Δ'(1), NaN if uncertified, and the known multiplicity (0 to 2) of Δ's zero at r = 1."""
        batch, neutral = self.batch.select(graphs), Fraction(1, self.batch.n)
        phi, slopes, bound = float_slope.weak_slopes(batch, self.model)
        zeros = zero_at_one_by_theorem(batch, self.model).astype(float)
        may_vanish = (zeros == 0) & ~(np.abs(phi - 1 / batch.n) > bound + 2 * ROUNDOFF)
        slopes[~(bound < np.minimum(SLOPE_ACCURACY, np.abs(slopes)))] = np.nan
        for index in np.flatnonzero(may_vanish | np.isnan(slopes)).tolist():
            with suppress(TooLargeError):
                graph = batch.graph(index)
                at_one, slope = (neutral, Fraction(0)) if is_regular(graph) else exact_slope(graph, self.model)
                slopes[index] = signed_float(slope)
                zeros[index] = 0 if at_one != neutral else 1 if slope else 2
        return slopes, zeros

    def _interpolate(self, graphs: Indices, wanted: Bools, runner: Runner, max_solves: int) -> None:
        """Try interpolation on the sides of r = 1 in `wanted` [graph, side], and record each proof or why it failed."""
        batch = self.batch.select(graphs)
        try:
            orbits = choice.orbits_for_floats(batch.graph(0), self.model, runner) if batch.n >= SPREAD_ORDER else None
            slopes, zeros = self._slopes_and_zeros_at_one(graphs)
            wanted, sampler = wanted & ~np.isnan(slopes)[:, None], Sampler(batch, self.model, orbits, runner)
            below, above = prove_by_interpolation(sampler, zeros, wanted, max_solves)
        except TooLargeError as error:
            self.above.causes[int(graphs[0])] = self.below.causes[int(graphs[0])] = str(error)
            return
        self.above.causes |= dict.fromkeys(graphs[np.isnan(slopes)].tolist(), "its slope at r = 1 is not certified")
        self.below.update(graphs, below)
        self.above.update(graphs, above)
        self.above.slopes[graphs[above.proved]] = slopes[above.proved]

    def prove(
        self, below_one: bool = False, runner: Runner = ONE_THREAD, in_a_hurry: bool = False, with_slopes: bool = True
    ) -> "Proofs":
        """Try the provers in the module's order above r = 1, and with `below_one` below it too. Return self.

        Graphs may stay unproved. `in_a_hurry` stops after seconds. Without `with_slopes`, ceilings leave Δ'(1) as NaN.
        """
        batch, model, above = self.batch, self.model, self.above
        isothermal = isothermal_graphs(batch, model.law)
        for side in (above, self.below):
            side.add(isothermal, codes=0, slopes=0)
        by_pencil = choice.pencil_takes(batch.n, model, batch.is_simple)
        if by_pencil:
            if not (self.pencil_has_run or above.proved.all()):
                fill_by_pencil(Values(batch, (Fraction(1),), model, times=False), above)
            enclose_again(batch, model, above)
        else:
            model.law.require(Fact.BOUNDED_OFF_AXIS, "an enclosure")
        if has_ceilings(batch, model) and len(graphs := np.flatnonzero(find_suppressors(batch, model))):
            above.add(graphs, -1, self._slopes_and_zeros_at_one(graphs)[0] if with_slopes else np.nan)
        wanted = np.column_stack([~self.below.proved & below_one, ~above.proved & (not by_pencil)])
        graphs, size = np.flatnonzero(wanted.any(axis=1)), _GRAPHS_AT_ONCE if batch.n < SPREAD_ORDER else 1
        for first in range(0, len(graphs) if batch.n >= MIN_ORDER else 0, size):
            part = graphs[first : first + size]
            self._interpolate(part, wanted[part], runner, _SOLVES_IN_A_HURRY if in_a_hurry else MAX_SOLVES)
        self.prove_exactly(self.left(below_one), only_if_quick=in_a_hurry and not by_pencil)
        return self
