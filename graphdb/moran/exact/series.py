"""This module writes the power series of Φ in ε = 1/r as a sparse linear recurrence with integer weights.

At ε = 0 the chain has no cycle, so each coefficient follows from the last by one sweep. The exception is a
digraph with death-Birth steps. There the states that cycles join form a block, which is solved by its inverse.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from math import gcd, lcm, prod
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from graphdb.errors import TooLargeError
from graphdb.moran.exact.chain import Chain
from graphdb.moran.orbits import EXTINCT, FIXED
from graphdb.moran.rational import to_fmpq

Terms = dict[int, fmpq]
Pole = tuple[int, int]  # the primitive polynomial pole[0] + pole[1] ε
_NO_POLE = (1, 0)
# The inverse of a block is dense.
MAX_BLOCK = 520


class Row(NamedTuple):
    """A Row is one step of a sweep, which sets entry[target] to Σ weight * entry[source] / divisor."""

    target: int
    divisor: int
    sources: list[int]
    weights: list[int]


@dataclass
class Recurrence:
    """A Recurrence gives the series of Φ in ε = 1/r, one coefficient for each sweep through its rows.

    Sweep k leaves the coefficient of ε^k in `scale` * Φ in the entry `alone`, and that for the complements of the
    starting states in `all_but`.

    With denominators cleared, the chain's determinant P(ε) has nonnegative integer coefficients, by the
    matrix-tree theorem. Its degree is at most `degree`, P(0) = `constant`, and P(1) <= `height`.
    """

    entries: int
    scale: int
    rows: list[Row] = field(default_factory=list)
    degree: int = 0
    constant: int = 1
    height: int = 1
    impulse: int = 0  # the entry that starts at 1
    alone: int = 0
    all_but: int = 0

    def new_entry(self) -> int:
        self.entries += 1
        return self.entries - 1

    def coefficients(self) -> Iterator[fmpq]:
        """Yield the exact coefficients of the series of Φ in 1/r, without end."""
        entry = [fmpq(index == self.impulse) for index in range(self.entries)]
        while True:
            for target, divisor, sources, weights in self.rows:
                terms = (weight * entry[source] for source, weight in zip(sources, weights, strict=True))
                entry[target] = sum(terms, fmpq(0)) / divisor
            yield entry[self.alone] / self.scale


def _integer_row(target: int, divisor: fmpq, terms: Terms) -> Row:
    sources = [source for source, weight in terms.items() if weight and source != EXTINCT]
    values = [divisor, *(terms[source] for source in sources)]
    common = lcm(*(int(value.q) for value in values))
    integers = [int(value.p) * (common // int(value.q)) for value in values]
    return Row(target, integers[0], sources, integers[1:])


def _split_rates(chain: Chain, state: int) -> tuple[Terms, dict[Pole, Terms]]:
    """Return (steady, transient), where this state's scaled rate to a target is steady + Σ ε transient[pole] / pole."""
    steady: Terms = defaultdict(fmpq)
    transient: dict[Pole, Terms] = defaultdict(lambda: defaultdict(fmpq))
    rule, mutants = chain.model.law, chain.mutants[state]
    for step, unit, moves in chain.parts:
        if rule.is_linear:  # the total fitness is common to all moves
            for target, gains, ways, a, b in moves[state]:
                (steady if gains else transient[_NO_POLE])[target] += ways * (a if gains else b)
            continue
        share = to_fmpq(rule.parts[step]) if rule.is_mixed else 1
        if not step.parents_compete:
            # a / (p + ε q) = a / p - ε (a q / p) / (p + ε q), where p + ε q is the total fitness over r.
            common = gcd(mutants, chain.order)
            p, q = mutants // common, (chain.order - mutants) // common
            share *= to_fmpq(chain.order / unit) / common
            for target, gains, ways, a, b in moves[state]:
                if gains:
                    steady[target] += share * ways * a / p
                transient[p, q][target] += share * ways * (fmpq(-a * q, p) if gains else b)
            continue
        for target, gains, ways, a, b in moves[state]:
            if a == 0 or b == 0:
                steady[target] += share * ways
                continue
            # a / (a + ε b) = 1 - ε b / (a + ε b)
            a, b = a // (common := gcd(a, b)), b // common
            if gains:
                steady[target] += share * ways
            transient[a, b][target] += share * (-ways * b if gains else ways * b)
    if rule.is_mixed:
        parts = steady, *transient.values()
        multiple = lcm(*(int(rate.q) for terms in parts for rate in terms.values()))
        for terms in parts:
            terms.update({target: rate * multiple for target, rate in terms.items()})
    return steady, transient


def _bound_row(recurrence: Recurrence, steady: Terms, transient: dict[Pole, Terms]) -> None:
    """Update the recurrence's `degree`, `constant` and `height`, which describe the determinant, by one state's row."""
    content = gcd(*(int(rate.p) for terms in (steady, *transient.values()) for rate in terms.values()))
    at_zero: fmpq = sum(steady.values())
    at_one: fmpq = at_zero + sum(sum(terms.values()) / sum(pole) for pole, terms in transient.items())
    recurrence.degree += len(transient)
    recurrence.constant *= int(at_zero / content) * prod(pole[0] for pole in transient)
    recurrence.height *= int(at_one * prod(map(sum, transient)) / content)


def degree_bound(chain: Chain) -> int:
    """Return the `degree` of the recurrence, without the cost of making it."""
    return sum(len(_split_rates(chain, state)[1]) for state in range(len(chain)))


def _strong_components_in_order(needs: dict[int, list[int]]) -> list[list[int]]:
    """Return the strongly connected groups of states, each after those it needs. Raises TooLargeError for a big one."""
    try:
        return [[state] for state in TopologicalSorter(needs).static_order()]
    except CycleError:
        import networkx

    parts = networkx.condensation(networkx.DiGraph(needs).reverse())
    blocks = [sorted(parts.nodes[part]["members"]) for part in networkx.topological_sort(parts)]
    if (largest := max(map(len, blocks))) > MAX_BLOCK:
        raise TooLargeError(
            f"the graph is too large to prove: under this rule {largest:,} of its states lead to each other "
            f"however large r is, and the limit is {MAX_BLOCK}"
        )
    return blocks


def _block_rows(recurrence: Recurrence, equations: dict[int, tuple[fmpq, Terms]]) -> list[Row]:
    """Return rows that solve diagonal * entry[state] = Σ terms for all these states. It may change both arguments."""
    if len(equations) == 1:
        return [_integer_row(state, *equation) for state, equation in equations.items()]
    place = {state: index for index, state in enumerate(equations)}
    matrix, known = fmpq_mat(len(place), len(place)), []
    for state, (diagonal, terms) in equations.items():
        matrix[place[state], place[state]] = 1
        for source in terms.keys() & place.keys():
            matrix[place[state], place[source]] = -terms.pop(source) / diagonal
        known.append(_integer_row(recurrence.new_entry(), diagonal, terms))
    # So far P(0) holds the product of this block's diagonal.
    recurrence.constant = int(recurrence.constant * matrix.det())
    (inverse, divisor), sources = matrix.inv().numer_denom(), [row.target for row in known]
    return known + [
        Row(state, int(divisor), sources, list(map(int, weights)))
        for state, weights in zip(equations, inverse.tolist(), strict=True)
    ]


def series_recurrence(chain: Chain) -> Recurrence:
    """Return the recurrence whose sweeps give the coefficients of Φ's series in 1/r, one after another."""
    recurrence = Recurrence(len(chain), scale=lcm(*(chance.denominator for chance in chain.start)))
    # The fixed state has the series 1 + 0ε + ...: these hold its current and its previous coefficient.
    fixed_now, fixed_before = recurrence.new_entry(), recurrence.new_entry()
    rates = [_split_rates(chain, state) for state in range(len(chain))]
    needs = {state: [target for target in steady if target >= 0] for state, (steady, _) in enumerate(rates)}
    blocks = _strong_components_in_order(needs)
    position = {state: rank for rank, block in enumerate(blocks) for state in block}

    equations = {}
    for state in position:
        steady, transient = rates[state]
        _bound_row(recurrence, steady, transient)
        terms = {fixed_now if target == FIXED else target: rate for target, rate in steady.items()}
        for pole, by_target in transient.items():
            # The flow y solves pole(ε) y = ε Σ rate (x_target - x_state), so it reads the previous sweep.
            flow = {fixed_before if target == FIXED else target: rate for target, rate in by_target.items()}
            flow[state] = -sum(by_target.values())
            if pole == _NO_POLE and all(position.get(source, len(chain)) >= position[state] for source in flow):
                terms |= flow  # nothing that it reads has been overwritten yet
            else:
                entry = recurrence.new_entry()
                recurrence.rows.append(_integer_row(entry, fmpq(pole[0]), flow | {entry: fmpq(-pole[1])}))
                terms[entry] = fmpq(1)
        equations[state] = sum(steady.values()), terms
    for block in blocks:
        recurrence.rows += _block_rows(recurrence, {state: equations[state] for state in block})
    recurrence.rows += [Row(fixed_before, 1, [fixed_now], [1]), Row(fixed_now, 1, [], [])]

    def add_row_for_mean(states: list[int]) -> int:
        mean: Terms = defaultdict(fmpq)
        for state, chance in zip(states, chain.start, strict=True):
            mean[state] += to_fmpq(chance) * recurrence.scale
        recurrence.rows.append(_integer_row(entry := recurrence.new_entry(), fmpq(1), mean))
        return entry

    recurrence.impulse = fixed_now
    recurrence.alone, recurrence.all_but = add_row_for_mean(chain.alone), add_row_for_mean(chain.all_but)
    return recurrence
