"""These sections of the report take up two questions that the paper leaves open: death-Birth updating, and time."""

from fractions import Fraction
from pathlib import Path

from graphdb.api import prove
from graphdb.graphs import families
from graphdb.moran.process.rules import RULES
from graphdb.pipeline.build import build
from graphdb.report import drawing
from graphdb.report.curves import curve_table, draw_curves, regime_table, steps
from graphdb.report.page import Section, Table
from graphdb.report.scatter import draw_by_regime
from graphdb.store.database import Database
from graphdb.store.selection import Selection


def death_birth() -> Section:
    proofs = {f"ℓ{n}": prove(families.ell(n), rule="dB") for n in range(6, 15, 2)}
    curves = curve_table("ell_death_birth_curves", proofs, steps(Fraction(1, 10), 10, 10))
    figure = drawing.new_figure(9.5, 3.6)
    draw_curves(figure.add_subplot(), curves, list(proofs))
    return Section(
        "6. Beyond the paper: ℓ-graphs under death-Birth",
        "Here Δ is taken against the complete graph under death-Birth. The regimes are proved for all r > 1.",
        claims=[],
        figure=(figure, "Exact Δ under death-Birth."),
        tables=[regime_table("ell_death_birth", proofs), curves],
    )


def probability_against_time(scratch: Path, workers: int | None) -> Section:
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
