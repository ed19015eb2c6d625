"""This module makes a picture's lines and labels for SVG, TikZ and matplotlib. A point is a complex number."""

import math
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from graphdb.arrays import Floats
from graphdb.drawing import layout
from graphdb.graphs.graph import Graph

_MAX_WRITTEN_WEIGHTS, MAX_LABELLED_ORDER, _MAX_LABEL = 24, 30, 16
_MAX_BENT_EDGES = 1500


class Stroke(NamedTuple):
    """A Stroke is an edge or a loop, as a cubic Bézier curve. An arc stops short of the dot that it points at."""

    ends: tuple[int, int]
    curve: tuple[complex, complex, complex, complex]
    is_straight: bool
    width: float  # in points, on a picture of about 5 cm
    weight: str  # empty if it is not to be written

    @property
    def weight_place(self) -> complex:
        """Return where the weight is written: beyond a loop, and off the middle of an edge, where others cross."""
        if self.ends[0] == self.ends[1]:
            return (self.curve[1] + self.curve[2]) / 2
        t = 0.42
        return sum(math.comb(3, k) * t**k * (1 - t) ** (3 - k) * point for k, point in enumerate(self.curve))


class Label(NamedTuple):
    text: str
    place: complex
    alignment: tuple[int, int]  # whether it runs right (1), left (-1) or both ways (0) from there, and the same for up


def printable(text: object, limit: int | None = None) -> str:
    """Return the text with ? for each control or invalid character. Past `limit` characters it is cut, with "…"."""
    kept = "".join("?" if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in str(text))
    return kept if limit is None or len(kept) <= limit else kept[: limit - 1] + "…"


def own_names(graph: Graph) -> Sequence[object]:
    """Return what the input called the vertices, or nothing if it only numbered them or they are too many."""
    is_numbered = graph.labels is None or graph.labels == tuple(range(graph.n))
    return () if is_numbered or graph.n > MAX_LABELLED_ORDER else graph.labels or ()


def _line_widths(weights: list[Fraction], scale: float) -> list[float]:
    """Return a line width for each weight, linear in its logarithm. A `scale` below 1 thins all the lines."""
    logarithms = np.log(np.array(weights, float))
    if np.ptp(logarithms) == 0:
        return [max(0.2, 1.1 * scale)] * len(weights)
    return ((0.5 + 2.3 * (logarithms - logarithms.min()) / np.ptp(logarithms)) * max(0.4, scale)).tolist()


def _unit_or_upward(point: complex) -> complex:
    return point / abs(point) if point else 1j


class Strokes:
    """A Strokes holds the picture of one graph: its `dots` inside [-1, 1]², their `radius`, and its `edges`."""

    def __init__(self, graph: Graph, at: Floats | None = None) -> None:
        self.graph, self.scale = graph, min(1.0, 12 / graph.n)
        self.dots: list[complex] = ((layout.positions(graph) if at is None else at) @ np.array([1, 1j])).tolist()
        self.radius = 0.055 * max(0.06, self.scale) ** 0.5
        pairs = graph.edges()
        weight_of = {(a, b): weight for a, b, weight in graph.arcs()}
        weights = [weight_of[pair] for pair in pairs]
        is_written = graph.weights is not None and len(pairs) <= _MAX_WRITTEN_WEIGHTS
        self.edges = []
        widths = _line_widths(weights, self.scale)
        for (a, b), bend, width, weight in zip(pairs, self._bends(pairs), widths, weights, strict=True):
            text = f"{float(weight):.3g}" if is_written else ""
            self.edges.append(Stroke((a, b), self._bezier_points(a, b, bend), not bend and a != b, width, text))
        # Half the side of a square that holds all but the labels.
        self.reach = 1.5 if any(a == b for a, b in pairs) else 1.12

    def _bends(self, pairs: list[tuple[int, int]]) -> list[float]:
        """Return each edge's bend to the right, as a share of its length, to part opposite arcs or miss a vertex."""
        graph, bends = self.graph, np.zeros(len(pairs))
        if len(pairs) <= _MAX_BENT_EDGES:
            dots, edges, room = np.array(self.dots), np.array(pairs), layout.edge_clearance(graph.n)
            share, left, _ = layout.vertices_relative_to_edges(dots, edges)
            left = np.where(layout.is_between_ends(share), left, np.inf)
            nearest = left[np.arange(len(pairs)), np.abs(left).argmin(axis=1)]
            size = np.minimum(0.3, 4 * room / (np.abs(dots[edges[:, 0]] - dots[edges[:, 1]]) + 1e-9))
            bends = np.where(np.abs(nearest) < room, np.copysign(size, nearest), 0)
        if graph.directed:
            bends[[bool(graph.rows[b] >> a & 1) for a, b in pairs]] = 0.15
        return bends.tolist()

    def _widest_gap(self, vertex: int, taken: Sequence[complex] = ()) -> complex:
        """Return the unit vector into the widest angle between a vertex's edges and `taken`, favouring outwards."""
        joined = self.graph.rows[vertex] | self.graph.columns[vertex]
        here = self.dots[vertex]
        others = [dot - here for other, dot in enumerate(self.dots) if other != vertex and joined >> other & 1]
        angles = np.sort(np.angle([*others, *taken]))
        gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
        middles = np.exp(1j * (angles + gaps / 2))
        return complex(middles[(gaps + 0.3 * (middles.conj() * here).real).argmax()])

    def _bezier_points(self, a: int, b: int, bend: float) -> tuple[complex, complex, complex, complex]:
        start, end = self.dots[a], self.dots[b]
        if a == b:
            away = self._widest_gap(a) * 0.38 * max(0.4, self.scale)
            first, second = start + away * (1 + 0.8j), start + away * (1 - 0.8j)
        else:
            pull = (start + end) / 2 - 1j * bend * (end - start)
            first, second = (start + 2 * pull) / 3, (end + 2 * pull) / 3
        if self.graph.directed:
            end += _unit_or_upward(second - end) * min(1.2 * self.radius, abs(second - end) / 2)
        return start, first, second, end

    def arrowhead(self, stroke: Stroke) -> tuple[complex, complex, complex]:
        """Return the corners of the triangle at the end of an arc."""
        *_, before, tip = stroke.curve
        back = _unit_or_upward(before - tip) * (1.6 * self.radius + 0.015 * stroke.width)
        return tip, tip + back * (1 + 0.36j), tip + back * (1 - 0.36j)

    def labels(self, texts: Sequence[object]) -> list[Label]:
        """Return a Label for each vertex's text, cut to 16 characters, in the widest gap between its edges."""
        found = []
        for vertex, text in enumerate(texts):
            has_loop = self.graph.rows[vertex] >> vertex & 1
            loop = [self._widest_gap(vertex) * turn for turn in (1, 1 + 1j, 1 - 1j)] if has_loop else []
            side = self._widest_gap(vertex, loop)
            alignment = round(1.3 * side.real), round(1.3 * side.imag)
            found.append(Label(printable(text, _MAX_LABEL), self.dots[vertex] + 1.6 * self.radius * side, alignment))
        return found
