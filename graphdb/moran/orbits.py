"""This module finds the states that the process can reach, up to symmetry, and the moves between them."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphdb.arrays import Bools, Indices
from graphdb.errors import TooLargeError
from graphdb.graphs.batch import count_product
from graphdb.graphs.graph import Graph
from graphdb.graphs.normal_forms import Counts, as_strings
from graphdb.graphs.orbit_keys import OrbitKeys
from graphdb.graphs.quotient import Quotient
from graphdb.graphs.twins import TwinClasses, twin_classes, twin_groups

MAX_TWIN_CLASSES = 256
# What the search for symmetry may cost, in the units of `OrbitKeys`: about a second, and where the orbits
# are likely to be few enough, this much more for each one that is allowed.
_MAX_WORK = 6_000_000
_WORK_PER_STATE = 4000
_WORK_AT_ONCE = 1 << 20

EXTINCT, FIXED = -1, -2
_UNSEEN = -3


@dataclass(frozen=True)
class Orbits:
    """Orbits lists the transient states up to symmetry that a start or its complement can reach, and their moves."""

    classes: TwinClasses
    counts: Counts  # the mutants in each class, of one state of each orbit
    alone: list[int]  # for each class, the state with its only mutant there; or that of the starting set
    all_but: list[int]  # their complements
    # In each move, by increasing source, a vertex of the class `place` turns mutant or resident.
    source: Indices
    place: Indices
    gains: Bools
    target: Indices
    copies: Indices  # the classes that it stands for, which are alike in that state

    def __len__(self) -> int:
        return len(self.counts)

    def ways(self) -> Indices:
        """Return how many vertices can make each move."""
        mutants = self.counts[self.source, self.place]
        return self.copies * np.where(self.gains, np.array(self.classes.sizes)[self.place] - mutants, mutants)

    def pressures(self, parents: Sequence[dict[int, Any]], loops: Sequence[Any], dtype: type) -> NDArray[Any]:
        """Return [2, move]: the summed rates into the changing vertex from mutants and residents, given a `Rates`."""
        found: NDArray[Any] = np.zeros((2, len(self.source)), dtype)
        sizes = np.array(self.classes.sizes)
        for place, (influences, loop) in enumerate(zip(parents, loops, strict=True)):
            moves, columns = np.flatnonzero(self.place == place), np.array(list(influences))
            mutants = self.counts[self.source[moves, None], columns]
            # The vertex that changes acts on itself through its loop, and not as a twin.
            itself = np.array([~self.gains[moves], self.gains[moves]], np.intp)
            others = np.array([mutants, sizes[columns] - mutants]) - itself[:, :, None] * (columns == place)
            found[:, moves] = others @ np.array(list(influences.values()), dtype) + itself * np.array(loop, dtype)
        return found


class _Numbering:
    """A _Numbering gives each orbit of states a number when it is first met."""

    def __init__(self, keys: OrbitKeys, sizes: Counts, max_states: int) -> None:
        self.keys, self.max_states = keys, max_states
        self.representatives = np.empty((max_states, len(sizes)), np.int16)
        self.by_key: dict[Hashable, int] = {}
        self._by_counts = dict(zip(as_strings(np.array([0 * sizes, sizes])).tolist(), (EXTINCT, FIXED), strict=True))
        self._work, self._max_work = 0, _MAX_WORK

    def _count_work_or_give_up(self, new_keys: int) -> None:
        self._work += new_keys * self.keys.work_of_key
        if self._work > self._max_work == _MAX_WORK and self.keys.estimate_orbits() <= self.max_states:
            self._max_work += _WORK_PER_STATE * self.max_states
        if self._work > self._max_work:
            raise TooLargeError("its symmetry does not make it small enough")

    def __call__(self, counts: Counts) -> Indices:
        """Return the orbit's number for each row of mutant counts, numbering new orbits. May raise TooLargeError."""
        names, first = as_strings(counts).tolist(), len(self.by_key)
        numbers = np.fromiter(map(self._by_counts.get, names, repeat(_UNSEEN)), np.intp, len(names))
        unseen = np.flatnonzero(numbers == _UNSEEN).tolist()
        rows = {names[row]: row for row in unseen}
        self._count_work_or_give_up(len(rows))
        new_rows: list[int] = []
        for (name, row), key in zip(rows.items(), self.keys(counts[list(rows.values())]), strict=True):
            self._by_counts[name] = number = self.by_key.setdefault(key, len(self.by_key))
            if number == first + len(new_rows):
                new_rows.append(row)
        if len(self.by_key) > self.max_states:
            raise TooLargeError(f"its states form more than {self.max_states:,} orbits")
        self.representatives[first : len(self.by_key)] = counts[new_rows]
        numbers[unseen] = [self._by_counts[names[row]] for row in unseen]
        return numbers


def find_orbits(
    graph: Graph, max_states: int, on_step: Callable[[], None] = lambda: None, start: Sequence[int] = ()
) -> Orbits:
    """Return the orbits of the states that the process can reach. Raises TooLargeError past `max_states`.

    `start` has the vertices of a starting set; without it each vertex alone is one. Each round calls `on_step` first.
    """
    if graph.n - 1 > max_states:
        raise TooLargeError(f"it has over {max_states + 1:,} vertices")
    if len(groups := twin_groups(graph)) > MAX_TWIN_CLASSES:
        raise TooLargeError(f"it has over {MAX_TWIN_CLASSES} classes of twins")
    classes, size = twin_classes(graph, groups), len(groups)
    sizes, starts = np.array(classes.sizes, np.int16), np.eye(size, dtype=np.int16)
    if start:
        starts = np.bincount(np.take(classes.of_vertices(), start), minlength=size).astype(np.int16)[None]
    arcs = np.zeros((size, size), np.float32)
    for parent in range(size):
        arcs[parent, list(classes.places(parent))] = 1
    keys = OrbitKeys(Quotient(classes, graph.is_simple), classes.sizes)
    number = _Numbering(keys, sizes, max_states)
    states_at_once = 1 + _WORK_AT_ONCE // (size * (size + keys.work_of_key))
    alone, all_but = number(np.concatenate([starts, sizes - starts])).reshape(2, -1).tolist()
    moves, done = [], 0
    while done < len(number.by_key):
        on_step()
        mutants = number.representatives[done : min(len(number.by_key), done + states_at_once)]
        residents = sizes - mutants
        possible = np.stack([count_product(mutants, arcs) * residents, count_product(residents, arcs) * mutants], 2)
        copies = keys.copies(mutants)
        source, place, loses = np.nonzero(possible * copies[:, :, None])
        after = mutants[source]
        after[np.arange(len(after)), place] += 1 - 2 * loses
        moves.append((done + source, place, loses == 0, number(after), copies[source, place]))
        done += len(mutants)
    columns = map(np.concatenate, zip(*moves, strict=True))
    return Orbits(classes, number.representatives[:done], alone, all_but, *columns)
