"""This module computes Φ(1) and the first derivatives of Δ there exactly. See docs/derivations/weak.md."""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, product
from math import comb, lcm

from flint import fmpq, fmpq_mat

from graphdb.errors import TooLargeError
from graphdb.graphs.graph import Graph
from graphdb.graphs.twins import single_vertices
from graphdb.moran.process.model import Model
from graphdb.moran.process.rules import DEATH_BIRTH, Rule
from graphdb.moran.process.steps import Step
from graphdb.moran.rational import to_fmpq, to_fraction

# The cube of the unknowns, times the square of the words in an equation. This much takes a few seconds.
_MAX_WORK = 2 * 10**9

Rates = list[dict[int, fmpq]]  # [place][parent]
Vertices = frozenset[int]
Times = dict[Vertices, fmpq]


def _refuse_if_too_costly(unknowns: int, words: int) -> None:
    if unknowns**3 * words**2 > _MAX_WORK:
        raise TooLargeError("the graph is too large for an exact slope")


def _step_rates(graph: Graph, step: Step) -> Rates:
    parents, loops = step.neutral_rates(single_vertices(graph))
    rows = (row | {place: loop} for place, (row, loop) in enumerate(zip(parents, loops, strict=True)))
    return [{parent: to_fmpq(rate) for parent, rate in row.items() if rate} for row in rows]


def _affordable_neutral_rates(graph: Graph, rule: Rule, unknowns: int) -> tuple[Rates, dict[Step, Rates]]:
    """Return the neutral rates in all and by kind of step. Raises TooLargeError if `unknowns` are too many to solve."""
    _refuse_if_too_costly(unknowns, words=1)
    by_step = {step: _step_rates(graph, step) for step in rule.parts}
    rates: Rates = [defaultdict(fmpq) for _ in range(graph.n)]
    for step, chance in zip(rule.parts, map(to_fmpq, rule.parts.values()), strict=True):
        for total, parents in zip(rates, by_step[step], strict=True):
            for parent, rate in parents.items():
                total[parent] += chance * rate
    bits = max(lcm(*(int(rate.q) for rate in row.values())).bit_length() for row in rates)
    _refuse_if_too_costly(unknowns, words=1 + bits // 32)
    return rates, by_step


def _neutral_fixation_chances(rates: Rates) -> list[fmpq]:
    """Return each vertex's neutral chance to fix. The first equation is redundant, so Σπ = 1 is added to it."""
    n = len(rates)
    matrix = fmpq_mat(n, n)
    for place, parents in enumerate(rates):
        matrix[0, place] += 1
        for parent, rate in parents.items():
            matrix[parent, place] += rate
            matrix[place, place] -= rate
    return matrix.solve(fmpq_mat(n, 1, [1] + [0] * (n - 1))).entries()


def _coalescence_sums(rates: Rates, size: int, source: Callable[[Vertices], fmpq]) -> Times:
    """Return, for each set of up to this size, the mean sum of `source` while its ancestors merge into one."""
    if size == 1:
        return {frozenset([vertex]): fmpq(0) for vertex in range(len(rates))}
    smaller = _coalescence_sums(rates, size - 1, source)
    sets = {frozenset(vertices): row for row, vertices in enumerate(combinations(range(len(rates)), size))}
    matrix, known = fmpq_mat(len(sets), len(sets)), fmpq_mat(len(sets), 1, list(map(source, sets)))
    for vertices, row in sets.items():
        for place in vertices:
            for parent, rate in rates[place].items():
                matrix[row, row] += rate
                if (earlier := vertices - {place} | {parent}) in sets:
                    matrix[row, sets[earlier]] -= rate
                else:
                    known[row, 0] += rate * smaller[earlier]
    return smaller | dict(zip(sets, matrix.solve(known).entries(), strict=True))


def exact_slope(graph: Graph, model: Model) -> tuple[Fraction, Fraction]:
    """Return Φ(1) and Δ'(1) exactly. Raises TooLargeError if that would take more than a few seconds."""
    n, (rates, by_step) = graph.n, _affordable_neutral_rates(graph, model.law, comb(graph.n, 2))
    start, fixation = list(map(to_fmpq, model.start_chances(single_vertices(graph)))), _neutral_fixation_chances(rates)
    times = _coalescence_sums(rates, 2, lambda pair: sum(start[vertex] for vertex in pair))
    apart = [[times[frozenset([i, k])] for k in range(n)] for i in range(n)]
    mean, gain = [sum(row) / n for row in apart], fmpq(0)
    for step, chance in model.law.parts.items():
        for j, parents in enumerate(by_step[step]):
            # A parent competes with every vertex under Bd, and with the other parents under dB.
            if not step.parents_compete:
                rivalry = sum(a * (apart[i][j] + mean[i] - mean[j]) for i, a in parents.items())
            else:
                rivalry = sum(a * b * apart[i][k] for i, a in parents.items() for k, b in parents.items())
            gain += to_fmpq(chance) * fixation[j] * rivalry / 2
    phi = sum(chance * fixes for chance, fixes in zip(start, fixation, strict=True))
    return to_fraction(phi), to_fraction(gain) - model.law.well_mixed_slope(n)


def regular_curvature(graph: Graph, rule: Rule = DEATH_BIRTH) -> Fraction:
    """Return Δ''(1) of a regular simple graph, where Δ'(1) is always 0. Raises TooLargeError if it is too large."""
    n, (rates, _) = graph.n, _affordable_neutral_rates(graph, DEATH_BIRTH, comb(graph.n, 3))
    merged = _coalescence_sums(rates, 3, lambda _: fmpq(1))
    deaths = to_fmpq(rule.death_first)

    def delay(place: int, third: int) -> fmpq:
        """Return how much longer two parents of the place take to coalesce with a third vertex than with each other."""
        pairs = product(rates[place].items(), repeat=2)
        return sum(a * b * (merged[frozenset([third, i, k])] - merged[frozenset([i, k])]) for (i, a), (k, b) in pairs)

    total = (deaths - 2 * (1 - deaths) / n) * (fmpq(n * (n + 1), 6) - sum(delay(place, place) for place in range(n)))
    if rule.is_mixed:
        by_parents = sum(rate * delay(place, third) for place in range(n) for third, rate in rates[place].items())
        total += (1 - deaths) * (fmpq(n**2 * (n - 2), 6 * (n - 1)) - by_parents)
    return to_fraction(2 * deaths * total / n**2)
