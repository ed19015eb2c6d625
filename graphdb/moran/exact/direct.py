"""This module computes exact values at rational r, by linear solves on the orbits of states."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

from graphdb.arrays import Bools
from graphdb.errors import TooLargeError
from graphdb.moran.exact.chain import Chain, build_chain
from graphdb.moran.exact.function import MAX_DEGREE, fixation_function
from graphdb.moran.exact.series import degree_bound, series_recurrence
from graphdb.moran.orbits import EXTINCT, FIXED
from graphdb.moran.process.rules import Fact
from graphdb.moran.rational import to_fmpq, to_fraction
from graphdb.moran.values import Values


@dataclass(frozen=True)
class ExactValue:
    phi: Fraction
    by_vertex: tuple[Fraction, ...] = ()
    # The absorption time, then the fixation time weighted by each vertex's chance to fix, then unweighted.
    times: tuple[Fraction, ...] = ()
    times_by_vertex: tuple[tuple[Fraction, Fraction], ...] = ()  # to absorption, and to fixation


def solve_directly(chain: Chain, fitness: Fraction, times: bool = False) -> ExactValue:
    """Return the exact values at one fitness, by one dense linear solve and a second for the times."""
    rule, r, size = chain.model.law, to_fmpq(fitness), len(chain)
    if times:
        rule.require(Fact.STANDARD_STEPS, "counting steps")
    units = [to_fmpq(part.unit) for part in chain.parts]
    matrix, sources = fmpq_mat(size, size), fmpq_mat(size, 1 + times)
    steps = [rule.steps_per_unit_time(chain.order, mutants, r) for mutants in chain.mutants]
    for state, mutants in enumerate(chain.mutants):
        shares = rule.shares(chain.order, mutants, r, to_fmpq)
        for (step, _, moves), unit, share in zip(chain.parts, units, shares, strict=True):
            for target, gains, ways, a, b in moves[state]:
                rate = share * ways * (r * a if gains else fmpq(b)) / (r * a + b if step.parents_compete else unit)
                matrix[state, state] += rate
                if target == FIXED:
                    sources[state, 0] += rate
                elif target != EXTINCT:
                    matrix[state, target] -= rate
        if times:
            sources[state, 1] = steps[state]
    solution = matrix.solve(sources)

    def mean(values: list[fmpq]) -> fmpq:
        return sum(to_fmpq(chance) * value for chance, value in zip(chain.start, values, strict=True))

    fixes = [solution[state, 0] for state in chain.alone]
    classes = [] if chain.model.mutants else chain.classes.of_vertices()
    by_class = list(map(to_fraction, fixes))
    value = ExactValue(to_fraction(mean(fixes)), tuple(by_class[c] for c in classes))
    if not times:
        return value
    weighted = matrix.solve(fmpq_mat(size, 1, [steps[state] * solution[state, 0] for state in range(size)]))
    absorption = [solution[state, 1] for state in chain.alone]
    fixation = [weighted[state, 0] / solution[state, 0] for state in chain.alone]
    means = mean(absorption), mean([weighted[state, 0] for state in chain.alone]) / mean(fixes), mean(fixation)
    own = [(to_fraction(one), to_fraction(other)) for one, other in zip(absorption, fixation, strict=True)]
    return replace(value, times=tuple(map(to_fraction, means)), times_by_vertex=tuple(own[c] for c in classes))


def _solves_for_function(chain: Chain) -> float:
    """Return the estimated cost of finding Φ as a function, in solves at one r; infinity if its degree is too high."""
    degree = degree_bound(chain)
    return 2 * (degree / len(chain)) ** 2 if degree <= MAX_DEGREE else math.inf


def is_quicker_than(seconds: float, chain: Chain, grid: Sequence[Fraction], has_details: bool) -> bool:
    """Return whether exact values on the grid should take under `seconds`. `has_details` counts a solve for each r."""
    digits = chain.bits / len(chain) + max(r.numerator * r.denominator for r in grid).bit_length()
    one_solve = (3e-9 * len(chain) ** 3 * max(1, digits / 25) + 4e-5 * len(chain)) * len(chain.parts) ** 0.5
    if has_details or one_solve > seconds:
        return one_solve * len(grid) < seconds
    return one_solve * min(len(grid), _solves_for_function(chain)) < seconds


def exact_phi(chain: Chain, grid: Sequence[Fraction]) -> list[Fraction]:
    """Return Φ at each point, from the whole function where that is cheaper than a solve for each."""
    if len(grid) >= _solves_for_function(chain):
        with suppress(TooLargeError):
            return list(map(fixation_function(series_recurrence(chain)), grid))
    return [solve_directly(chain, r).phi for r in grid]


def exact_values(chain: Chain, grid: Sequence[Fraction], times: bool, per_vertex: bool) -> Iterable[ExactValue]:
    """Return an ExactValue for each r. It has Φ alone unless `times` or `per_vertex` is set, and then comes lazily."""
    if times or per_vertex:
        return (solve_directly(chain, r, times) for r in grid)
    return map(ExactValue, exact_phi(chain, grid))


def fill_exactly(values: Values, wanted: Bools) -> None:
    """Fill the wanted cells [graph, point] of the table with values that are rounded from exact ones."""
    for graph in np.flatnonzero(wanted.any(axis=1)).tolist():
        chain = build_chain(values.batch.graph(graph), values.model)
        points = np.flatnonzero(wanted[graph]).tolist()
        found = exact_values(chain, [values.grid[point] for point in points], values.times is not None, False)
        for point, value in zip(points, found, strict=True):
            values.set_exact(graph, point, value.phi)
            if values.times is not None:
                values.times[graph, point] = value.times
