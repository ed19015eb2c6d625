"""This module writes the r of each crossing where it covers neither the curve nor another label.

Places are shares of the axes' width and height, and sizes allow for the smallest axes that a figure has.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from graphdb.arrays import Floats
from graphdb.report import drawing

_DIGIT_WIDTH, _HEIGHT = 0.023, 0.075
_GAP = np.array([0.012, 0.02])


def crossing_text(r: float) -> str:
    """Return r, which must be at least 1, with four significant digits, or more if needed to tell it from 1.

    >>> crossing_text(25.4713), crossing_text(1.000123456)
    ('25.47', '1.00012')
    """
    return f"{r:.{max(4, 2 - math.floor(math.log10(r - 1 or 1)))}g}"


def axes_shares(axes: Any, points: Any) -> Floats:
    """Convert (x, y) points from data coordinates to fractions, 0 to 1, of the axes' width and height."""
    axes.get_xlim(), axes.get_ylim()  # matplotlib puts off autoscaling until it is asked
    return (axes.transScale + axes.transLimits).transform(points)


def _best_place(anchor: Floats, anchors: Floats, half: Floats, taken: Floats) -> Floats:
    """Return the centre near `anchor` for a label of half-size `half`, if possible covering no `taken` point."""
    across, up = np.meshgrid(np.arange(0, 0.4, 0.02), np.arange(0, 0.9, 0.04))
    steps = np.column_stack([across.ravel(), up.ravel()]) + half + _GAP
    steps = np.vstack([steps, steps[steps[:, 0] == steps[0, 0]] * [0, 1]])  # also straight up and down
    offsets = np.vstack([steps * signs for signs in ((1, 1), (1, -1), (-1, 1), (-1, -1))])
    centres = anchor + offsets[np.argsort(np.hypot(*(offsets * [1.5, 1]).T), kind="stable")]
    inside = centres[(np.abs(centres - 0.5) <= 0.5 - half).all(axis=1)]
    # A label that is nearer to another crossing would be read as that one's.
    is_own = np.abs(inside[:, :1] - anchors[:, 0]).min(axis=1) >= np.abs(inside[:, 0] - anchor[0])
    free = (c for c in (*inside[is_own], *inside) if not (np.abs(taken - c) < half + _GAP / 2).all(axis=1).any())
    return next(free, inside[0])


def label_crossings(axes: Any, crossings: Sequence[float], curve: Floats) -> None:
    """Write each crossing's r near it, off the `curve` of (r, Δ) rows if possible. The axes' limits must be final."""
    if not crossings:
        return
    corners, anchors = axes_shares(axes, curve), axes_shares(axes, [(r, 0) for r in crossings])
    taken = np.vstack([np.linspace(corners[:-1], corners[1:], 8).reshape(-1, 2), anchors])
    if curve[0, 0] < 1:
        neutral_line = np.column_stack([np.full(40, axes_shares(axes, [(1, 0)])[0, 0]), np.linspace(0, 1, 40)])
        taken = np.vstack([taken, neutral_line])
    for r, anchor in zip(crossings, anchors, strict=True):
        text = crossing_text(r)
        half = np.array([_DIGIT_WIDTH * len(text), _HEIGHT]) / 2
        centre = _best_place(anchor, anchors, half, taken)
        taken = np.vstack([taken, centre + np.linspace(-1, 1, 20)[:, None] * half, centre + [[1, -1], [-1, 1]] * half])
        place = {"transform": axes.transAxes, "color": drawing.VERMILION}
        axes.text(*centre, text, fontsize=8, ha="center", va="center", **place)
        nearest = np.clip(anchor, centre - half, centre + half)
        if (np.abs(nearest - anchor) > 2 * _GAP).any():
            axes.plot(*np.transpose([anchor, nearest]), linewidth=0.5, scalex=False, scaley=False, **place)
