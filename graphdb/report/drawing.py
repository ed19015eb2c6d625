"""This module sets the look that all figures share."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from graphdb.errors import InputError, import_extra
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


def picture_format(path: Path, formats: Sequence[str] = FORMATS) -> str:
    kind = path.suffix.lower()[1:]
    if kind not in formats:
        raise InputError(f"cannot tell the format of {path}: name it .{', .'.join(formats[:-1])} or .{formats[-1]}")
    return kind


@contextmanager
def style() -> Iterator[None]:
    """Apply graphdb's settings. Figures are made inside this block, since a text takes its settings when it is made."""
    # Journals refuse Type 3 fonts, a fixed salt makes the same figure the same file, and labels are not TeX.
    settings = {"pdf.fonttype": 42, "svg.hashsalt": "graphdb", "svg.fonttype": "none"}
    with import_extra("matplotlib", "plot").rc_context(settings | {"text.usetex": False, "text.parse_math": True}):
        yield


def new_figure(width: float, height: float) -> Any:
    import_extra("matplotlib", "plot")
    from graphdb.report.notebook_figure import NotebookFigure

    return NotebookFigure(figsize=(width, height), layout="constrained")


def render(figure: Any, kind: str) -> bytes:
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    with warnings.catch_warnings():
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


def draw_line(axes: Any, index: int, x: ArrayLike, y: ArrayLike, label: str) -> Any:
    """Draw a curve in the colour and dashes that belong to its `index`, and return its line."""
    return axes.plot(x, y, color=COLOURS[index % len(COLOURS)], linestyle=DASHES[index % len(DASHES)], label=label)[0]
