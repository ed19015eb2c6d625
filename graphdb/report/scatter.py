"""This module draws one column of a database against another."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from graphdb.errors import InputError, warn_caller
from graphdb.moran.fitness import Number, parse_values
from graphdb.moran.regimes import AMPLIFIER, ISOTHERMAL, SUPPRESSOR
from graphdb.report import drawing
from graphdb.store.database import Database
from graphdb.store.results import FixationRow, column_type
from graphdb.store.selection import Selection

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_REGIME_STYLES = {
    AMPLIFIER: (drawing.SKY, "o"),
    "suppressor-amplifier": (drawing.GREEN, "s"),
    "amplifier-suppressor": (drawing.PURPLE, "D"),
    "other": (drawing.ORANGE, "P"),
    SUPPRESSOR: (drawing.VERMILION, "v"),
    ISOTHERMAL: (drawing.BLACK, "x"),
}


def draw_by_regime(axes: Any, batches: Iterable[list[Any]], title: str = "regime on the grid") -> None:
    """Scatter lists of (x, y, regime); a fourth item replaces a None regime. Raises InputError if there is no point."""
    parts = defaultdict(list)
    for batch in batches:
        groups = defaultdict(list)
        for x, y, regime, *guess in batch:
            is_guess = regime is None and bool(guess)
            regime = guess[0] if is_guess else regime
            if x is not None and y is not None:
                groups[regime if regime in _REGIME_STYLES else "other", is_guess].append((x, y))
        for kind, pairs in groups.items():
            parts[kind].append(np.array(pairs, float))
    if not parts:
        raise InputError("no graph passes the filters and has both values")
    total = sum(len(part) for arrays in parts.values() for part in arrays)
    size = 4.5 if total < 2000 else 2.5 if total < 50_000 else 1
    for (regime, (colour, marker)), is_guess in product(_REGIME_STYLES.items(), (True, False)):
        if (regime, is_guess) in parts:
            x, y = np.concatenate(parts.pop((regime, is_guess))).T
            label = f"{regime}{' candidate' if is_guess else ''} ({len(x):,})"
            look = {"color": colour, "markersize": size, "fillstyle": "none" if is_guess else "full"}
            axes.plot(x, y, marker, label=label, rasterized=total > 5000, **look)
    axes.legend(
        title=title,
        frameon=False,
        fontsize=8,
        title_fontsize=8,
        markerscale=5 / size,
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )


@drawing.figure_style()
def plot_scatter(
    database: Database,
    x: str,
    y: str,
    output: str | os.PathLike[str] | None = None,
    *,
    r: Number | None = None,
    **filters: Any,
) -> Figure:
    """Draw one column against another, with a point for each graph, coloured by its proved regime where it has one.

    Args:
        database: from `graphdb.open`.
        x, y: numeric columns of `graphs`.
        output: a .png, .svg or .pdf file to write, if any.
        r: one point of the grid. With it, the columns may also be those of `fixation`, such as delta.
        **filters: which graphs; the fields of `Selection`.

    Returns:
        The matplotlib Figure.

    Raises:
        InputError: no graph passes the filters and has both values, or an argument cannot be used.
        GraphdbError: the `plot` extra is not installed.
    """
    path = drawing.picture_path(output)
    selection, columns, model = Selection(**filters), (x, y, "regime", "grid_regime"), database.settings.model
    title = f"rule {model.rule}, {model.init} initialisation{', directed' if database.settings.directed else ''}"
    for column in (x, y):
        if column_type(column) is str:
            raise InputError(f"the column {column} holds text, and a scatter needs numbers")
    if r is not None:
        point, *others = parse_values(r)
        if others:
            raise InputError("a scatter takes one value of r")
        selection, title = replace(selection, r=point), f"{title}, r = {float(point):g}"
    elif {x, y} & set(FixationRow._fields):
        raise InputError("this column depends on r: give one point of the grid, as in -r 2")
    rows = database.select(selection, columns)
    warn_caller(database.caveats(selection, (x, y, "regime")))
    figure = drawing.new_figure(7.6, 4.2)
    axes = figure.add_subplot(title=title)
    draw_by_regime(axes, rows.batches, "proved regime, or else candidate")
    drawing.label_axes(axes, x.replace("_", " "), y.replace("_", " "), zero_line="delta" in y)
    if path is not None:
        drawing.save_figure(figure, path)
    return figure
