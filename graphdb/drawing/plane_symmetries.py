"""This module finds the automorphisms that a picture can show as a mirror, a rotation about its centre, or both."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphdb.arrays import Floats, Indices
from graphdb.graphs.graph import Graph, members
from graphdb.graphs.symmetry import NautyGraph

_SAMPLES, _MIXING_ROUNDS = 96, 14
_MAX_MIRRORS, _MAX_ROTATIONS = 4, 3


class PlaneSymmetry(NamedTuple):
    """A PlaneSymmetry takes v to ``rotation[v]`` by 1/`turns` of a turn, and to ``mirror[v]`` by a reflection."""

    rotation: Indices | None = None
    turns: int = 1
    mirror: Indices | None = None

    def averaging(self, order: int) -> NDArray[np.complex128]:
        """Return A and B such that A z + B conj(z) is the nearest picture to z that has this symmetry."""
        mean = np.eye(order, dtype=complex) / self.turns
        power = mean
        for _ in range(self.turns - 1):
            power = power[self.rotation] * np.exp(-2j * np.pi / self.turns)
            mean = mean + power
        if self.mirror is None:
            return np.array([mean, np.zeros_like(mean)])
        return np.array([mean, -mean[self.mirror].conj()]) / 2


def _nauty_graph(graph: Graph, rotation: Indices | None = None) -> NautyGraph:
    """Return the graph for nauty, with each weighted arc as a path through two vertices whose colours tell its weight.

    A `rotation` adds a new vertex between each vertex and its image, so that its cycles must be kept too.
    """
    neighbours = [list(members(row)) if graph.is_simple else [] for row in graph.rows]
    cells = [set(range(graph.n))]
    if not graph.is_simple:
        tails: dict[Fraction, set[int]] = defaultdict(set)
        for a, b, weight in graph.arcs():
            tails[weight].add(tail := len(neighbours))
            neighbours += [[a, tail + 1], [b]]
        cells += [set(range(graph.n + 1, len(neighbours), 2)), *(tails[weight] for weight in sorted(tails))]
    if rotation is not None:
        cells.append(set(range(len(neighbours), len(neighbours) + graph.n)))
        neighbours += map(list, enumerate(rotation.tolist()))
    return NautyGraph(neighbours, cells)


def canonically_numbered(graph: Graph) -> tuple[Graph, Indices]:
    """Return the graph in the numbering that isomorphic weighted graphs share, and each old vertex's new number."""
    number = np.argsort(_nauty_graph(graph).canonical_order()[: graph.n])
    new = number.tolist()
    arcs = {(new[a], new[b]): weight for a, b, weight in graph.arcs()}
    return Graph.from_arcs(range(graph.n), arcs, graph.directed), number


def _sample_group(generators: Indices) -> Indices:
    """Return the generators and seeded random elements of a group of permutations, one to a row."""
    random = np.random.default_rng(0)
    with_identity = np.vstack([generators, np.arange(generators.shape[1])])
    sample, rows = with_identity[np.arange(_SAMPLES) % len(with_identity)], np.arange(_SAMPLES)[:, None]
    for partners in random.integers(_SAMPLES, size=(_MIXING_ROUNDS, _SAMPLES)):
        sample = sample[rows, sample[partners]]
    return np.vstack([generators, sample])


def _mirror_of(rotation: Indices, graph: Graph, distances: Floats) -> Indices | None:
    """Return a reflection of the vertices that reverses the rotation, or None if a random sample holds none."""
    sample = _sample_group(np.array(_nauty_graph(graph, rotation).automorphisms()[0])[:, : graph.n])
    vertices = np.arange(graph.n)
    fits = (rotation[sample[:, rotation]] == sample) & (np.take_along_axis(sample, sample, axis=1) == vertices)
    mirrors = sample[fits.all(axis=1)]
    costs = np.where(mirrors == vertices, 3, distances[vertices, mirrors]).sum(axis=1)  # the axis gets crowded
    return mirrors[costs.argmin()] if len(mirrors) else None


def plane_symmetries(graph: Graph, distances: Floats) -> list[PlaneSymmetry]:
    """Return a few unlike symmetries: mirrors with few vertices on the axis, and rotations of many turns."""
    generators = _nauty_graph(graph).automorphisms()[0]
    if not generators:
        return []
    vertices, sample = np.arange(graph.n), _sample_group(np.array(generators)[:, : graph.n])
    powers, rows = [sample], np.arange(len(sample))[:, None]
    for _ in range(graph.n - 1):
        powers.append(sample[rows, powers[-1]])
    periods = (np.array(powers) == vertices).argmax(axis=0) + 1  # [element, vertex]
    exponents = np.arange(1, graph.n // 2 + 1)
    images = np.concatenate(powers[: len(exponents)])
    periods = np.concatenate(periods // np.gcd(periods, exponents[:, None, None]))
    turns, fixed = periods.max(axis=1), (periods == 1).sum(axis=1)
    is_rigid = (turns > 1) & ((periods == turns[:, None]).sum(axis=1) + fixed == graph.n)
    steps, double_steps = distances[vertices, images], distances[vertices, np.take_along_axis(images, images, axis=1)]
    # Conjugate elements give the same pictures, and they move the vertices of each orbit equally far.
    orbits = sample.min(axis=0)
    kinds = (steps**2 + 100 * double_steps) @ (orbits + 2) ** 3 * graph.n + turns
    unlike = np.flatnonzero(is_rigid)[np.unique(kinds[is_rigid], return_index=True)[1]].tolist()
    travel = (steps - double_steps / 100).sum(axis=1)
    mirrors = sorted((k for k in unlike if turns[k] == 2), key=lambda k: (fixed[k], travel[k]))
    # Of the rotations by one angle, that which moves vertices least, and not back again, is the least tangled.
    rotations = {turns[k]: k for k in sorted(unlike, key=lambda k: -travel[k]) if fixed[k] <= 1}
    found = [PlaneSymmetry(mirror=images[k]) for k in mirrors[:_MAX_MIRRORS]]
    for count in sorted(rotations, reverse=True)[:_MAX_ROTATIONS]:
        rotation = images[rotations[count]]
        found.append(PlaneSymmetry(rotation, int(count)))
        if count > 2 and (mirror := _mirror_of(rotation, graph, distances)) is not None:
            found.append(PlaneSymmetry(rotation, int(count), mirror))
    return found
