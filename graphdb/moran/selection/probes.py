"""This module shows quickly that most graphs which pass the sieve are no suppressors. See docs/derivations/sieve.md."""

import numpy as np

from graphdb.arrays import Bools
from graphdb.graphs.batch import Batch
from graphdb.moran.choice import fill_by_floats, pencil_takes
from graphdb.moran.fitness import parse_values
from graphdb.moran.pencil import series
from graphdb.moran.pencil.attempts import Attempt
from graphdb.moran.process.floats import start_chances
from graphdb.moran.process.model import Model
from graphdb.moran.selection.screen import weak_selection_signs
from graphdb.moran.selection.strong import strong_selection_signs
from graphdb.moran.values import Values

_PROBES = parse_values("1.02,1.5,3,10,100")
# Half of the usual sweeps, since a sign needs few digits. Chosen at order 11.
_SHORT_ATTEMPT = Attempt(left=-1.0, right=2.2, sweeps=20, steps=80, residual=0)
# With Δ above this at the first probe, it may still be positive nearer to 1.
_NEARLY_ZERO = -2e-5


def fails_a_probe(batch: Batch) -> Bools:
    """Return the mask of graphs shown not to suppress in the default model, by cheap tests. False proves nothing."""
    values = Values(batch, _PROBES, model := Model(), times=False)
    if not pencil_takes(batch.n, model, batch.is_simple):
        return values.isothermal
    values.phi, values.bound, _ = series.sum_series(batch, start_chances(batch, model), _PROBES, _SHORT_ATTEMPT, False)
    fails = values.isothermal | (values.delta > values.error).any(axis=1)
    # Where the series is slow, so is the enclosure, and the exact prover would be next.
    if len(unclear := np.flatnonzero(~fails & ~(values.bound < 1e-3).all(axis=1))):
        fill_by_floats(closer := Values(batch.select(unclear), _PROBES, model, times=False))
        fails[unclear] = (closer.delta > closer.error).any(axis=1)
    # A crossing next to an end defeats the enclosure too, and there the end's own sign is cheap.
    for signs, asked in ((strong_selection_signs, True), (weak_selection_signs, values.delta[:, 0] > _NEARLY_ZERO)):
        if len(left := np.flatnonzero(~fails & asked)):
            fails[left] = np.array(signs(batch.select(left), model, values.isothermal[left])) == 1
    return fails
