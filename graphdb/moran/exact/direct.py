"""Exact values at rational r, on the orbit-reduced chain."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray

from graphdb.moran.chain import EXTINCT, FIXED, Chain, build_chain
from graphdb.moran.exact.function import MAX_DEGREE, fixation_function
from graphdb.moran.exact.series import series_recurrence
from graphdb.moran.rational import to_fmpq, to_fraction
from graphdb.moran.values import Values


@dataclass(frozen=True)
class ExactValue:
    phi: Fraction
    by_vertex: tuple[Fraction, ...]
    # The absorption time, then the fixation time weighted by each vertex's chance to fix, then unweighted.
    times: tuple[Fraction, ...]


def solve_directly(chain: Chain, fitness: Fraction, times: bool = False) -> ExactValue:
    """One dense linear solve, and a second for the times."""
    rule, r, size = chain.model.law, to_fmpq(fitness), len(chain)
    matrix, sources = fmpq_mat(size, size), fmpq_mat(size, 1 + times)
    steps = [rule.steps_per_unit_time(chain.order, mutants, r) for mutants in chain.mutants]
    for state, moves in enumerate(chain.moves):
        for target, gains, ways, a, b in moves:
            rate = ways * (r * a if gains else fmpq(b)) / (rule.base * chain.unit + rule.competition * (r * a + b))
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
    durations = []
    if times:
        weighted = matrix.solve(fmpq_mat(size, 1, [steps[state] * solution[state, 0] for state in range(size)]))
        durations = [
            mean([solution[state, 1] for state in chain.alone]),
            mean([weighted[state, 0] for state in chain.alone]) / mean(fixes),
            mean([weighted[state, 0] / solution[state, 0] for state in chain.alone]),
        ]
    by_vertex: dict[int, Fraction] = {}
    for vertices, value in zip(chain.classes.vertices, map(to_fraction, fixes), strict=True):
        by_vertex |= dict.fromkeys(vertices, value)
    return ExactValue(
        to_fraction(mean(fixes)),
        tuple(by_vertex[vertex] for vertex in range(chain.order)),
        tuple(map(to_fraction, durations)),
    )


def exact_phi(chain: Chain, grid: Sequence[Fraction]) -> list[Fraction]:
    """Φ at each point, from the whole function where that is cheaper than a solve for each."""
    recurrence = series_recurrence(chain)
    # Measured: the function costs about as much as this many solves. Both grow as a cube.
    solves = 2 * (recurrence.degree / len(chain)) ** 2
    if len(grid) >= solves and recurrence.degree <= MAX_DEGREE:
        return list(map(fixation_function(recurrence), grid))
    return [solve_directly(chain, r).phi for r in grid]


def fill_exactly(values: Values, wanted: NDArray[np.bool_]) -> None:
    for graph in np.flatnonzero(wanted.any(axis=1)).tolist():
        chain = build_chain(values.batch.graph(graph), values.model)
        points = np.flatnonzero(wanted[graph]).tolist()
        if values.times is None:
            found = exact_phi(chain, [values.grid[point] for point in points])
        else:
            solved = [solve_directly(chain, values.grid[point], times=True) for point in points]
            values.times[graph, points] = [value.times for value in solved]
            found = [value.phi for value in solved]
        for point, phi in zip(points, found, strict=True):
            values.set_exact(graph, point, phi)
