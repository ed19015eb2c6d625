"""This module draws one graph with matplotlib, with its arrows, loops, weights and the names of its vertices."""

from collections.abc import Iterable
from typing import Any

from graphdb.drawing.strokes import Strokes, own_names
from graphdb.errors import import_extra
from graphdb.graphs.graph import Graph
from graphdb.report.drawing import BLACK, GREY


def _pairs(points: Iterable[complex]) -> list[tuple[float, float]]:
    return [(point.real, point.imag) for point in points]


def draw_graph(axes: Any, graph: Graph, title: str) -> None:
    collections, path = import_extra("matplotlib.collections", "plot"), import_extra("matplotlib.path", "plot").Path
    strokes = Strokes(graph)
    curves = [path(_pairs(edge.curve), [path.MOVETO] + [path.CURVE4] * 3) for edge in strokes.edges]
    widths = [edge.width for edge in strokes.edges]
    axes.add_collection(collections.PathCollection(curves, facecolors="none", edgecolors=GREY, linewidths=widths))
    if graph.directed:
        heads = [_pairs(strokes.arrowhead(arc)) for arc in strokes.edges]
        axes.add_collection(collections.PolyCollection(heads, facecolors=GREY, linewidths=0))
    for edge in strokes.edges:
        if edge.weight:
            place, box = edge.weight_place, {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
            axes.text(place.real, place.imag, edge.weight, fontsize=6.5, ha="center", va="center", bbox=box, zorder=2)
    x, y = zip(*_pairs(strokes.dots), strict=True)
    axes.scatter(
        x, y, s=max(4, 70 * strokes.scale), color=BLACK, edgecolors="white", linewidths=strokes.scale, zorder=3
    )
    labels = strokes.labels(own_names(graph))
    for label in labels:
        across, up = label.alignment
        alignment = {"ha": ("right", "center", "left")[across + 1], "va": ("top", "center", "bottom")[up + 1]}
        axes.text(label.place.real, label.place.imag, label.text, fontsize=7, parse_math=False, **alignment)
    reach = max(strokes.reach, 1.35 if labels else 0)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set_axis_off()
    # graph6 is full of characters that would otherwise be read as mathematics.
    axes.set_title(title, fontfamily="monospace", fontsize=10, parse_math=False)
