"""This module holds Φ for a batch of graphs on a grid, as doubles with error bounds."""

import math
from fractions import Fraction
from functools import lru_cache
from operator import truediv

import numpy as np
from numpy.typing import ArrayLike

from graphdb.arrays import Bools, Floats
from graphdb.graphs.batch import Batch
from graphdb.moran.fitness import Grid
from graphdb.moran.precision import ABSOLUTE_ACCURACY, RELATIVE_ACCURACY, ROUNDOFF, SMALLEST_DOUBLE, check_float_mode
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import Fact, Rule
from graphdb.moran.process.theorems import isothermal_graphs, zero_at_one_by_theorem
from graphdb.moran.rational import sign

# Outside this range the smallest probabilities of order 20 come near underflow.
_FLOAT_RANGE = (Fraction(1, 10**6), Fraction(10**6))


def in_float_range(grid: Grid) -> Bools:
    """Return whether each r lies from 1e-6 to 1e6, which is the range that the float solvers take."""
    return np.array([_FLOAT_RANGE[0] <= r <= _FLOAT_RANGE[1] for r in grid])


@lru_cache(maxsize=64)
def well_mixed_values(rule: Rule, order: int, grid: Grid, mutants: int = 1) -> tuple[float, ...]:
    """Return Φ0 at each r of the grid as the nearest double, starting from this many mutants."""
    return tuple(truediv(*rule.well_mixed_ratio(order, r.numerator, r.denominator, mutants)) for r in grid)


class ValueTable:
    """This has Φ and its bound as arrays [graph, point], which the solvers fill in. Until then a bound is infinite.

    `fair` marks the graphs for which a theorem gives Δ(1) = 0 although the start is not uniform.
    """

    def __init__(
        self, order: int, isothermal: Bools, grid: Grid, model: Model, times: bool, per_vertex: bool, fair: ArrayLike
    ) -> None:
        check_float_mode()
        if times:
            model.law.require(Fact.STANDARD_STEPS, "counting steps")
        self.order, self.isothermal, self.grid, self.model = order, isothermal, grid, model
        shape = (len(isothermal), len(grid))
        self.phi0 = np.array(well_mixed_values(model.law, order, grid, model.start_size))
        self.above_one = np.array([r > 1 for r in grid])
        self.phi, self.bound = np.zeros(shape), np.full(shape, np.inf)
        at_one = np.outer(np.logical_or(fair, model.starts_uniformly), [r == 1 for r in grid])
        self.by_theorem = self.isothermal[:, None] | at_one
        self.by_exact_solver = np.zeros(shape, bool)
        self.unconverged = np.ones(shape, bool)  # its times and its values by vertex are of no use
        self.times = np.full((*shape, 3), np.nan) if times else None
        # Φ, the absorption time and the fixation time, from each starting vertex.
        self.by_vertex = np.full((*shape, 3, order), np.nan) if per_vertex else None
        self.apply_theorems()

    def apply_theorems(self) -> None:
        """Set Φ to Φ0, with a bound for its rounding, in the cells `by_theorem`, where a theorem gives Δ = 0."""
        np.copyto(self.phi, self.phi0, where=self.by_theorem)
        np.copyto(self.bound, ROUNDOFF * self.phi0 + SMALLEST_DOUBLE, where=self.by_theorem)

    def set_exact(self, graph: int, point: int, phi: Fraction) -> None:
        """Store an exact Φ and its bound in one cell, rounded so that phi - phi0 in doubles has the true sign of Δ."""
        true_sign = sign(phi - self.model.law.well_mixed(self.order, self.grid[point], self.model.start_size))
        rounded = float(phi)
        if true_sign and rounded == self.phi0[point]:
            rounded = math.nextafter(rounded, true_sign * math.inf)
        self.phi[graph, point] = rounded
        self.bound[graph, point] = 2 * math.ulp(rounded)
        self.by_exact_solver[graph, point], self.unconverged[graph, point] = True, False

    @property
    def delta(self) -> Floats:
        return self.phi - self.phi0

    @property
    def error(self) -> Floats:
        """Return a bound on the errors of both `phi` and `delta`, with the rounding of Φ0 and of the subtraction."""
        return self.bound + 3 * ROUNDOFF * np.maximum(self.phi, self.phi0)

    @property
    def has_details(self) -> bool:
        """Return whether times or values by vertex are wanted too, which neither a theorem nor the pencil gives."""
        return self.times is not None or self.by_vertex is not None

    def inaccurate(self) -> Bools:
        """Return the mask of cells whose Φ, or wanted times and values by vertex, lack the promised accuracy."""
        accurate = (self.error <= ABSOLUTE_ACCURACY) & (self.bound <= RELATIVE_ACCURACY * (self.phi - self.bound))
        return ~(self.by_theorem | self.by_exact_solver | accurate) | (self.unconverged & self.has_details)

    def doubtful(self) -> Bools:
        """Return the mask [graph, point] of the cells where the accuracy or the sign of Δ is not certified."""
        return self.inaccurate() | ~(self.by_theorem | self.by_exact_solver | (np.abs(self.delta) > self.error))

    def inside_graph_bound(self) -> Bools:
        """Return the mask of float-solved cells at r > 1 whose |Δ| is within the greatest `error` of their graph."""
        inside = np.abs(self.delta) <= self.error.max(axis=1, keepdims=True)
        return inside & self.above_one & ~(self.by_theorem | self.by_exact_solver)

    def regime_codes(self) -> list[int | None]:
        """Return each graph's `regime_code` from Δ at the grid's r > 1; None if all are 0 but it is not isothermal."""
        return grid_regime_codes(self.delta[:, self.above_one], self.isothermal)


class Values(ValueTable):
    """This is a ValueTable for the graphs of a Batch, which it keeps as `batch`."""

    def __init__(self, batch: Batch, grid: Grid, model: Model, times: bool, per_vertex: bool = False) -> None:
        isothermal, fair = isothermal_graphs(batch, model.law), zero_at_one_by_theorem(batch, model)
        super().__init__(batch.n, isothermal, grid, model, times, per_vertex, fair)
        self.batch = batch


def grid_regime_codes(delta: Floats, isothermal: Bools) -> list[int | None]:
    """Return the `regime_code` of each row of Δ at increasing r > 1; None if it has no sign and is not isothermal."""
    by_point = np.ascontiguousarray(delta.T)
    signs = (by_point > 0).astype(np.int8) - (by_point < 0)
    latest, runs = np.zeros((2, len(delta)), np.int32)
    for at_point in signs:
        changes = (at_point != 0) & (at_point != latest)
        runs += changes
        latest[changes] = at_point[changes]
    first = np.where(runs % 2, latest, -latest)
    codes: list[int | None] = np.where((runs > 0) | isothermal, first * runs, np.array(None)).tolist()
    return codes
