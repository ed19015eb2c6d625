"""The look that all figures share."""

import io
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import networkx

from graphdb.errors import InputError, import_extra
from graphdb.graphs.graph import Graph
from graphdb.store.atomic import replacing

# Okabe and Ito's palette, which survives colour blindness. Dashes and markers repeat each distinction.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#000000",
)
GREY = "#666666"
DASHES = ("-", "--", "-.", ":")
FORMATS = ("png", "svg", "pdf")

FITNESS_LABEL = "fitness $r$"
DELTA_LABEL = r"$\Delta = \Phi - \Phi_0$"


def picture_format(path: Path) -> str:
    kind = path.suffix.lower()[1:]
    if kind not in FORMATS:
        raise InputError(f"cannot tell the format of {path}: name it .png, .svg or .pdf")
    return kind


def new_figure(width: float, height: float) -> Any:
    return import_extra("matplotlib.figure", "plot").Figure(figsize=(width, height), layout="constrained")


def render(figure: Any, kind: str) -> bytes:
    buffer = io.BytesIO()
    # Journals refuse Type 3 fonts, and a fixed salt and no date make the same figure the same file.
    settings = {"pdf.fonttype": 42, "svg.hashsalt": "graphdb", "svg.fonttype": "none", "text.usetex": False}
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    with import_extra("matplotlib", "plot").rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(buffer, format=kind, dpi=200, metadata=undated)
    return buffer.getvalue()


def save(figure: Any, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_bytes(render(figure, picture_format(path)))


def label_axes(axes: Any, x: str, y: str, zero_line: bool = False) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    axes.ticklabel_format(axis="y", scilimits=(-3, 5), useMathText=True)
    if zero_line:
        axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)


def draw_line(axes: Any, index: int, x: Sequence[float], y: Sequence[float], label: str) -> None:
    """The `index`-th curve of a panel."""
    axes.plot(x, y, color=COLOURS[index % len(COLOURS)], linestyle=DASHES[index % len(DASHES)], label=label)


def _positions(graph: Graph) -> dict[int, Any]:
    network = Graph(graph.rows).to_networkx()
    # networkx needs SciPy for a spring layout from 500 vertices on.
    layout = (
        networkx.spring_layout(network, seed=1, iterations=300) if graph.n < 500 else networkx.circular_layout(network)
    )
    if network.number_of_edges() < 1.4 * graph.n:
        return layout
    # On a circle no edge passes through a vertex, which in a dense drawing would hide edges.
    around = sorted(network, key=lambda vertex: math.atan2(layout[vertex][1], layout[vertex][0]))
    return networkx.circular_layout(around)


def draw_graph(axes: Any, graph: Graph, title: str) -> None:
    at, scale = _positions(graph), min(1.0, 12 / graph.n)
    segments = [(at[a], at[b]) for a, b in graph.edges()]
    collections = import_extra("matplotlib.collections", "plot")
    axes.add_collection(collections.LineCollection(segments, colors=GREY, linewidths=max(0.2, 1.1 * scale)))
    axes.scatter(
        *zip(*at.values(), strict=True),
        s=max(4, 90 * scale),
        color=BLACK,
        edgecolors="white",
        linewidths=scale,
        zorder=3,
    )
    axes.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), aspect="equal")
    axes.set_axis_off()
    # graph6 is full of characters that would otherwise be read as mathematics.
    axes.set_title(title, fontfamily="monospace", fontsize=10, parse_math=False)
