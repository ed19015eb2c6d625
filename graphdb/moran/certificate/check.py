"""Verify the certificate.json beside this file with plain Python 3.11, and exit with 0 only if its claim holds.

Φ(r) is the chance that one mutant of fitness r takes over, Φ0 is that chance on the complete graph, and Δ = Φ - Φ0.
A polynomial lists its coefficients from the constant term up. Bit v of a state is set if the vertex v is a mutant.
"""

import json
import sys
from fractions import Fraction
from functools import reduce
from itertools import pairwise, zip_longest
from math import lcm
from pathlib import Path


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def add(p: list, q: list, factor: Fraction | int = 1) -> list:
    return [a + factor * b for a, b in zip_longest(p, q, fillvalue=0)]  # This is p + factor * q.


def times(p: list, q: list) -> list:
    return reduce(lambda total, c: add([0, *total], p, c), reversed(q), [])  # This is p q, by Horner's rule.


def compose(p: list, q: list) -> list:
    return reduce(lambda total, c: add(times(total, q), [c]), reversed(p[:-1]), p[-1:])  # This is p(q(r)).


def roots_above_one(p: list) -> int:
    """Count the roots r > 1 of p with multiplicity, halving the interval until Descartes' rule of signs decides."""
    q = compose(p, [1, 2])  # This is p(1 + 2r), whose positive roots lie above 1, below 1 or at 1.
    changes = sum(a != b for a, b in pairwise(c > 0 for c in q if c))
    require(changes < 2 or sum(q) != 0, "a rational root has no factor of its own")
    return changes if changes < 2 else roots_above_one(q) + roots_above_one(q[::-1])


def steps(state: int, weights: list, births: list, deaths: Fraction) -> list:
    """List each state that one step can lead to, with the numerator and the denominator of that step's chance."""
    found, vertices = [], range(len(weights))
    residents, mutants = ([v for v in vertices if (state >> v) % 2 == kind] for kind in (0, 1))
    for place in vertices:
        after = state ^ (1 << place)
        parents, fitness = (mutants, [0, 1]) if after > state else (residents, [1])
        birth = (1 - deaths) * sum(births[v][place] for v in parents)
        death = deaths / len(vertices) * sum(weights[v][place] for v in parents)
        # In Birth-death all vertices compete to be the parent, and in death-Birth those with an arc to the place do.
        rivals = [sum(weights[v][place] for v in group) for group in (residents, mutants)]
        for chance, total in ((birth, [len(residents), len(mutants)]), (death, rivals)):
            if chance:
                found.append((after, times(fitness, [chance.numerator]), times(total, [chance.denominator])))
    return found


def fixation(solution: dict, weights: list, deaths: Fraction, init: str) -> tuple[list, list]:
    """Check that the solution has the chance to fix from each state, and return Φ's numerator and denominator."""
    orbits, vertices, full = solution["orbits"], range(len(weights)), 2 ** len(weights) - 1
    common, *values = ([int(c, 10) for c in p] for p in [solution["denominator"], *solution["numerators"]])
    require(any(common) and not any(values[orbits[0]]) and values[orbits[full]] == common, "the ends are not 0 and 1")
    births, equations = [[Fraction(w, sum(row)) for w in row] for row in weights], {}
    for state in (state for state in range(1, full) if orbits[state] is not None):
        moves = steps(state, weights, births, deaths)
        # If mutants can always spread, every run ends, and so the equations have only one solution.
        require(any(after > state for after, _, _ in moves), "the graph is not strongly connected")
        equation = orbits[state], sorted((orbits[after], top, bottom) for after, top, bottom in moves)
        equations[repr(equation)] = equation  # Many states have the same equation, and one check serves them all.
    for orbit, moves in equations.values():
        change, divisor = [0], [1]
        for after, top, bottom in moves:
            change = add(times(change, bottom), times(add(values[after], values[orbit], -1), times(top, divisor)))
            divisor = times(divisor, bottom)
        require(not any(change), f"a step changes the mean value in the orbit {orbit}")
    into, phi = [sum(column) for column in zip(*weights, strict=True)], [0]
    rates = [[(1 - deaths) * births[i][j] + deaths * weights[i][j] / into[j] for j in vertices] for i in vertices]
    for v in vertices:
        start = {"uniform": 1, "parent": sum(rates[v]), "temperature": sum(row[v] for row in rates)}[init]
        phi = add(phi, values[orbits[1 << v]], start)
    return phi, times(common, [len(vertices)])


def regime(factors: list, crossings: list, touches: list) -> str:
    """Check that the product of the factors has just these zeros for r > 1, and name the runs of its sign."""
    zeros, distinct = sorted(crossings + touches), [p for i, p in enumerate(factors) if p not in factors[:i]]
    require(all(a != b and a[1] <= b[0] for a, b in pairwise([(1, 1), *zeros])), "the intervals overlap")
    # Each interval is open, or one point. If each holds a root and there are no more, each holds one simple root.
    require(sum(map(roots_above_one, distinct)) == len(zeros), "the zeros are miscounted")
    for low, high in zeros:
        ends = [compose(p, [low])[0] * compose(p, [high])[0] for p in factors]
        power = sum(product < 0 if low < high else product == 0 for product in ends)
        require(0 <= high - low <= 2**-40 and power > 0, f"no zero is pinned between {low} and {high}")
        require(power % 2 == ((low, high) in crossings), "a crossing is taken for a touch, or the reverse")
    first = next((c for c in compose(reduce(times, factors), [1, 1]) if c), 0)  # It has the sign just above r = 1.
    runs = ["amplifier" if first * (-1) ** run > 0 else "suppressor" for run in range(len(crossings) + 1)]
    require(first != 0 or not zeros, "Delta is zero everywhere")
    return "-".join(runs) if first else "isothermal"


def verify(file: dict) -> None:
    """Check the graph, the function Δ and its signs, and then print them."""
    vertices, arcs = range(len(file["vertices"])), {(i, j): Fraction(w) for i, j, w in file["arcs"]}
    unit = lcm(*(w.denominator for w in arcs.values()))
    weights = [[int(unit * arcs.get((i, j), 0)) for j in vertices] for i in vertices]
    require(sum(w > 0 for row in weights for w in row) == len(file["arcs"]), "an arc is repeated or invalid")
    deaths = Fraction({"Bd": "0", "dB": "1"}.get(file["rule"], file["rule"].removeprefix("mixed:")))
    require(0 <= deaths <= 1, "the chance of death-Birth is not from 0 to 1")
    phi, below = fixation(file["solution"], weights, deaths, file["init"])
    phi0, below0 = fixation(file["complete"], [[int(i != j) for j in vertices] for i in vertices], deaths, "uniform")
    bottom, *factors = ([int(c, 10) for c in p] for p in [file["delta_denominator"], *file["delta_factors"]])
    require(sum(bottom) > 0 and roots_above_one(bottom) == roots_above_one(bottom[::-1]) == 0, "Delta has a pole")
    gap, top = add(times(phi, below0), times(below, phi0), -1), reduce(times, factors)
    require(not any(add(times(gap, bottom), times(times(below, below0), top), -1)), "Delta is another function")
    crossings, touches = ([(Fraction(low), Fraction(high)) for low, high in file[k]] for k in ("crossings", "touches"))
    require((found := regime(factors, crossings, touches)) == file["regime"], f"the true regime is {found}")
    print(f"Vertices from 0: {file['vertices']!a}\nArcs and weights:", *(f"{i}>{j}:{w}" for (i, j), w in arcs.items()))
    for low, high in sorted(crossings + touches):
        print("Crossing" if (low, high) in crossings else "Touch", f"near r = {float(low):.10g}, in [{low}, {high}].")
    print(f"Verified: {file['regime']} for r > 1, under the rule {file['rule']!a} with the {file['init']} start.")


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    try:
        verify(json.loads(Path(__file__).with_name("certificate.json").read_bytes()))
    except Exception as error:
        sys.exit(f"NOT VERIFIED: {error!a}")
