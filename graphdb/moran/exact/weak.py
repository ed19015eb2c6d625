"""Φ(1) and Δ'(1) in rationals, from the linear systems of docs/weak.md."""

from fractions import Fraction
from itertools import combinations
from math import comb, lcm

from flint import fmpq, fmpq_mat

from graphdb.errors import TooLargeError
from graphdb.graphs.graph import Graph
from graphdb.moran.model import Model
from graphdb.moran.rational import to_fmpq, to_fraction

# The cube of the unknowns, times the square of the words in an equation. This much takes a few seconds.
_MAX_WORK = 2 * 10**9

Rates = list[dict[int, fmpq]]  # [place][parent]


def _check_work(order: int, words: int) -> None:
    if comb(order, 2) ** 3 * words**2 > _MAX_WORK:
        raise TooLargeError("the graph is too large for an exact slope")


def _rates(graph: Graph, model: Model) -> Rates:
    arcs = [(i, j, i if model.law.is_linear else j, to_fmpq(weight)) for i, j, weight in graph.arcs()]
    strengths = [fmpq(0)] * graph.n
    for _, _, chooser, weight in arcs:
        strengths[chooser] += weight
    rates: Rates = [{} for _ in range(graph.n)]
    for parent, place, chooser, weight in arcs:
        rates[place][parent] = weight / strengths[chooser]
    return rates


def _fixation(rates: Rates) -> list[fmpq]:
    """π. Its first equation follows from the others, so Σπ = 1 is added to it."""
    n = len(rates)
    matrix = fmpq_mat(n, n)
    for place, parents in enumerate(rates):
        matrix[0, place] += 1
        for parent, rate in parents.items():
            matrix[parent, place] += rate
            matrix[place, place] -= rate
    return matrix.solve(fmpq_mat(n, 1, [1] + [0] * (n - 1))).entries()


def _times_apart(rates: Rates, start: list[fmpq]) -> fmpq_mat:
    """η."""
    n = len(rates)
    pairs = {pair: row for row, pair in enumerate(combinations(range(n), 2))}
    matrix = fmpq_mat(len(pairs), len(pairs))
    for (i, j), row in pairs.items():
        for moves, stays in ((i, j), (j, i)):
            for parent, rate in rates[moves].items():
                matrix[row, row] += rate
                if parent != stays:
                    matrix[row, pairs[min(parent, stays), max(parent, stays)]] -= rate
    solution = matrix.solve(fmpq_mat(len(pairs), 1, [start[i] + start[j] for i, j in pairs]))
    times = fmpq_mat(n, n)
    for (i, j), row in pairs.items():
        times[i, j] = times[j, i] = solution[row, 0]
    return times


def exact_slope(graph: Graph, model: Model) -> tuple[Fraction, Fraction]:
    """Φ(1) and Δ'(1). Raises TooLargeError, quickly, where they would take more than a few seconds."""
    n = graph.n
    _check_work(n, 1)
    rates = _rates(graph, model)
    _check_work(n, 1 + max(lcm(*(int(rate.q) for rate in row.values())).bit_length() for row in rates) // 32)
    start = [fmpq(1, n) * (1 if model.starts_uniformly else sum(parents.values())) for parents in rates]
    fixation, times = _fixation(rates), _times_apart(rates, start)
    gain = fmpq(0)
    for place, parents in enumerate(rates):
        # A parent competes with the occupant under Bd, and with the other parents under dB.
        rivals = {place: fmpq(1)} if model.law.is_linear else parents
        gain += fixation[place] * sum(a * b * times[i, k] for i, a in parents.items() for k, b in rivals.items()) / 2
    phi = sum(chance * fixes for chance, fixes in zip(start, fixation, strict=True))
    return to_fraction(phi), to_fraction(gain - fmpq(model.law.rivals(n) - 1, 2 * n))
