"""Graphs beside their Δ(r), and scatters of a database."""

from __future__ import annotations

import os
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from graphdb.api import solve
from graphdb.errors import InputError
from graphdb.graphs.formats.sources import GraphLike, read_graphs
from graphdb.graphs.graph import Graph
from graphdb.moran.fitness import Number, parse_values
from graphdb.moran.model import Model
from graphdb.moran.regimes import AMPLIFIER, ISOTHERMAL, SUPPRESSOR
from graphdb.report import drawing
from graphdb.store.database import Database
from graphdb.store.results import FixationRow, GraphRow, column_type
from graphdb.store.selection import Selection

MAX_PANELS = 60
DEFAULT_PANELS = 12
_FINE_GRID, _COARSE_GRID = "0.25:3:0.05,3:10:0.125", "0.25,0.5,1,1.25,1.5,2,3,4,6,10"
_MAX_FINE_ORDER = 16

_REGIME_STYLES = {
    AMPLIFIER: (drawing.SKY, "o"),
    "suppressor-amplifier": (drawing.GREEN, "s"),
    "amplifier-suppressor": (drawing.PURPLE, "D"),
    "other": (drawing.ORANGE, "P"),
    SUPPRESSOR: (drawing.VERMILION, "v"),
    ISOTHERMAL: (drawing.BLACK, "x"),
}


class _Panel(NamedTuple):
    graph: Graph
    graph6: str
    caption: str
    points: Sequence[tuple[float, float]]  # r and Δ


def _draw_panels(panels: list[_Panel], model: Model, output: Path) -> None:
    columns = 1 if len(panels) <= 3 else 2 if len(panels) <= 12 else 3
    rows = -(-len(panels) // columns)
    figure = drawing.new_figure(6.4 * columns, 2.5 * rows + 0.3)
    figure.supxlabel(f"rule {model.rule}, {model.init} initialisation", fontsize=9, color=drawing.GREY)
    cells = figure.add_gridspec(rows, 2 * columns, width_ratios=[1, 2] * columns)
    for index, panel in enumerate(panels):
        row, column = divmod(index, columns)
        title = panel.graph6 if len(panel.graph6) <= 22 else f"order {panel.graph.n}"
        drawing.draw_graph(figure.add_subplot(cells[row, 2 * column]), panel.graph, title)
        axes = figure.add_subplot(cells[row, 2 * column + 1])
        r, delta = zip(*sorted(panel.points), strict=True)
        axes.plot(r, delta, color=drawing.BLUE, marker="o" if len(r) <= 40 else None, markersize=2.5)
        if r[0] < 1 < r[-1]:
            axes.axvline(1, color=drawing.GREY, linewidth=0.6, linestyle=":")
        if r[-1] > 200 * r[0]:
            axes.set_xscale("log")
        drawing.label_axes(axes, drawing.FITNESS_LABEL, drawing.DELTA_LABEL, zero_line=True)
        axes.set_title(panel.caption, fontsize=9, loc="right", parse_math=False)
    drawing.save(figure, output)


def _solved_panel(graph: Graph, r: Number | Iterable[Number] | None, model: Model) -> _Panel:
    if r is None:
        r = _COARSE_GRID if _MAX_FINE_ORDER < graph.n <= 20 and len(set(graph.degrees)) > 2 else _FINE_GRID
    solutions = solve(graph, r, rule=model.rule, init=model.init)
    caption = (graph.name or "").encode(errors="replace").decode()[-50:]
    return _Panel(graph, solutions[0].graph6, caption, [(float(s.r), s.delta) for s in solutions])


def plot(
    graphs: GraphLike | Iterable[GraphLike],
    output: str | os.PathLike[str],
    *,
    r: Number | Iterable[Number] | None = None,
    rule: str = "Bd",
    init: str = "uniform",
) -> None:
    """Draw each graph beside its Δ(r).

    Args:
        graphs: up to 60 graphs; anything that `read_graphs` takes.
        output: a .png, .svg or .pdf file to write.
        r: the points of the curve, as `solve` takes them; by default a fine grid.
        rule: "Bd" for Birth-death, or "dB" for death-Birth.
        init: where the mutant starts, "uniform" or "temperature".
    """
    drawing.picture_format(Path(output))
    model, chosen = Model(rule, init), list(islice(read_graphs(graphs), MAX_PANELS + 1))
    if not 1 <= len(chosen) <= MAX_PANELS:
        raise InputError(f"a picture holds from 1 to {MAX_PANELS} graphs")
    grid = None if r is None else parse_values(r)
    _draw_panels([_solved_panel(graph, grid, model) for graph in chosen], model, Path(output))


def plot_gallery(
    database: Database, output: str | os.PathLike[str], *, r: Number | Iterable[Number] | None = None, **filters: Any
) -> None:
    """Draw stored graphs beside their Δ(r): 12 of them, unless `limit` says otherwise.

    Args:
        database: from `graphdb.open`.
        output: a .png, .svg or .pdf file to write.
        r: the points of the curve, as `solve` takes them; by default those of the database.
        **filters: which graphs; the fields of `Selection`.
    """
    drawing.picture_format(Path(output))
    selection, model = Selection(**filters), database.settings.model
    limit = DEFAULT_PANELS if selection.limit is None else min(selection.limit, MAX_PANELS)
    rows = list(map(GraphRow._make, database.select(replace(selection, limit=limit + 1))))
    if not rows[:limit]:
        raise InputError("no graph passes the filters")
    if len(rows) > limit and selection.limit != limit:
        warnings.warn(
            f"only the first {limit} graphs are drawn; see --sort and --limit (at most {MAX_PANELS})", stacklevel=2
        )
    grid, panels = None if r is None else parse_values(r), []
    for row in rows[:limit]:
        caption = f"{row.regime} (proved)" if row.regime else f"{row.grid_regime or 'no regime'} on the grid"
        if grid is None:
            points = [(point.r, point.delta) for point in database.fixation(row.graph6)]
            panels.append(_Panel(row.graph, row.graph6, caption, points))
        else:
            panels.append(_solved_panel(row.graph, grid, model)._replace(caption=caption))
    _draw_panels(panels, model, Path(output))


def draw_by_regime(axes: Any, batches: Iterable[list[Any]], title: str = "regime on the grid") -> None:
    """Scatter rows of (x, y, regime)."""
    parts = defaultdict(list)
    for batch in batches:
        groups = defaultdict(list)
        for x, y, regime in batch:
            groups[regime if regime in _REGIME_STYLES else "other"].append((x, y))
        for regime, pairs in groups.items():
            parts[regime].append(np.array(pairs, float))
    if not parts:
        raise InputError("no graph passes the filters")
    total = sum(len(part) for arrays in parts.values() for part in arrays)
    size = 4.5 if total < 2000 else 2.5 if total < 50_000 else 1
    for regime, (colour, marker) in _REGIME_STYLES.items():
        if regime in parts:
            x, y = np.concatenate(parts.pop(regime)).T
            label = f"{regime} ({len(x):,})"
            axes.plot(x, y, marker, color=colour, markersize=size, label=label, rasterized=total > 5000)
    axes.legend(
        title=title,
        frameon=False,
        fontsize=8,
        title_fontsize=8,
        markerscale=5 / size,
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )


def plot_scatter(
    database: Database, x: str, y: str, output: str | os.PathLike[str], *, r: Number | None = None, **filters: Any
) -> None:
    """Draw one column against another, with a point for each graph.

    Args:
        database: from `graphdb.open`.
        x, y: numeric columns of `graphs`.
        output: a .png, .svg or .pdf file to write.
        r: one point of the grid. With it, the columns may also be those of `fixation`, such as delta.
        **filters: which graphs; the fields of `Selection`.
    """
    drawing.picture_format(Path(output))
    selection, columns, model = Selection(**filters), (x, y, "grid_regime"), database.settings.model
    title = f"rule {model.rule}, {model.init} initialisation"
    for column in (x, y):
        if column_type(column) is str:
            raise InputError(f"the column {column} holds text, and a scatter needs numbers")
    if r is None:
        if {x, y} & set(FixationRow._fields):
            raise InputError("this column depends on r: give one point of the grid, as in -r 2")
        rows = database.select(selection, columns)
    else:
        point, *others = parse_values(r)
        if others:
            raise InputError("a scatter takes one value of r")
        rows, title = database.select_at(selection, point, columns), f"{title}, r = {float(point):g}"
    figure = drawing.new_figure(7.6, 4.2)
    axes = figure.add_subplot(title=title)
    draw_by_regime(axes, rows.batches)
    drawing.label_axes(axes, x.replace("_", " "), y.replace("_", " "), zero_line="delta" in y)
    drawing.save(figure, Path(output))
