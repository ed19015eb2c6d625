"""This module gives nauty the graph of the classes of twins, with weights and directions put in its terms."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

import numpy as np

from graphdb.arrays import Indices
from graphdb.graphs.symmetry import NautyGraph
from graphdb.graphs.twins import TwinClasses

# [i][j] stands for the weights from i to j and from j to i, where there is either arc.
Links = list[dict[int, int]]


def _first_seen_ids(items: Iterable[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(item, len(numbers)) for item in items]


def _links_between(classes: TwinClasses) -> Links:
    arcs = classes.arcs
    pairs = [pair for i, row in enumerate(arcs) for j in row for pair in ((i, j), (j, i))]
    links: Links = [{} for _ in arcs]
    for (i, j), kind in zip(pairs, _first_seen_ids((arcs[i].get(j), arcs[j].get(i)) for i, j in pairs), strict=True):
        links[i][j] = kind
    return links


def _refined_cells(cells: list[int], links: Links) -> list[int]:
    """Return a colour for each class, refining those in `cells`. No automorphism exchanges classes of two colours."""
    while True:
        views = (sorted((cells[j], kind) for j, kind in row.items()) for row in links)
        finer = _first_seen_ids((cell, *view) for cell, view in zip(cells, views, strict=True))
        if finer == cells:
            return cells
        cells = finer


def _layered_graph(cells: list[int], links: Links) -> list[list[int]]:
    """Return adjacency lists for nauty, which colours only vertices. Layer k has the links whose code has bit k.

    Codes need only differ between the same two cells, and there the cells tell the direction. That leaves
    most graphs with one undirected layer, on which nauty is quickest.
    """
    size = len(cells)
    codes: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
    coded = []
    for i, row in enumerate(links):
        for j in row:
            a, b = (i, j) if cells[i] <= cells[j] else (j, i)
            known = codes[cells[a], cells[b]]
            coded.append((i, j, known.setdefault(links[a][b], len(known) + 1)))
    layers = max((code for _, _, code in coded), default=1).bit_length()
    total = layers * size
    neighbours = [[copy for copy in (v - size, v + size) if 0 <= copy < total] for v in range(total)]
    for i, j, code in coded:
        for layer in range(layers):
            if code >> layer & 1:
                neighbours[layer * size + i].append(layer * size + j)
    return neighbours


class Quotient:
    """A Quotient is a graph for nauty, whose first vertices are the classes of twins and which has their symmetry."""

    def __init__(self, classes: TwinClasses, is_simple: bool) -> None:
        self._classes = classes
        self._cells = _first_seen_ids(zip(classes.sizes, classes.inner, classes.loops, strict=True))
        if is_simple:
            self.neighbours, self._directed = [list(row) for row in classes.arcs], False
        else:
            links = _links_between(classes)
            self._cells = _refined_cells(self._cells, links)
            self.neighbours = _layered_graph(self._cells, links)
            arcs = {(i, j) for i, row in enumerate(self.neighbours) for j in row}
            self._directed = any((j, i) not in arcs for i, j in arcs)
        self.size = size = len(self._cells)
        self._layers = [set(range(first, first + size)) for first in range(size, len(self.neighbours), size)]

    @cached_property
    def link_kinds(self) -> Indices:
        """Return codes [class, class] that are equal where the weights both ways are, and 0 where there is no arc."""
        kinds = np.zeros((self.size, self.size), np.intp)
        for kinds_from, row in zip(kinds, _links_between(self._classes), strict=True):
            kinds_from[list(row)] = [kind + 1 for kind in row.values()]
        return kinds

    def coloured(self, marks: Sequence[int]) -> tuple[NautyGraph, Hashable]:
        """Return the marked quotient and its colour counts. Two are isomorphic if certificates and counts agree."""
        cells: dict[tuple[int, int], set[int]] = defaultdict(set)
        for index, colour in enumerate(zip(self._cells, marks, strict=True)):
            cells[colour].add(index)
        colours = sorted(cells)
        graph = NautyGraph(self.neighbours, [cells[colour] for colour in colours] + self._layers, self._directed)
        return graph, tuple((colour, len(cells[colour])) for colour in colours)
