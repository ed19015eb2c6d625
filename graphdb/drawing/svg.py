"""This module writes a graph as SVG, for notebooks and web pages. It needs no plotting library."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import combinations

from graphdb.arrays import Floats
from graphdb.drawing.layout import MAX_STRESS_ORDER
from graphdb.drawing.strokes import MAX_LABELLED_ORDER, Label, Stroke, Strokes, printable
from graphdb.graphs.graph import Graph

_UNIT = 100  # the layout's 1, in the units of the viewBox
_FONT_SIZE, _LETTER_WIDTH = 11, 0.62
_GREY = "#666666"
_MAX_NOTEBOOK_ARCS = 10_000


def _escaped(text: object) -> str:
    return escape(printable(text))


def _svg_coordinates(point: complex) -> tuple[str, str]:
    return f"{_UNIT * point.real:z.1f}", f"{-_UNIT * point.imag:z.1f}"


def _svg_points(points: Iterable[complex]) -> str:
    return " ".join(",".join(_svg_coordinates(point)) for point in points)


def _edge_element(stroke: Stroke) -> str:
    start, *rest = stroke.curve
    course = f"L{_svg_points(rest[-1:])}" if stroke.is_straight else f"C{_svg_points(rest)}"
    return f'<path d="M{_svg_points([start])}{course}" stroke-width="{1.3 * stroke.width:.2f}"/>'


def _editable_edge_element(stroke: Stroke) -> str:
    """Return SVG for an edge that names its ends, with a copy that a page's style can make wide enough to click."""
    (a, b), line = stroke.ends, _edge_element(stroke)
    return f'<g class="edge" data-a="{a}" data-b="{b}"><g class="grip">{line}</g>{line}</g>'


def _weight_element(stroke: Stroke) -> str:
    x, y = _svg_coordinates(stroke.weight_place)
    halo = 'stroke="white" stroke-width="3" paint-order="stroke"'
    return f'<text x="{x}" y="{y}" dy="0.35em" font-size="9" text-anchor="middle" {halo}>{stroke.weight}</text>'


def _label_element(label: Label) -> str:
    (x, y), (across, up) = _svg_coordinates(label.place), label.alignment
    anchor = ("end", "middle", "start")[across + 1]
    return f'<text x="{x}" y="{y}" dy="{0.35 - 0.4 * up:.2f}em" text-anchor="{anchor}">{_escaped(label.text)}</text>'


def _half_side(strokes: Strokes, labels: list[Label]) -> float:
    """Return half the side of a square that holds the graph and its labels, in the units of the viewBox."""
    reaches = [strokes.reach]
    for label in labels:
        width = len(label.text) * _LETTER_WIDTH * _FONT_SIZE / _UNIT
        middle = label.place.real + label.alignment[0] * width / 2
        reaches += [abs(middle) + width / 2 + 0.02, abs(label.place.imag) + 1.2 * _FONT_SIZE / _UNIT]
    return _UNIT * max(reaches)


def graph_svg(
    graph: Graph,
    *,
    size: int = 240,
    colours: Sequence[str] | None = None,
    labels: bool = False,
    title: str | None = None,
    at: Floats | None = None,
    is_editable: bool = False,
) -> str:
    """Return one <svg> element, `size` pixels square, which can stand alone or inside HTML.

    `colours` has an entry for each vertex, `labels` writes the vertices' names, and `title` is for screen readers.
    All are escaped. `at` has each vertex's x and y in [-1, 1]. `is_editable` tags dots and edges for a page's script.
    """
    strokes = Strokes(graph, at)
    written = strokes.labels([graph.label(v) for v in range(graph.n)] if labels else ())
    reach = _half_side(strokes, written)
    corner, side = f"{-reach:.0f}", f"{2 * reach:.0f}"
    description = _escaped(title or graph.name or f"a graph of order {graph.n}")
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size:d}" height="{size:d}" role="img"'
        f' viewBox="{corner} {corner} {side} {side}" font-family="sans-serif" font-size="{_FONT_SIZE}"'
        f' aria-label="{description}">',
        # A dark page would hide black dots.
        f'<rect x="{corner}" y="{corner}" width="{side}" height="{side}" rx="6" fill="white"/>',
        f'<g fill="none" stroke="{_GREY}">',
        *map(_editable_edge_element if is_editable else _edge_element, strokes.edges),
        "</g>",
    ]
    if graph.directed:
        parts += (f'<polygon points="{_svg_points(strokes.arrowhead(arc))}" fill="{_GREY}"/>' for arc in strokes.edges)
    parts += (_weight_element(stroke) for stroke in strokes.edges if stroke.weight)
    radius = _UNIT * strokes.radius * (1 if colours is None else 1.4)
    if colours is not None and graph.n <= MAX_LABELLED_ORDER:  # large dots must leave an edge to see
        radius = min(radius, max(4, 0.3 * _UNIT * min(abs(a - b) for a, b in combinations(strokes.dots, 2))))
    for vertex, dot in enumerate(strokes.dots):
        (x, y), fill = _svg_coordinates(dot), "black" if colours is None else _escaped(colours[vertex])
        paint = f'fill="{fill}" stroke="black" stroke-width="{radius / 10:.2f}"'
        mark = f' class="vertex" data-vertex="{vertex}"' if is_editable else ""
        parts.append(f'<circle{mark} cx="{x}" cy="{y}" r="{radius:.1f}" {paint}></circle>')
    return "".join([*parts, *map(_label_element, written), "</svg>"])


def notebook_svg(graph: Graph) -> str | None:
    """Return a graph's picture for a notebook, or None if it would be slow to make and too dense to read."""
    if graph.n > MAX_STRESS_ORDER or sum(graph.degrees) > _MAX_NOTEBOOK_ARCS:
        return None
    return graph_svg(graph, size=260 if graph.n <= 20 else 400, labels=graph.n <= MAX_LABELLED_ORDER)
