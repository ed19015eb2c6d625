"""This module has what all matplotlib figures share: their look, their files, and the drawing of a graph."""

import io
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from graphdb.drawing.strokes import Strokes, own_names
from graphdb.errors import InputError, import_extra
from graphdb.graphs.graph import Graph
from graphdb.store.files import replacing

# Okabe and Ito's palette, which survives colour blindness. Dashes and markers repeat each distinction.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK = COLOURS
GREY = "#666666"
DASHES = ("-", "--", "-.", ":")
FORMATS = ("png", "svg", "pdf")

FITNESS_LABEL = "fitness $r$"
DELTA_LABEL = r"$\Delta = \Phi - \Phi_0$"


def picture_path(output: str | os.PathLike[str] | None, formats: Sequence[str] = FORMATS) -> Path | None:
    """Return `output` as a Path, or None if it is None. Raises InputError unless its suffix is among `formats`."""
    if output is None:
        return None
    path = Path(output)
    if path.suffix.lower()[1:] not in formats:
        raise InputError(f"cannot tell the format of {path}: name it .{', .'.join(formats[:-1])} or .{formats[-1]}")
    return path


@contextmanager
def figure_style() -> Iterator[None]:
    """Apply graphdb's settings. Figures are made inside this block, since a text takes its settings when it is made."""
    # Journals refuse Type 3 fonts, a fixed salt makes the same figure the same file, and labels are not TeX.
    settings = {"pdf.fonttype": 42, "svg.hashsalt": "graphdb", "svg.fonttype": "none"}
    with import_extra("matplotlib", "plot").rc_context(settings | {"text.usetex": False, "text.parse_math": True}):
        yield


def new_figure(width: float, height: float) -> Any:
    from graphdb.report.notebook_figure import NotebookFigure

    return NotebookFigure(figsize=(width, height), layout="constrained")


def figure_bytes(figure: Any, kind: str) -> bytes:
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(buffer, format=kind, dpi=200, metadata=undated)
    return buffer.getvalue()


def save_figure(figure: Any, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_bytes(figure_bytes(figure, path.suffix.lower()[1:]))


def label_axes(axes: Any, x: str, y: str, zero_line: bool = False) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    axes.ticklabel_format(axis="y", scilimits=(-3, 5), useMathText=True)
    if zero_line:
        axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)


def draw_line(axes: Any, index: int, x: ArrayLike, y: ArrayLike, label: str) -> Any:
    """Draw a curve in the colour and dashes that belong to its `index`, and return its line."""
    return axes.plot(x, y, color=COLOURS[index % len(COLOURS)], linestyle=DASHES[index % len(DASHES)], label=label)[0]


def _xy_pairs(points: Iterable[complex]) -> list[tuple[float, float]]:
    return [(point.real, point.imag) for point in points]


def draw_graph(axes: Any, graph: Graph, title: str) -> None:
    collections, path = import_extra("matplotlib.collections", "plot"), import_extra("matplotlib.path", "plot").Path
    strokes = Strokes(graph)
    curves = [path(_xy_pairs(edge.curve), [path.MOVETO] + [path.CURVE4] * 3) for edge in strokes.edges]
    widths = [edge.width for edge in strokes.edges]
    axes.add_collection(collections.PathCollection(curves, facecolors="none", edgecolors=GREY, linewidths=widths))
    if graph.directed:
        heads = [_xy_pairs(strokes.arrowhead(arc)) for arc in strokes.edges]
        axes.add_collection(collections.PolyCollection(heads, facecolors=GREY, linewidths=0))
    for edge in strokes.edges:
        if edge.weight:
            place, box = edge.weight_place, {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
            axes.text(place.real, place.imag, edge.weight, fontsize=6.5, ha="center", va="center", bbox=box, zorder=2)
    x, y = zip(*_xy_pairs(strokes.dots), strict=True)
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
