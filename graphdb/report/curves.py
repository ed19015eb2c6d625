"""This module turns the exact curves of proved graphs into figures and tables."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from graphdb.moran.exact.proof import Proof
from graphdb.moran.fitness import Grid
from graphdb.report import drawing
from graphdb.report.page import Table


def curve_table(name: str, proofs: Mapping[str, Proof], grid: Grid) -> Table:
    """Return a Table, not shown on the page, of Φ and Δ for each labelled proof at each r of the grid."""
    rows = [
        (label, float(r), float(proof.phi(r)), float(proof.delta(r)), proof.model.rule, proof.model.init)
        for label, proof in proofs.items()
        for r in grid
    ]
    return Table(name, ["graph", "r", "phi", "delta", "rule", "init"], rows, shown=False)


def draw_curves(axes: Any, table: Table, labels: list[str], negate: bool = False) -> None:
    """Draw Δ, or with `negate` -Δ, for these graphs of a `curve_table`."""
    for index, label in enumerate(labels):
        points = [(r, -delta if negate else delta) for name, r, _, delta, *_ in table.rows if name == label]
        x, y = zip(*points, strict=True)
        drawing.draw_line(axes, index, x, y, label)
    y_label = r"$\Phi_0 - \Phi$" if negate else drawing.DELTA_LABEL
    drawing.label_axes(axes, drawing.FITNESS_LABEL, y_label, zero_line=True)
    axes.legend(frameon=False, fontsize=8, ncols=1 + len(labels) // 7)


def regime_table(name: str, proofs: Mapping[str, Proof]) -> Table:
    rows = [
        (
            label,
            proof.n,
            proof.orbits,
            proof.phi.degree,
            proof.regime,
            " ".join(f"{root.r:.9f}" for root in proof.crossings),
            proof.below_one,
            str(proof.model),
        )
        for label, proof in proofs.items()
    ]
    return Table(name, ["graph", "n", "orbits", "degree", "regime", "crossings", "delta_below_1", "model"], rows)


def even_grid(start: int | Fraction, stop: int, per_unit: int) -> Grid:
    """Return the multiples of 1 / `per_unit` from `start`, rounded down to one, up to and including `stop`."""
    return tuple(Fraction(k, per_unit) for k in range(int(start * per_unit), stop * per_unit + 1))
