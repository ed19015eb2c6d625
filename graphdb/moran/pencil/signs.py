"""Regimes for all r > 1, proved from the pencil's enclosures of Δ. See docs/derivations/enclosure.md."""

import numpy as np

from graphdb.arrays import Floats, Indices
from graphdb.moran.enclosure.walk import walk
from graphdb.moran.pencil.taylor import EDGES, TERMS
from graphdb.moran.precision import ROUNDOFF, SLOPE_ACCURACY
from graphdb.moran.verdicts import Verdicts


def slopes_at_one(enclosures: Floats) -> tuple[Floats, Floats]:
    """Return Δ'(1) of each graph from its last piece's enclosure, and a bound on the error."""
    terms = enclosures[:, -1, : TERMS + 1] * np.arange(TERMS + 1)
    error = enclosures[:, -1, TERMS + 2] + (TERMS + 3) * ROUNDOFF * np.abs(terms).sum(axis=1)
    half_width = (EDGES[-1] - EDGES[-2]) / 2
    return -terms.sum(axis=1) / half_width, error / half_width


def decide(enclosures: Floats, starts_uniformly: bool, graphs: Indices, verdicts: Verdicts, accuracy: float) -> None:
    """Add to `verdicts` the regimes that the enclosures [graph, piece] of these graphs prove."""
    codes, intervals = walk(enclosures, EDGES, zeros=(2, 1) if starts_uniformly else (1, 0))
    slopes, slope_errors = slopes_at_one(enclosures)
    has_slope = slope_errors < np.minimum(SLOPE_ACCURACY, np.abs(slopes))
    has_crossings = (intervals[:, :, 1] < (1 + accuracy) * intervals[:, :, 0]).all(axis=1)
    new = (codes != 0) & has_slope & has_crossings & ~verdicts.proved[graphs]
    verdicts.add(graphs[new], codes[new], slopes[new])
    crossed = new & (np.abs(codes) > 1)
    for graph, code, found in zip(
        graphs[crossed].tolist(), codes[crossed].tolist(), intervals[crossed].tolist(), strict=True
    ):
        verdicts.crossings[graph] = found[abs(code) - 2 :: -1]
