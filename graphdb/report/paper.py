"""This module computes the report on the paper "Suppressors of Selection": its claims, and two open questions."""

import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import networkx

from graphdb.api import prove, simulate
from graphdb.graphs import families
from graphdb.moran.ell_theorem.check_ell_theorem import check_theorem
from graphdb.moran.exact.polynomials import well_mixed_function
from graphdb.moran.exact.proof import Proof
from graphdb.moran.exact.roots import sign_pattern
from graphdb.moran.process.rules import BIRTH_DEATH, RULES
from graphdb.moran.regimes import AMPLIFIER, SUPPRESSOR
from graphdb.pipeline.build import build
from graphdb.report import drawing, published
from graphdb.report.curves import curve_table, draw_curves, even_grid, regime_table
from graphdb.report.page import Claim, Section, Table
from graphdb.report.scatter import draw_by_regime
from graphdb.store.database import Database
from graphdb.store.selection import Selection

SIMULATED_ORDERS = (12, 24)
# A true value lies this many standard errors from an estimate about once in 150,000 times.
_MAX_STANDARD_ERRORS = 4.5


def order6_section(scratch: Path, workers: int | None) -> Section:
    """Build a database of all graphs of order 6 in the folder `scratch`, and report that only ℓ6 suppresses."""
    build(scratch / "order6.sqlite", order=6, workers=workers)
    with Database(scratch / "order6.sqlite") as database:
        rows = list(database.query(sort="min_delta"))
        values = {row.graph6: database.fixation(row.graph6) for row in rows}
    found = [row for row in rows if row.suppressor_candidate]
    proved = [row for row in rows if row.regime == SUPPRESSOR]
    is_ell = [networkx.is_isomorphic(row.graph.to_networkx(), families.ell(6).to_networkx()) for row in found]
    names = ", ".join(row.graph6 for row in found) or "none"

    figure = drawing.new_figure(9.5, 3.2)
    picture, everything, close = figure.subplots(1, 3, width_ratios=[1, 2, 2])
    for row in found[:1]:
        drawing.draw_graph(picture, row.graph, row.graph6)
    for axes in (everything, close):
        for row in rows:
            r, _, _, delta, *_ = zip(*values[row.graph6], strict=True)
            colour, width, layer = (drawing.VERMILION, 2, 3) if row in found else (drawing.SKY, 0.5, 2)
            axes.plot(r, delta, color=colour, linewidth=width, zorder=layer)
        drawing.label_axes(axes, drawing.FITNESS_LABEL, drawing.DELTA_LABEL, zero_line=True)
    close.set_ylim(-0.0015, 0.0015)
    columns = ["graph6", "grid_regime", "regime", "min_delta", "max_delta", "rule", "init"]
    return Section(
        "1. The search of order 6",
        f"All {len(rows)} connected graphs of order 6 were enumerated, evaluated at r = 0.25, 0.5, …, 10, and proved.",
        [
            Claim(
                "Exactly one graph of order 6 suppresses selection.",
                f"{len(found)} candidate on the grid, {len(proved)} proved for all r > 1: {names}",
                len(found) == 1 and proved == found,
            ),
            Claim("That graph is ℓ6.", "isomorphic" if is_ell == [True] else "not isomorphic", is_ell == [True]),
        ],
        (figure, "The graph that was found, and Δ of every graph, whole and near zero. Its curve is the thick one."),
        [Table("order6", columns, [tuple(getattr(row, name) for name in columns) for row in rows], shown=False)],
    )


def _claims_about_ell(n: int, proof: Proof) -> Iterator[Claim]:
    yield Claim(
        f"ℓ{n} has Δ < 0 for all r > 1, and Δ > 0 for all r < 1.",
        f"proved: {proof.regime}; Δ is {proof.below_one} for r < 1",
        proof.regime == SUPPRESSOR and proof.below_one == "positive" and not proof.touches,
    )
    for what, figures, computed in (
        ("the number of orbits", published.ORBITS, proof.orbits),
        ("the degree of Φ", published.DEGREE, proof.phi.degree),
        ("the second coefficient of Φ's denominator", published.SECOND_COEFFICIENT, proof.phi.denominator[-2]),
        ("the leading coefficient of Δ's numerator", published.LEADING_DELTA_COEFFICIENT, proof.delta.numerator[-1]),
    ):
        if n in figures:
            yield Claim(f"For ℓ{n}, {what} is {figures[n]}.", str(computed), computed == figures[n])


def exact_functions_section(ells: dict[int, Proof]) -> Section:
    proofs = {f"ℓ{n}": ells[n] for n in published.ORBITS}
    same = (ells[6].phi.numerator, ells[6].phi.denominator) == (published.ELL6_NUMERATOR, published.ELL6_DENOMINATOR)
    claims = [Claim("Φ of ℓ6 is the printed function.", "every coefficient is equal" if same else "it differs", same)]
    claims += [claim for n in published.ORBITS for claim in _claims_about_ell(n, ells[n])]
    curves = curve_table("ell_6_8_10_curves", proofs, even_grid(Fraction(1, 20), 10, 20))
    figure = drawing.new_figure(9.5, 5.4)
    axes = figure.subplot_mosaic([list(proofs), ["curves"] * len(proofs)], height_ratios=[2, 3])
    for label, proof in proofs.items():
        drawing.draw_graph(axes[label], families.ell(proof.n), label)
    draw_curves(axes["curves"], curves, list(proofs))
    functions = {(name, label): f for label, p in proofs.items() for name, f in (("phi", p.phi), ("delta", p.delta))}
    columns = ["graph", "function", "part", "power", "coefficient"]
    coefficients = [
        (label, name, part, power, str(value))
        for (name, label), function in functions.items()
        for part in ("numerator", "denominator")
        for power, value in enumerate(getattr(function, part))
    ]
    return Section(
        "2. The exact functions of ℓ6, ℓ8 and ℓ10",
        "Φ is computed as a rational function, and the sign of Δ is decided by counting real roots in integer "
        "arithmetic. Coefficients are quoted with a monic denominator, from the highest power down.",
        claims,
        (figure, "The three graphs and their exact Δ."),
        [curves, Table("ell_6_8_10_coefficients", columns, coefficients, shown=False)],
        {f"{'Φ' if name == 'phi' else 'Δ'}(r) of {label}": f.text() for (name, label), f in functions.items()},
    )


def conjecture(ells: dict[int, Proof]) -> Claim:
    """Return the Claim that all ℓ-graphs suppress. It holds if the theorem's checker passes and all `ells` suppress."""
    statement = "Every ℓ-graph suppresses (the paper's conjecture)."
    count = sum(proof.regime == SUPPRESSOR for proof in ells.values())
    try:
        computed = f"proved by a theorem: {check_theorem()}; exact functions agree for {count} of {len(ells)} orders"
    except ArithmeticError as error:
        return Claim(statement, f"the theorem's checker {error}", False)
    return Claim(statement, computed, count == len(ells))


def larger_orders_section(ells: dict[int, Proof], trials: int, workers: int | None) -> Section:
    proofs = {f"ℓ{n}": proof for n, proof in ells.items()}
    curves = curve_table("ell_curves", proofs, even_grid(1, 4, 40))
    figure = drawing.new_figure(9.5, 6.4)
    axes = figure.subplot_mosaic([["all"] * len(SIMULATED_ORDERS), list(map(str, SIMULATED_ORDERS))])
    draw_curves(axes["all"], curves, list(proofs), negate=True)
    claims, simulated = [], []
    for n in SIMULATED_ORDERS:
        estimates = simulate(families.ell(n), "1.25,1.5,2,2.5,3,4", trials=trials, seed=n, workers=workers)
        exact = [float(ells[n].phi(e.r)) for e in estimates]
        pairs = list(zip(estimates, exact, strict=True))
        worst = max(abs(e.phi - phi) / math.sqrt(phi * (1 - phi) / trials) for e, phi in pairs)
        simulated += [(f"ℓ{n}", float(e.r), trials, e.phi, e.ci_low, e.ci_high, phi) for e, phi in pairs]
        points = [(float(e.r), e.phi0 - e.phi, e.ci_high - e.phi, e.phi - e.ci_low) for e in estimates]
        r, gap, below, above = zip(*points, strict=True)
        axes[str(n)].errorbar(
            r, gap, [below, above], fmt="o", color=drawing.VERMILION, capsize=3, markersize=4, label="simulated"
        )
        draw_curves(axes[str(n)], curves, [f"ℓ{n}"], negate=True)
        suppresses = ells[n].regime == SUPPRESSOR
        claims.append(Claim(f"ℓ{n} suppresses (the paper could only simulate it).", _outcome(ells[n]), suppresses))
        farthest = f"the farthest of {len(estimates)} points is {worst:.1f} standard errors away"
        claims.append(Claim(f"Simulation of ℓ{n} matches its exact curve.", farthest, worst < _MAX_STANDARD_ERRORS))
    claims.append(conjecture(ells))
    peaks = [
        (label, p.orbits, p.regime, abs(delta), r)
        for label, p in proofs.items()
        for r, delta in [p.largest_deviation()]
    ]
    return Section(
        f"3. Φ0 - Φ for ℓ6 to ℓ{max(ells)}",
        "The supremum of |Δ| over r ≥ 1 is the exact function's value at a turning point that is isolated exactly. "
        "To check the theorem for every order again, run check_ell_theorem.py in this folder with python-flint.",
        claims,
        (figure, f"Exact curves. Below, {trials:,} trials for each point, with 95% Wilson intervals."),
        [
            Table("ell_suprema", ["graph", "orbits", "regime", "sup_abs_delta", "at_r"], peaks),
            curves,
            Table("ell_simulated", ["graph", "r", "trials", "phi", "ci_low", "ci_high", "phi_exact"], simulated, False),
        ],
    )


def _outcome(proof: Proof) -> str:
    return f"proved: {proof.regime}" + "".join(f", crossing at r = {root.r:.3f}" for root in proof.crossings)


def unbalanced_section() -> Section:
    names = [f"ell:{a},{n - 2 - a}" for n in range(6, 11) for a in range(1, (n - 1) // 2)]
    proofs = {name: prove(name) for name in names}
    curves = curve_table("unbalanced_curves", proofs, even_grid(Fraction(1, 20), 10, 20))
    figure = drawing.new_figure(9.5, 6)
    for axes, orders in zip(figure.subplots(2, 2).flat, ((6, 7), (8,), (9,), (10,)), strict=True):
        draw_curves(axes, curves, [name for name in names if proofs[name].n in orders])
        axes.set_title(f"order {' and '.join(map(str, orders))}", fontsize=10)

    def turns_amplifier(name: str, low: float, high: float) -> bool:
        return proofs[name].regime == "suppressor-amplifier" and low < proofs[name].crossings[0].r < high

    claims = [
        Claim(f"{name} becomes an amplifier at a small fitness.", _outcome(proofs[name]), turns_amplifier(name, 1, 3))
        for name in ("ell:1,3", "ell:1,4")
    ]
    said = "ell:2,3 is a suppressor for high fitness, says the paper, which looked up to r = 10."
    found, turns = _outcome(proofs["ell:2,3"]), turns_amplifier("ell:2,3", 25.4705, 25.4715)
    claims.append(Claim(f"{said} In fact it turns amplifier at r = 25.471.", found, turns, "corrected"))
    return Section(
        "4. Unbalanced ℓ-graphs",
        "ell:a,b has halves of a and b vertices, so its order is a + b + 2. Those that suppress for all r > 1 "
        f"in spite of the imbalance: {' and '.join(name for name in names if proofs[name].regime == SUPPRESSOR)}.",
        claims,
        (figure, "Exact Δ. The table also gives the crossings past r = 10."),
        [regime_table("unbalanced", proofs), curves],
    )


def bipartite_section() -> Section:
    names = [f"bipartite:{a},{n - a}" for n in range(3, 13) for a in range(1, (n + 1) // 2)]
    proofs = {name: prove(name) for name in names}
    ceilings = {name: well_mixed_function(BIRTH_DEATH, proof.n).of_square() for name, proof in proofs.items()}
    gaps = [sign_pattern((ceilings[name] - proof.phi).top) for name, proof in proofs.items()]
    under = sum(gap.signs == [1] and not gap.touches for gap in gaps)
    amplify = sum(proof.regime == AMPLIFIER and not proof.touches for proof in proofs.values())
    grid, drawn = even_grid(1, 6, 20), [name for name in names if proofs[name].n == 10]
    curves = curve_table("bipartite_curves", proofs, grid)
    figure = drawing.new_figure(9.5, 3.6)
    axes = figure.add_subplot()
    ceiling = [float(ceilings[drawn[0]](r) - BIRTH_DEATH.well_mixed(10, r)) for r in grid]
    axes.plot(list(map(float, grid)), ceiling, color=drawing.BLACK, linewidth=2.2, label=r"$\Phi_0(r^2) - \Phi_0(r)$")
    draw_curves(axes, curves, drawn)
    table = regime_table("bipartite", proofs)
    return Section(
        "5. Stars and complete bipartite graphs",
        f"All {len(names)} complete bipartite graphs with unequal sides, up to order 12. bipartite:1,b is a star.",
        [
            Claim("They amplify for all r > 1.", f"proved for {amplify} of {len(names)}", amplify == len(names)),
            Claim("They stay under Φ0(r²) for all r > 1.", f"proved for {under} of {len(names)}", under == len(names)),
        ],
        (figure, "Exact Δ at order 10, under its ceiling."),
        [Table(table.name, table.columns, table.rows, shown=False), curves],
    )


def death_birth_section() -> Section:
    proofs = {f"ℓ{n}": prove(families.ell(n), rule="dB") for n in range(6, 15, 2)}
    curves = curve_table("ell_death_birth_curves", proofs, even_grid(Fraction(1, 10), 10, 10))
    figure = drawing.new_figure(9.5, 3.6)
    draw_curves(figure.add_subplot(), curves, list(proofs))
    return Section(
        "6. Beyond the paper: ℓ-graphs under death-Birth",
        "Here Δ is taken against the complete graph under death-Birth. The regimes are proved for all r > 1.",
        claims=[],
        figure=(figure, "Exact Δ under death-Birth."),
        tables=[regime_table("ell_death_birth", proofs), curves],
    )


def fixation_time_section(scratch: Path, workers: int | None) -> Section:
    """Build a database of order 7 for each rule in `scratch`, and plot fixation time against Φ at r = 1.25."""
    order, r = 7, Fraction(5, 4)
    columns = ["graph6", "rule", "init", "phi", "absorption_time", "fixation_time", "grid_regime"]
    figure, rows = drawing.new_figure(9.5, 7), []
    for axes, rule in zip(figure.subplots(len(RULES)), RULES, strict=True):
        path = scratch / f"times-{rule}.sqlite"
        build(path, order=order, rule=rule, times=True, solver="float", workers=workers)
        with Database(path) as database:
            found = list(database.select_at(Selection(), r, columns))
        draw_by_regime(axes, [[(phi, time, regime) for _, _, _, phi, _, time, regime in found]])
        drawing.label_axes(axes, r"fixation probability $\Phi$", "fixation time (steps)")
        axes.set_title(f"rule {rule}", fontsize=10)
        rows += found
    return Section(
        "7. Beyond the paper: probability against time",
        f"Every connected graph of order {order} at r = {float(r)}, under both rules. The time is the mean number "
        "of steps, idle ones included, of the runs that end in fixation.",
        claims=[],
        figure=(figure, "One point for each graph."),
        tables=[Table("probability_and_time", columns, rows, shown=False)],
    )
