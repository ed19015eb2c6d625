"""Names the orbit of a vector of counts, one for each class of twins, under the automorphisms."""

import math
import random
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from graphdb.graphs.quotient import Quotient

Counts = NDArray[np.int16]  # [vector, class]

# A group up to this order is listed, and tried whole on many vectors at once.
_MAX_LISTED = 256
_WORK_OF_ESTIMATE = 1_000_000


def as_strings(counts: Counts) -> NDArray[np.bytes_]:
    """Each row as one item, which NumPy can compare and Python can hash."""
    return np.ascontiguousarray(counts).view(f"S{counts.itemsize * counts.shape[1]}").ravel()


def _listed(generators: list[list[int]], size: int) -> NDArray[np.intp]:
    group = [tuple(range(size))]
    seen = set(group)
    for element in group:  # the list grows
        products = {tuple(generator[index] for index in element) for generator in generators} - seen
        seen |= products
        group += products
    return np.array(group)


class OrbitKeys:
    """`work_of_key` counts operations, about 6 million to a second, so that every machine refuses alike."""

    def __init__(self, quotient: Quotient, sizes: Sequence[int]) -> None:
        self._quotient, self._sizes = quotient, sizes
        generators, self._order = quotient.coloured([0] * len(sizes))[0].automorphisms()
        self._group = _listed(generators, len(sizes)) if self._order <= _MAX_LISTED else None
        if self._group is None:
            size, arcs = len(quotient.neighbours), sum(map(len, quotient.neighbours))
            # Python's share, then nauty's refinement, then its search, which grows with the symmetry.
            self.work_of_key = 100 + 12 * size + arcs // 4 + size**2 // 16 + len(generators) ** 2 * size // 30
        else:
            self.work_of_key = (len(self._group) - 1) * (15 + len(sizes)) // 80

    def __call__(self, counts: Counts) -> list[Hashable]:
        if self._group is None:
            graphs = map(self._quotient.coloured, counts.tolist())
            return [(graph.certificate(), colours) for graph, colours in graphs]
        least = as_strings(counts)
        for element in self._group[1:]:
            image = as_strings(counts.take(element, axis=1))
            least = np.where(image < least, image, least)
        return least.tolist()

    def estimate_orbits(self) -> float:
        """Of all vectors: their number over the size of a random one's orbit. It is usually a little low."""
        rng, vectors = random.Random(0), math.prod(size + 1 for size in self._sizes)
        if max(vectors, self._order) > 1e300:
            return math.inf
        count = 8 + _WORK_OF_ESTIMATE // max(500, self.work_of_key)
        samples = ([rng.randint(0, size) for size in self._sizes] for _ in range(count))
        stabilisers = sum(self._quotient.coloured(counts)[0].group_order() for counts in samples)
        return vectors / self._order * stabilisers / count
