"""This module turns a chunk of graph6 strings into database records, which is the job of a worker in a build."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import compress, islice
from typing import Any, TypeVar

import numpy as np

from graphdb.errors import TooLargeError
from graphdb.graphs.batch import Batch
from graphdb.graphs.invariants import invariants
from graphdb.moran.evaluation import evaluate, graphs_per_chunk
from graphdb.moran.regimes import regime_name
from graphdb.moran.selection.probes import fails_a_probe
from graphdb.moran.selection.screen import weak_selection_signs
from graphdb.moran.selection.strong import strong_selection_signs
from graphdb.moran.values import Values
from graphdb.moran.verdicts import Verdicts
from graphdb.pipeline.proof_records import proof_record_at
from graphdb.store.records import NO_REGIME, SOLVERS, GraphRecords, Tally, pack_regime
from graphdb.store.settings import Settings

Regime = TypeVar("Regime")


def in_chunks(items: Iterable[str], size: int) -> Iterator[list[str]]:
    remaining = iter(items)
    return iter(lambda: list(islice(remaining, size)), [])


def chunk_size(order: int, settings: Settings, solver: str) -> int:
    return graphs_per_chunk(order, settings.grid, settings.model, settings.times, solver, settings.directed)


def structural_columns(names: list[str]) -> tuple[Batch, dict[str, Collection[Any]]]:
    """Return the graphs in canonical form, and the columns that depend on their structure alone."""
    batch, groups = Batch.from_graph6(names).canonical_with_group_orders()
    names_and_orders: dict[str, Collection[Any]] = {"graph6": batch.graph6(), "n": [batch.n] * len(batch)}
    return batch, names_and_orders | invariants(batch) | {"automorphisms": groups}


def _count_by_regime(regimes: list[Regime], in_census: list[bool], kept: list[bool]) -> list[tuple[Regime, int, int]]:
    """Return (regime, graphs, kept) for each regime in the census. The arguments have an item for each graph."""
    stored = Counter(compress(regimes, kept))
    return [(regime, count, stored[regime]) for regime, count in Counter(compress(regimes, in_census)).items()]


def _which_graphs_to_store(
    settings: Settings, values: Values, columns: dict[str, Collection[Any]], verdicts: Verdicts
) -> list[bool]:
    regimes = columns["regime_id"]
    if settings.keep == "all":
        return [True] * len(regimes)
    if settings.keep == "suppressors":
        amplifies = (values.delta[:, values.above_one] > 0).any(axis=1)
        for end in ("weak", "strong"):
            amplifies |= np.array(columns[f"{end}_selection_sign"]) == 1
        return np.where(verdicts.proved, verdicts.codes == -1, ~(amplifies | values.isothermal)).tolist()
    kept = np.array(regimes) != 1
    if settings.keeps_by_proof:
        # A graph that defeated the provers may be the most notable of all.
        kept |= verdicts.proved & (verdicts.codes != 1)
        kept[[graph for graph in verdicts.causes if not verdicts.proved[graph]]] = True
    return kept.tolist()


def _proved_or_computed_weak_signs(values: Values, verdicts: Verdicts) -> list[int | None]:
    signs: list[int | None] = np.sign(verdicts.codes).tolist()
    if len(left := np.flatnonzero(~verdicts.proved)):
        found = weak_selection_signs(values.batch.select(left), values.model, values.isothermal[left])
        for index, sign in zip(left, found, strict=True):
            signs[index] = sign
    return signs


def evaluate_chunk(
    settings: Settings, solver: str, order: int, names: list[str], with_proofs: bool = True
) -> GraphRecords:
    """Solve graphs of one order, in any labelling, and return their records. `with_proofs` adds the costly proofs."""
    given = len(names)
    if names and settings.keep == "suppressors":
        names = list(compress(names, ~fails_a_probe(Batch.from_graph6(names))))
    if not names:
        return GraphRecords(order, (), Tally([], [], 0, 0, given), {"graph6": []}, np.empty(0), None, [])
    batch, columns = structural_columns(names)
    values = Values(batch, settings.grid, settings.model, settings.times)
    try:
        solvers, fallbacks, proofs = evaluate(values, solver, with_proofs)
    except TooLargeError as error:
        raise TooLargeError(
            f"a graph of order {order} has a sign that only exact arithmetic decides: {error}"
        ) from None

    verdicts, delta, error_bounds = proofs.above, values.delta[:, values.above_one], values.error.max(axis=1)
    regimes = [NO_REGIME if code is None else code for code in values.regime_codes()]
    codes: list[int | None] = np.where(verdicts.proved, verdicts.codes, np.array(None)).tolist()
    packed = {code: pack_regime(regime_name(code)) for code in set(codes) if code is not None}
    columns |= {
        "regime_id": regimes,
        "solver": list(map(SOLVERS.index, solvers)),
        "error_bound": error_bounds,
        "min_delta": delta.min(axis=1) if delta.size else [None] * len(batch),
        "max_delta": delta.max(axis=1) if delta.size else [None] * len(batch),
        "strong_selection_sign": strong_selection_signs(batch, settings.model, values.isothermal),
        "weak_selection_sign": _proved_or_computed_weak_signs(values, verdicts),
        "proved_regime": [None if code is None else packed[code] for code in codes],
        "slope_at_one": np.where(verdicts.proved, verdicts.slopes, np.nan),  # SQLite stores NaN as NULL
    }
    kept = _which_graphs_to_store(settings, values, columns, verdicts)
    in_census = kept if settings.keep == "suppressors" else [True] * len(kept)  # the others are only ruled out
    by_grid = _count_by_regime(regimes, in_census, kept)
    by_proof = [
        (regime_name(code), graphs, stored)
        for code, graphs, stored in _count_by_regime(codes, in_census, kept)
        if code is not None
    ]
    detailed = [index for index in sorted({*proofs.exact, *verdicts.crossings}) if kept[index]]
    canonical = list(columns["graph6"])
    return GraphRecords(
        order=order,
        phi0=tuple(values.phi0.tolist()),
        tally=Tally(by_grid, by_proof, fallbacks, float(error_bounds.max()), given - sum(in_census)),
        columns=columns if all(kept) else {name: np.array(column, object)[kept] for name, column in columns.items()},
        phi=values.phi[kept],
        times=None if values.times is None else values.times[kept],
        proofs=[proof_record_at(proofs, index, canonical[index]) for index in detailed],
    )
