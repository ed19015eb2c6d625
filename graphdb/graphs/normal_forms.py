"""This module gives each orbit of mutant counts, by class of twins, one form. See docs/derivations/large.md.

The automorphism group is taken apart once. Blocks that can change places freely, as the blades of a fan can, are
sorted. What is left of the group is tried element by element.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import product
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from graphdb.arrays import Bools, Indices
from graphdb.graphs.quotient import Quotient

Counts = NDArray[np.int16]  # [vector, class]
Block = tuple[int, ...]  # of classes
Generators = list[list[int]]

# A group up to this order is listed.
_MAX_LISTED = 256
# Among fewer blocks, too few are alike to pay for finding them.
_MIN_COUNTED = 6


def as_strings(counts: Counts) -> NDArray[np.bytes_]:
    """Return the array with its last axis packed into one byte string, which NumPy can compare and Python can hash."""
    return np.ascontiguousarray(counts).view(f"S{counts.itemsize * counts.shape[-1]}")[..., 0]


def _as_counts(strings: NDArray[np.bytes_]) -> Counts:
    return np.ascontiguousarray(strings)[..., None].view(np.int16)


class Form:
    """A Form gives the vectors of an orbit one image; this one is for no symmetry. `work` is the cost of a vector."""

    work: float = 0

    def __call__(self, counts: Counts) -> Counts:
        return counts

    def copies(self, counts: Counts) -> Indices:
        """Return how many classes each stands for, as [vector, class]; 0 if another stands for it. Here all are 1."""
        return np.ones(counts.shape, np.intp)

    def min_orbit_count(self, sizes: Indices) -> int:
        """Return a lower bound on the number of orbits of all vectors of counts, for classes of these sizes."""
        return math.prod((sizes + 1).tolist())


@dataclass
class _LeastImage(Form):
    """This Form takes the least `inner` form among some images of a vector, the first of which is the vector itself."""

    images: Indices
    inner: Form

    def __post_init__(self) -> None:
        count, width = self.images.shape
        self.work = count * self.inner.work + (count - 1) * (15 + width) / 80

    def __call__(self, counts: Counts) -> Counts:
        least = as_strings(self.inner(counts))
        for columns in self.images[1:]:
            image = as_strings(self.inner(counts.take(columns, axis=1)))
            least = np.where(image < least, image, least)
        return _as_counts(least)

    def copies(self, counts: Counts) -> Indices:
        return self.inner.copies(counts)

    def min_orbit_count(self, sizes: Indices) -> int:
        return -(-self.inner.min_orbit_count(sizes) // len(self.images))


@dataclass
class _SortedBlocks(Form):
    """This Form sorts blocks that can change places. A family is their columns [block, class], and one block's Form."""

    families: list[tuple[Indices, Form]]

    def __post_init__(self) -> None:
        self.work = sum(len(blocks) * (inner.work + (15 + blocks.shape[1]) / 40) for blocks, inner in self.families)

    def __call__(self, counts: Counts) -> Counts:
        found = counts.copy()
        for blocks, inner in self.families:
            forms = inner(counts[:, blocks].reshape(-1, blocks.shape[1])).reshape(-1, *blocks.shape)
            found[:, blocks] = _as_counts(np.sort(as_strings(forms), axis=1))
        return found

    def copies(self, counts: Counts) -> Indices:
        found = super().copies(counts)
        for blocks, inner in self.families:
            contents = counts[:, blocks]
            copies = inner.copies(contents.reshape(-1, blocks.shape[1])).reshape(contents.shape)
            found[:, blocks] = copies * _count_repeats(contents)[:, :, None] if len(blocks) >= _MIN_COUNTED else copies
        return found

    def min_orbit_count(self, sizes: Indices) -> int:
        found, rest = 1, sizes.copy()
        for blocks, inner in self.families:
            found *= math.comb(inner.min_orbit_count(sizes[blocks[0]]) + len(blocks) - 1, len(blocks))
            rest[blocks] = 0
        return found * super().min_orbit_count(rest)


def _count_repeats(contents: Counts) -> Indices:
    """Count the blocks with equal `contents` [vector, block, class]. The first of them gets the count, the rest 0."""
    names = as_strings(contents)
    order = np.argsort(names, axis=1, kind="stable")
    names, is_first = np.take_along_axis(names, order, axis=1), np.ones(names.shape, bool)
    is_first[:, 1:] = names[:, 1:] != names[:, :-1]
    found = np.zeros(names.shape, np.intp)
    found[np.nonzero(is_first)[0], order[is_first]] = np.diff(np.flatnonzero(is_first), append=names.size)
    return found


def _distinct_images(block: Block, generators: Generators, name: Callable[[Block], Hashable]) -> list[Block]:
    """Return the block's images under the generated group, one for each value of the key `name`, itself first."""
    found, seen = [block], {name(block)}
    for image in found:  # the list grows
        for generator in generators:
            if name(moved := tuple(map(generator.__getitem__, image))) not in seen:
                seen.add(name(moved))
                found.append(moved)
    return found


def _components(joined: Bools) -> list[Indices]:
    """Return the indices in each connected component of a boolean adjacency matrix, ignoring directions."""
    joined, left, found = joined | joined.T, np.ones(len(joined), bool), []
    while left.any():
        reached = layer = np.arange(len(joined)) == left.argmax()
        while (layer := joined[layer].any(axis=0) & ~reached).any():
            reached = reached | layer
        left &= ~reached
        found.append(np.flatnonzero(reached))
    return found


class _TooCostlyError(Exception):
    """A normal form would take more work for each vector than is allowed."""


def _nontrivial_orbits(generators: Generators, free: Block) -> list[Indices]:
    """Return the group's orbits on the classes in `free` that have several members, as indices into `free`."""
    moves = (np.array(generators)[:, free, None] == free).any(axis=0)
    return [orbit for orbit in _components(moves) if len(orbit) > 1]


def _split_moved_classes(quotient: Quotient, free: Block, orbits: list[Indices]) -> list[Block]:
    """Split the classes in `orbits`, which index `free`, into parts whose mutual links depend on the orbits alone."""
    links = quotient.link_kinds[np.ix_(free, free)]
    unusual, moved = np.zeros(links.shape, bool), np.concatenate(orbits)
    for one, other in product(orbits, repeat=2):
        usual = np.bincount(links[one[0], other[other != one[0]]]).argmax()  # the same from each class of an orbit
        unusual[one[:, None], other] = links[one[:, None], other] != usual
    return [tuple(np.take(free, moved[part]).tolist()) for part in _components(unusual[np.ix_(moved, moved)])]


def _form_of_block(quotient: Quotient, block: Block, free: Block, max_work: float) -> Form:
    """Return a Form for `block`, under the automorphisms that move only `free` classes, or raise _TooCostlyError."""
    marks, column = np.arange(1, quotient.size + 1), np.zeros(quotient.size, np.intp)
    marks[list(free)], column[list(block)] = 0, range(len(block))
    generators, order = quotient.coloured(marks.tolist())[0].automorphisms()
    if order == 1:
        return Form()
    orbits = _nontrivial_orbits(generators, free)
    if len(parts := _split_moved_classes(quotient, free, orbits)) > 1:
        families = []
        while parts:
            blocks = _distinct_images(parts[0], generators, frozenset)
            families.append((column[blocks], _form_of_block(quotient, parts[0], parts[0], max_work / len(blocks))))
            taken = {index for image in blocks for index in image}
            parts = [part for part in parts if part[0] not in taken]
        return _SortedBlocks(families)
    # Each class of the smallest orbit is put in the place of its first, which is then held fixed.
    held = free[min(orbits, key=len)[0]]
    images = column[_distinct_images(block, generators, itemgetter(block.index(held)))]
    if _LeastImage(images, Form()).work > max_work:
        raise _TooCostlyError
    rest = tuple(index for index in free if index != held)
    return _LeastImage(images, _form_of_block(quotient, block, rest, max_work / len(images)))


def normal_form(quotient: Quotient, generators: Generators, order: float, max_work: float) -> Form | None:
    """Return a Form for the group of this `order`. Past order 256 it is None if a vector would cost over `max_work`."""
    everything = tuple(range(quotient.size))
    if order <= _MAX_LISTED:
        return _LeastImage(np.array(_distinct_images(everything, generators, tuple)), Form())
    try:
        found = _form_of_block(quotient, everything, everything, max_work)
    except _TooCostlyError:
        return None
    return found if found.work <= max_work else None
