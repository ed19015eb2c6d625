"""This module lays out each graph beside its own curve, or all the curves on one axis."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from graphdb.arrays import Floats
from graphdb.graphs.graph import Graph
from graphdb.moran.process.model import Model
from graphdb.report import drawing, tikz
from graphdb.report.crossing_labels import crossing_text, label_crossings
from graphdb.store.files import replacing

FORMATS = (*drawing.FORMATS, "tex")
MAX_PANELS = 60
MAX_OVERLAID = len(drawing.COLOURS) * len(drawing.DASHES)  # then two curves would look alike


class Panel(NamedTuple):
    graph: Graph
    graph6: str
    name: str
    verdict: str
    crossings: Sequence[float]
    points: Sequence[tuple[float, float]]  # r and Δ
    model: Model

    @property
    def title(self) -> str:
        return self.graph6 if len(self.graph6) <= 22 else f"order {self.graph.n}"

    @property
    def notes(self) -> list[str]:
        """Return the lines under the title: any name other than the graph6, then "weighted" and "directed" if so."""
        taken_as = ", ".join(kind for kind in ("weighted", "directed") if getattr(self.graph, kind))
        return [text for text in (self.name, taken_as) if text not in ("", self.graph6)]

    @property
    def legend_entry(self) -> str:
        name = ", ".join(dict.fromkeys([self.name or self.title, *self.notes]))
        crossings = ", ".join(map(crossing_text, self.crossings))
        return f"{name}: {self.verdict}, Δ = 0 at {crossings}" if crossings else f"{name}: {self.verdict}"

    @property
    def crossings_in_range(self) -> list[float]:
        return [r for r in self.crossings if min(self.points)[0] <= r <= max(self.points)[0]]


def _draw_curve(axes: Any, index: int, panel: Panel, ring_colour: str | None = None) -> Any:
    """Draw a panel's Δ(r), smoothed, in the style number `index`, with rings at its crossings. Return its line."""
    points: Floats = np.array(sorted(dict(panel.points).items()))
    r, delta = points.T
    if len(r) > 1:
        # Between two points this curve stays between their values, so it shows no sign that was not computed.
        smooth = np.union1d(r, np.geomspace(r[0], r[-1], 300)[1:-1])
        r, delta = smooth, PchipInterpolator(r, delta)(smooth)
    line = drawing.draw_line(axes, index, r, delta, panel.legend_entry)
    if len(points) <= 40:
        axes.plot(*points.T, "o", color=line.get_color(), markersize=2.5)
    for crossing in panel.crossings_in_range:
        axes.plot(crossing, 0, "o", color=ring_colour or line.get_color(), mfc="white", markersize=5, zorder=4)
    return line


def _scale_and_label_axes(axes: Any, panels: Sequence[Panel]) -> None:
    least, greatest = min(min(panel.points) for panel in panels)[0], max(max(panel.points) for panel in panels)[0]
    if least < 1 < greatest:
        axes.axvline(1, color=drawing.GREY, linewidth=0.6, linestyle=":")
    if greatest > 50 * least:
        axes.set_xscale("log")
    drawing.label_axes(axes, drawing.FITNESS_LABEL, drawing.DELTA_LABEL, zero_line=True)


def _side_by_side_figure(panels: Sequence[Panel]) -> Any:
    """Return a figure with two axes for each panel: a drawing of its graph, and beside that its curve of Δ(r)."""
    columns = 1 if len(panels) <= 3 else 2 if len(panels) <= 12 else 3
    rows = -(-len(panels) // columns)
    figure = drawing.new_figure(6.8 * columns, 2.7 * rows + 0.3)
    cells = figure.add_gridspec(rows, 2 * columns, width_ratios=[3, 5] * columns)
    for index, panel in enumerate(panels):
        row, column = divmod(index, columns)
        picture, axes = figure.add_subplot(cells[row, 2 * column]), figure.add_subplot(cells[row, 2 * column + 1])
        drawing.draw_graph(picture, panel.graph, panel.title)
        for number, text in enumerate(panel.notes):
            place = {"transform": picture.transAxes, "ha": "center", "va": "top"}
            picture.text(0.5, -0.08 * number, text, fontsize=8, color=drawing.GREY, parse_math=False, **place)
        line = _draw_curve(axes, 0, panel, drawing.VERMILION)
        _scale_and_label_axes(axes, [panel])
        axes.set_title(panel.verdict, fontsize=9, loc="right")
        label_crossings(axes, panel.crossings_in_range, line.get_xydata())
    return figure


def _overlay_figure(panels: Sequence[Panel]) -> Any:
    longest = max(len(panel.legend_entry) for panel in panels)
    figure = drawing.new_figure(max(6.8, 1.6 + 0.07 * longest), 4.2 + 0.19 * len(panels))
    axes = figure.add_subplot()
    lines = [_draw_curve(axes, index, panel) for index, panel in enumerate(panels)]
    _scale_and_label_axes(axes, panels)
    # Below the axes it can cover no curve. Its texts come later, since matplotlib drops one that starts with _.
    place = {"loc": "upper left", "bbox_to_anchor": (0, -0.14), "handlelength": 3}
    legend = axes.legend(lines, ["graph"] * len(lines), frameon=False, fontsize=9, **place)
    for text, panel in zip(legend.get_texts(), panels, strict=True):
        text.set(text=panel.legend_entry, parse_math=False)
    return figure


def draw_panels(panels: Sequence[Panel], overlay: bool, output: Path | None) -> Any:
    """Return the panels' Figure, and write it to any `output`. `overlay` draws only the curves, all on one axis."""
    rules, inits = (dict.fromkeys(getattr(panel.model, part) for panel in panels) for part in ("rule", "init"))
    if len(rules) > 1 or len(inits) > 1:
        panels = [panel._replace(verdict=f"{panel.verdict} under {panel.model}") for panel in panels]
    figure = _overlay_figure(panels) if overlay else _side_by_side_figure(panels)
    footnote = f"rule {' or '.join(rules)}, {' or '.join(inits)} initialisation"
    figure.supxlabel(footnote, fontsize=9, color=drawing.GREY)
    if output is None:
        return figure
    if output.suffix.lower() != ".tex":
        drawing.save_figure(figure, output)
        return figure
    if overlay:
        rows = [[tikz.axes_picture(figure.axes[0], tikz.OVERLAY_SIZE, footnote)]]
    else:
        rows = [
            [
                tikz.graph_picture(panel.graph, [panel.title, *panel.notes]),
                tikz.axes_picture(axes, tikz.PANEL_SIZE, footnote),
            ]
            for panel, axes in zip(panels, figure.axes[1::2], strict=True)
        ]
    with replacing(output) as draft:
        draft.write_text(tikz.document(rows), "ascii")
    return figure
