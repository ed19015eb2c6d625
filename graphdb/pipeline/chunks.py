"""The work that a worker does: graph6 strings in, database records out."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import compress, islice
from typing import Any

from graphdb.errors import TooLargeError
from graphdb.graphs import graph6
from graphdb.graphs.batch import Batch
from graphdb.graphs.invariants import invariants
from graphdb.moran.model import Model
from graphdb.moran.rational import fraction_text
from graphdb.moran.regimes import Root
from graphdb.moran.solvers import Proof, evaluate, graphs_per_chunk, prove_graph
from graphdb.moran.strong import strong_selection_signs
from graphdb.moran.values import Values
from graphdb.store.records import (
    NO_REGIME,
    SOLVERS,
    CrossingRecord,
    GraphRecords,
    ProofRecord,
    pack_degrees,
    regime_row,
)
from graphdb.store.settings import Settings

# Only a function within both limits is stored.
MAX_FUNCTION_DEGREE = 64
MAX_FUNCTION_CHARACTERS = 4096


def in_chunks(items: Iterable[str], size: int) -> Iterator[list[str]]:
    remaining = iter(items)
    return iter(lambda: list(islice(remaining, size)), [])


def chunk_size(order: int, settings: Settings, solver: str) -> int:
    return graphs_per_chunk(order, settings.grid, settings.model, settings.times, solver)


def _crossing_record(root: Root) -> CrossingRecord:
    low, high = float(root.low), float(root.high)
    return CrossingRecord(
        root.r,
        low if low <= root.low else math.nextafter(low, 0),
        high if high >= root.high else math.nextafter(high, math.inf),
        fraction_text(root.low),
        fraction_text(root.high),
    )


def _coefficients_text(coefficients: list[Fraction]) -> str:
    return json.dumps(list(map(fraction_text, coefficients)), separators=(",", ":"))


def proof_record(proof: Proof) -> ProofRecord:
    numerator = denominator = None
    if proof.phi.degree <= MAX_FUNCTION_DEGREE:
        texts = _coefficients_text(proof.phi.numerator), _coefficients_text(proof.phi.denominator)
        if sum(map(len, texts)) <= MAX_FUNCTION_CHARACTERS:
            numerator, denominator = texts
    return ProofRecord(
        proof.graph6,
        proof.n,
        proof.regime,
        proof.below_one,
        float(proof.slope_at_one),
        proof.orbits,
        proof.phi.degree,
        numerator,
        denominator,
        list(map(_crossing_record, proof.crossings)),
    )


def prove_chunk(model: Model, names: list[str]) -> list[ProofRecord]:
    return [proof_record(prove_graph(graph6.decode(name), model)) for name in names]


def describe(names: list[str]) -> tuple[Batch, dict[str, list[Any]]]:
    """The graphs in canonical form, and the columns that depend on their structure alone."""
    batch, automorphisms = Batch.from_graph6(names).canonical()
    columns = invariants(batch)
    columns["degree_sequence"] = list(map(pack_degrees, columns["degree_sequence"]))
    return batch, columns | {"graph6": batch.graph6(), "n": [batch.n] * len(batch), "automorphisms": automorphisms}


def evaluate_chunk(settings: Settings, solver: str, names: list[str]) -> GraphRecords | None:
    """The graphs must have one order, and may have any labelling. None if there is no graph."""
    if not names:
        return None
    batch, columns = describe(names)
    values = Values(batch, settings.grid, settings.model, settings.times)
    try:
        solvers, fallbacks, proofs = evaluate(values, solver)
    except TooLargeError as error:
        raise TooLargeError(
            f"a graph of order {batch.n} has a sign that only exact arithmetic decides: {error}"
        ) from None

    delta, error_bounds = values.delta[:, values.above_one], values.error.max(axis=1)
    regimes = [NO_REGIME if code is None else code for code in values.regime_codes()]
    columns |= {
        "regime_id": regimes,
        "solver": list(map(SOLVERS.index, solvers)),
        "error_bound": error_bounds.tolist(),
        "min_delta": delta.min(axis=1).tolist() if delta.size else [None] * len(batch),
        "max_delta": delta.max(axis=1).tolist() if delta.size else [None] * len(batch),
        "strong_selection_sign": strong_selection_signs(batch, settings.model, values.isothermal),
    }
    census = Counter(regimes)
    is_kept = {regime: settings.keeps(regime_row(regime, bool(delta.size))[1]) for regime in census}
    kept = [is_kept[regime] for regime in regimes]
    return GraphRecords(
        order=batch.n,
        phi0=tuple(values.phi0.tolist()),
        census=dict(census),
        exact_fallbacks=fallbacks,
        error_bound=float(error_bounds.max()),
        columns={name: list(compress(column, kept)) for name, column in columns.items()},
        phi=values.phi[kept],
        times=None if values.times is None else values.times[kept],
        proofs=[proof_record(proof) for index, proof in proofs.exact.items() if kept[index]],
    )
