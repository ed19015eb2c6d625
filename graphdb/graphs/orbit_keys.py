"""This module names the orbit of a vector of counts, one for each class of twins, under the automorphisms."""

import math
import random
from collections.abc import Hashable, Sequence

import numpy as np

from graphdb.arrays import Indices
from graphdb.graphs.normal_forms import Counts, Form, as_strings, normal_form
from graphdb.graphs.quotient import Quotient

_WORK_OF_ESTIMATE = 1_000_000


class OrbitKeys:
    """This gives the states of one orbit equal keys. `work_of_key` counts operations, about 6 million a second."""

    def __init__(self, quotient: Quotient, sizes: Sequence[int]) -> None:
        self._quotient, self._sizes = quotient, sizes
        generators, self._order = quotient.coloured([0] * len(sizes))[0].automorphisms()
        size, arcs = len(quotient.neighbours), sum(map(len, quotient.neighbours))
        # Python's share, then nauty's refinement, then its search, which grows with the symmetry.
        work_of_nauty = 100 + 12 * size + arcs // 4 + size**2 // 16 + len(generators) ** 2 * size // 30
        self._form = normal_form(quotient, generators, self._order, work_of_nauty)
        self.work_of_key = work_of_nauty if self._form is None else int(self._form.work)

    def __call__(self, counts: Counts) -> list[Hashable]:
        if self._form is None:
            graphs = map(self._quotient.coloured, counts.tolist())
            return [(graph.certificate(), colours) for graph, colours in graphs]
        return as_strings(self._form(counts)).tolist()

    def copies(self, counts: Counts) -> Indices:
        """Return [vector, class]: how many exchangeable classes this one stands for, or 0 if another stands for it."""
        return (self._form or Form()).copies(counts)

    def estimate_orbits(self) -> float:
        """Return a lower bound on the number of orbits or, without a Form, a sampled estimate, which is inf if huge."""
        if self._form is not None:
            return self._form.min_orbit_count(np.array(self._sizes))
        rng, vectors = random.Random(0), math.prod(size + 1 for size in self._sizes)
        if max(vectors, self._order) > 1e300:
            return math.inf
        count = 8 + _WORK_OF_ESTIMATE // max(500, self.work_of_key)
        samples = ([rng.randint(0, size) for size in self._sizes] for _ in range(count))
        stabilisers = sum(self._quotient.coloured(counts)[0].group_order() for counts in samples)
        return vectors / self._order * stabilisers / count
