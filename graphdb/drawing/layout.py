"""This module decides where the vertices of a graph go in a picture.

Many pictures are improved at once by stress majorisation, some of them held to a mirror or a rotation, and the
cleanest wins. Inside this file a point is a complex number, and an array of pictures is [picture, vertex].
"""

import numpy as np
from numpy.typing import NDArray

from graphdb.arrays import Bools, Floats, Indices
from graphdb.drawing.plane_symmetries import PlaneSymmetry, canonically_numbered, plane_symmetries
from graphdb.graphs.graph import Graph

Pictures = NDArray[np.complex128]

_MAX_CAREFUL_ORDER, MAX_STRESS_ORDER = 40, 300
_MAX_CAREFUL_ARCS = 400  # with weights or directions, which make the graph that nauty sees much larger
_STARTS, _FINALISTS = 12, 8  # for each symmetry, and in all
_TINY = 1e-12


def edge_clearance(order: int) -> float:
    """Return the distance within which an edge that passes a vertex seems to end there."""
    return 0.06 * min(1, 12 / order)


def vertices_relative_to_edges(points: Pictures, edges: Indices) -> tuple[Floats, Floats, Pictures]:
    """Return, by [edge, vertex], the share of the way along and the distance to the left, and unit directions."""
    start = points[..., edges[:, 0], None]
    along = points[..., edges[:, 1], None] - start
    length = np.abs(along) + _TINY
    direction = along / length
    relative = (points[..., None, :] - start) * direction.conj()
    return relative.real / length, relative.imag, direction


def is_between_ends(share: Floats) -> Bools:
    return np.abs(share - 0.5) < 0.5 - 1e-6


def _graph_distances(graph: Graph) -> Floats:
    """Return the distance between every two vertices, whatever the directions and weights."""
    distances, (a, b) = np.full((graph.n, graph.n), np.inf), np.array(graph.edges()).T
    distances[a, b] = distances[b, a] = 1
    np.fill_diagonal(distances, 0)
    for via in range(graph.n):
        np.minimum(distances, distances[via] + distances[via, :, None], out=distances)
    return distances


class _Stress:
    """A _Stress scores and improves pictures. Stress sums (drawn distance / graph distance - 1)² over pairs."""

    def __init__(self, graph: Graph) -> None:
        self.order, self.distances = graph.n, _graph_distances(graph)
        self.edges = np.argwhere(np.triu(self.distances == 1))
        self.nearness = np.divide(1, self.distances, where=self.distances > 0, out=np.zeros_like(self.distances))
        weights = self.nearness**2
        self.inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / graph.n)

    def classical_start(self) -> Pictures:
        """Return one picture along the two main axes of the distances, with fixed noise so that twins part."""
        squares = self.distances**2 - (self.distances**2).mean(axis=0)
        values, axes = np.linalg.eigh(squares.mean(axis=1, keepdims=True) - squares)
        x, y = (axes * np.sqrt(np.abs(values))).T[[-1, -2]]
        return x + 1j * y + 0.02 * _seeded_random_pictures(1, self.order)

    def lowered(self, pictures: Pictures, steps: int = 1) -> Pictures:
        """Return the pictures after some steps of Guttman's transform, which never raises the stress."""
        for _ in range(steps):
            pulls = self.nearness / (np.abs(pictures[:, :, None] - pictures[:, None]) + 1e-9)
            pictures = (pulls.sum(axis=2) * pictures - (pulls @ pictures[..., None])[..., 0]) @ self.inverse
        return pictures

    def pushes(self, pictures: Pictures) -> Pictures:
        """Return a move for each vertex of each picture, which pushes vertices and the edges that pass them apart."""
        share, left, direction = vertices_relative_to_edges(pictures, self.edges)
        wanted = 3 * edge_clearance(self.order) * np.abs(pictures).max(axis=1)[:, None, None]
        lack = np.copysign(np.maximum(wanted - np.abs(left), 0), left) * is_between_ends(share)
        normal = 1j * direction[..., 0]
        on_end = (lack * share).sum(axis=2) * normal
        on_start = lack.sum(axis=2) * normal - on_end
        starts, ends = np.eye(self.order)[self.edges.T]
        moves = (normal[:, None] @ lack)[:, 0] - on_start @ starts - on_end @ ends
        return moves * min(0.5, 1.2 * self.order / len(self.edges) * min(1, 10 / self.order))

    def flaws(self, pictures: Pictures, hiding: float) -> Floats:
        """Return each picture's penalty for uneven distances, crossings, crowding and (× `hiding`) hidden vertices."""
        pictures = pictures / (np.abs(pictures).max(axis=1, keepdims=True) + _TINY)
        a, b = np.triu_indices(self.order, 1)
        gaps, room = np.abs(pictures[:, a] - pictures[:, b]), edge_clearance(self.order)
        ratios = gaps * self.nearness[a, b]
        crowded = np.maximum(1 - gaps / (5 * room), 0).sum(axis=1)
        share, left, _ = vertices_relative_to_edges(pictures, self.edges)
        near = np.maximum(1 - np.abs(left) / (2 * room), 0) * is_between_ends(share)
        hidden = (near**2 + (near > 0.5)).sum(axis=(1, 2))
        side = np.sign(left.round(9)).astype(np.int8)
        parts = side[:, :, self.edges[:, 0]] * side[:, :, self.edges[:, 1]] < 0
        # Past some number the eye stops counting, and would rather see a clique as a ring.
        crossings = np.minimum((parts & parts.transpose(0, 2, 1)).sum(axis=(1, 2)) / 2, len(self.edges))
        uneven = ratios.std(axis=1) / (ratios.mean(axis=1) + _TINY)
        return uneven + 0.06 * np.log1p(crossings) + (hiding * hidden + 3 * crowded) / self.order


def _seeded_random_pictures(count: int, order: int) -> Pictures:
    return np.random.default_rng(0).normal(size=(count, order, 2)) @ np.array([1, 1j])


def _made_symmetric(pictures: Pictures, averaging: Pictures) -> Pictures:
    return (averaging[:, 0] @ pictures[..., None] + averaging[:, 1] @ pictures.conj()[..., None])[..., 0]


def _facing_the_mirror(pictures: Pictures, averaging: Pictures) -> Pictures:
    """Return the pictures, each turned to be nearest its reflection. `averaging` has each one's symmetry matrices."""
    reflected = (averaging[:, 1] @ pictures.conj()[..., None])[..., 0]
    return pictures * np.exp(0.5j * np.angle((reflected * pictures.conj()).sum(axis=1, keepdims=True).round(9)))


def _symmetry_merit(symmetry: PlaneSymmetry) -> float:
    """Return the bonus that a symmetry takes off a picture's penalty. A mirror earns much, and half a turn little."""
    of_rotation = 0.1 if symmetry.turns == 2 else 0.4 - 0.4 / symmetry.turns
    if symmetry.mirror is None:
        return of_rotation
    of_mirror = 0.33 - 0.16 * np.mean(symmetry.mirror == np.arange(len(symmetry.mirror)))
    return max(of_mirror, of_rotation) + 0.3 * min(of_mirror, of_rotation)


def _finalists(flaws: Floats, kinds: Indices) -> Indices:
    """Return the indices of the least flawed pictures, favouring varied `kinds` of symmetry, and one of kind 0."""
    ranks = np.argsort(np.argsort(flaws, kind="stable"))
    waiting = ((kinds[:, None] == kinds) & (ranks[:, None] > ranks)).sum(axis=1)
    return np.union1d(np.argsort(flaws + 0.05 * waiting, kind="stable")[:_FINALISTS], flaws[kinds == 0].argmin())


def _cleanest_picture(graph: Graph, stress: _Stress, seek_symmetry: bool) -> Pictures:
    symmetries = [PlaneSymmetry(), *(plane_symmetries(graph, stress.distances) if seek_symmetry else ())]
    kinds = np.repeat(np.arange(len(symmetries)), _STARTS)
    averaging = np.array([symmetry.averaging(graph.n) for symmetry in symmetries])[kinds]
    merits = np.array(list(map(_symmetry_merit, symmetries)))[kinds]
    pictures = _seeded_random_pictures(len(kinds), graph.n)
    pictures[::_STARTS] = stress.classical_start()
    # Vertices on the axis of a mirror cannot pass each other, so some starts find their order first.
    pictures[::3] = stress.lowered(pictures[::3], steps=8)
    pictures = _facing_the_mirror(pictures, averaging)
    for _ in range(3 + graph.n // 6):
        pictures = stress.lowered(_made_symmetric(pictures, averaging), steps=7)
    # Vertices on edges count for little as yet, since most can still be pushed off.
    chosen = _finalists((stress.flaws(pictures, hiding=0.1) - merits).round(3), kinds)
    pictures, averaging = pictures[chosen], averaging[chosen]
    for _ in range(20):
        moved = 0.75 * pictures + 0.25 * stress.lowered(pictures) + stress.pushes(pictures)
        pictures = _made_symmetric(moved, averaging)
    return pictures[(stress.flaws(pictures, hiding=2.5) - merits[chosen]).round(6).argmin()]


def _mirrors_upright(points: Pictures, distances: Floats) -> list[Pictures]:
    """Return each rotation of the picture whose left-right reflection is a symmetry of the graph, if there is any."""
    outermost = points[np.abs(points).round(6).argmax()]
    axes = (np.angle(outermost) + np.angle(points)) / 2  # a mirror takes that vertex to one of the others
    turned = points * np.exp(1j * (np.pi / 2 - axes))[:, None]
    misses = np.abs(turned[:, :, None] + turned.conj()[:, None])
    fits = misses.min(axis=2).max(axis=1) < 1e-6
    images = misses[fits].argmin(axis=2)
    return list(turned[fits][(distances[images[:, :, None], images[:, None]] == distances).all(axis=(1, 2))])


def _framed(points: Pictures, distances: Floats | None = None) -> Floats:
    """Return rows of x and y in [-1, 1], with the long axis level or, given graph `distances`, any mirror upright."""
    points = points - points.mean()
    if mirrored := [] if distances is None else _mirrors_upright(points, distances):
        points = min(mirrored, key=lambda at: (round(np.ptp(at.real) * np.ptp(at.imag), 3), round(np.ptp(at.imag), 3)))
    else:
        points = points * np.exp(-0.5j * np.angle((points**2).sum().round(9)))
    at = np.column_stack([points.real, points.imag])
    at *= np.where((at**3).sum(axis=0).round(9) < 0, -1, 1)
    at -= (at.max(axis=0) + at.min(axis=0)) / 2
    return at / np.abs(at).max()


def positions(graph: Graph) -> Floats:
    """Return each vertex's x and y, in [-1, 1]. Distances follow those in the graph, so a dense core stays together.

    A graph always gets the same picture, and a small one gets it however its vertices are numbered.
    """
    if graph.n > MAX_STRESS_ORDER:
        import networkx

        network = networkx.empty_graph(graph.n)
        network.add_edges_from(edge for edge in graph.edges() if edge[0] != edge[1])
        return _framed(np.array(list(networkx.spring_layout(network, seed=1).values())) @ np.array([1, 1j]))
    if graph.n > _MAX_CAREFUL_ORDER:
        stress = _Stress(graph)
        return _framed(stress.lowered(stress.classical_start(), steps=150)[0])
    seek_symmetry = graph.is_simple or sum(graph.degrees) <= _MAX_CAREFUL_ARCS
    graph, number = canonically_numbered(graph) if seek_symmetry else (graph, np.arange(graph.n))
    stress = _Stress(graph)
    return _framed(_cleanest_picture(graph, stress, seek_symmetry), stress.distances)[number]
