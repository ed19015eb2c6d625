"""This module fills in the values of a batch with the pencil, and proves regimes from its enclosures of Δ."""

import numpy as np

from graphdb.arrays import Floats, Indices
from graphdb.graphs.batch import Batch
from graphdb.moran.enclosure.walk import CROSSING_ACCURACY, FIRST_CROSSING_ACCURACY, walk
from graphdb.moran.fitness import Grid
from graphdb.moran.pencil import attempts
from graphdb.moran.pencil.series import TOLERANCE, neutral_values, sum_series
from graphdb.moran.pencil.taylor import EDGES, TERMS
from graphdb.moran.precision import ROUNDOFF, SLOPE_ACCURACY
from graphdb.moran.process.floats import start_chances
from graphdb.moran.process.model import Model
from graphdb.moran.values import Values, in_float_range
from graphdb.moran.verdicts import Verdicts


def slopes_at_one(enclosures: Floats) -> tuple[Floats, Floats]:
    """Return Δ'(1) of each graph from its last piece's enclosure, and a bound on the error."""
    terms = enclosures[:, -1, : TERMS + 1] * np.arange(TERMS + 1)
    error = enclosures[:, -1, TERMS + 2] + (TERMS + 3) * ROUNDOFF * np.abs(terms).sum(axis=1)
    half_width = (EDGES[-1] - EDGES[-2]) / 2
    return -terms.sum(axis=1) / half_width, error / half_width


def decide(enclosures: Floats, starts_uniformly: bool, graphs: Indices, verdicts: Verdicts, accuracy: float) -> None:
    """Add to `verdicts` what the enclosures prove, unless Δ'(1) is uncertain or a crossing is wider than `accuracy`."""
    codes, intervals = walk(enclosures, EDGES, zeros=(2, 1) if starts_uniformly else (1, 0))
    slopes, slope_errors = slopes_at_one(enclosures)
    has_slope = slope_errors < np.minimum(SLOPE_ACCURACY, np.abs(slopes))
    has_crossings = (intervals[:, :, 1] < (1 + accuracy) * intervals[:, :, 0]).all(axis=1)
    new = (codes != 0) & has_slope & has_crossings & ~verdicts.proved[graphs]
    verdicts.add(graphs[new], codes[new], slopes[new])
    for row in np.flatnonzero(new & (np.abs(codes) > 1)).tolist():
        verdicts.crossings[int(graphs[row])] = intervals[row, abs(codes[row]) - 2 :: -1].tolist()


def _sum_series_with_retry(
    values: Values, start: Floats, grid: Grid, verdicts: Verdicts | None
) -> tuple[Floats, Floats]:
    """Return Φ and its bound [graph, point], retrying graphs that fall short. Add any proved regimes to `verdicts`."""
    batch = values.batch

    def attempt_on(graphs: Indices, attempt: attempts.Attempt) -> tuple[Floats, Floats]:
        series = sum_series(batch.select(graphs), start[graphs], grid, attempt, verdicts is not None)
        if verdicts is not None:
            decide(series.enclosures, values.model.starts_uniformly, graphs, verdicts, FIRST_CROSSING_ACCURACY)
        return series.phi, series.bound

    phi, bound = np.empty((2, len(batch), len(grid)))
    for graphs, attempt in attempts.first_attempts(batch):
        phi[graphs], bound[graphs] = attempt_on(graphs, attempt)
    fell_short = (bound > TOLERANCE).any(axis=1) | (verdicts is not None and ~verdicts.proved)
    if len(graphs := np.flatnonzero(fell_short & ~values.isothermal)):
        new_phi, new_bound = attempt_on(graphs, attempts.second_attempt(batch.n))
        better = new_bound < bound[graphs]
        phi[graphs], bound[graphs] = np.where(better, (new_phi, new_bound), (phi[graphs], bound[graphs]))
    return phi, bound


def fill_by_pencil(values: Values, verdicts: Verdicts | None = None) -> None:
    """Fill in `values` at each r from 1e-6 to 1e6, and add to `verdicts`, if given, the regimes that this proves."""
    batch, start = values.batch, start_chances(values.batch, values.model)
    is_neutral = np.array([r == 1 for r in values.grid], bool)
    points = np.flatnonzero(in_float_range(values.grid) & ~is_neutral)
    if len(points) or verdicts is not None:
        grid = tuple(values.grid[point] for point in points)
        values.phi[:, points], values.bound[:, points] = _sum_series_with_retry(values, start, grid, verdicts)
    for point in np.flatnonzero(is_neutral):
        values.phi[:, point], values.bound[:, point] = neutral_values(batch, start)
    values.apply_theorems()


def enclose_again(batch: Batch, model: Model, verdicts: Verdicts) -> None:
    """Retry the graphs that `verdicts` has as unproved, with wider foci and more steps, and add the proofs to it."""
    for attempt in attempts.later_attempts(batch.n):
        if len(graphs := np.flatnonzero(~verdicts.proved)):
            left = batch.select(graphs)
            series = sum_series(left, start_chances(left, model), (), attempt, enclose=True)
            decide(series.enclosures, model.starts_uniformly, graphs, verdicts, CROSSING_ACCURACY)
