"""This module recognises the graphs that the theorem covers, and gives their slope at r = 1."""

from fractions import Fraction
from itertools import product

from flint import fmpq, fmpq_mat

from graphdb.graphs.graph import Graph
from graphdb.moran.ell_theorem.check_ell_theorem import LEAST_N
from graphdb.moran.process.model import Model
from graphdb.moran.rational import to_fraction


def theorem_applies(graph: Graph, model: Model) -> bool:
    """Return whether the theorem proves that this graph, however it is labelled, suppresses in this model."""
    half, odd = divmod(graph.n - 2, 2)
    if (model.rule, model.init) != ("Bd", "uniform") or not graph.is_simple or half < LEAST_N[odd]:
        return False
    if sorted(graph.degrees) != [half + 1, half + odd + 1] + [graph.n - 2] * (graph.n - 2):
        return False
    # If each vertex has just one extra vertex as a neighbour, the degrees leave the others no choice but a clique.
    first, second = (row for row in graph.rows if row.bit_count() < graph.n - 2)
    return first ^ second == (1 << graph.n) - 1


def ell_slope(order: int) -> Fraction:
    """Return the exact Δ'(1) of the ℓ-graph of this order whose halves differ by at most one vertex."""
    # The four classes of twins are the two halves and their extra vertices. Each is joined to all of `neighbours`.
    a, b = (order - 2) // 2, (order - 1) // 2
    sizes, degrees, neighbours = [a, b, 1, 1], [a + b, a + b, a + 1, b + 1], [(0, 1, 2), (0, 1, 3), (0, 3), (1, 2)]
    matrix = fmpq_mat(16, 16)  # The unknown 4i + j is η for two different vertices, of the classes i and j.
    for i, j in product(range(4), repeat=2):
        for own, other, parent in [(i, j, k) for k in neighbours[i]] + [(j, i, k) for k in neighbours[j]]:
            parents = sizes[parent] - (parent == own)
            matrix[4 * i + j, 4 * i + j] += fmpq(parents, degrees[parent])
            matrix[4 * i + j, 4 * parent + other] -= fmpq(parents - (parent == other), degrees[parent])
    apart = matrix.solve(fmpq_mat(16, 1, [fmpq(2, order)] * 16)).entries()
    arcs = {(i, j): sizes[i] * (sizes[j] - (i == j)) for i in range(4) for j in neighbours[i]}
    gain = sum(count * apart[4 * i + j] / (degrees[i] * degrees[j]) for (i, j), count in arcs.items())
    return to_fraction(gain / (2 * sum(map(fmpq, sizes, degrees)))) - Fraction(order - 1, 2 * order)
