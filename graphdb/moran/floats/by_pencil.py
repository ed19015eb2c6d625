"""Fills in the values and the verdicts of a batch with the pencil."""

import numpy as np

from graphdb.graphs.batch import Batch
from graphdb.moran.floats import pencil
from graphdb.moran.floats.enclosure import CROSSING_ACCURACY, FIRST_CROSSING_ACCURACY, decide
from graphdb.moran.floats.fill import in_float_range, start_chances
from graphdb.moran.model import Model
from graphdb.moran.values import Values
from graphdb.moran.verdicts import Verdicts


def fill_by_pencil(values: Values, verdicts: Verdicts | None = None) -> None:
    """One series serves the grid and the enclosure, so a verdict costs little more."""
    batch, start = values.batch, start_chances(values.batch, values.model)
    is_neutral = np.array([r == 1 for r in values.grid], bool)
    points = np.flatnonzero(in_float_range(values.grid) & ~is_neutral)
    grid = tuple(values.grid[point] for point in points)
    for graphs, attempt in pencil.first_attempts(batch):
        if len(graphs) and (grid or verdicts is not None):
            series = pencil.sum_series(batch.select(graphs), start[graphs], grid, attempt, verdicts is not None)
            values.phi[np.ix_(graphs, points)], values.bound[np.ix_(graphs, points)] = series.phi, series.bound
            if verdicts is not None:
                decide(series.enclosures, values.model.starts_uniformly, graphs, verdicts, FIRST_CROSSING_ACCURACY)
    for point in np.flatnonzero(is_neutral):
        values.phi[:, point], values.bound[:, point] = pencil.neutral_values(batch, start)
    values.apply_theorems()


def enclose_again(batch: Batch, model: Model, verdicts: Verdicts) -> None:
    """Tries wider foci and more steps on the graphs that have no verdict yet."""
    for attempt in pencil.later_attempts(batch.n):
        if len(graphs := np.flatnonzero(~verdicts.proved)):
            left = batch.select(graphs)
            series = pencil.sum_series(left, start_chances(left, model), (), attempt, enclose=True)
            decide(series.enclosures, model.starts_uniformly, graphs, verdicts, CROSSING_ACCURACY)
