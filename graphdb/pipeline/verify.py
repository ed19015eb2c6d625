"""Checks a database against itself, and a sample of it against the exact solver."""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from graphdb.errors import GraphdbError, InputError, TooLargeError
from graphdb.graphs import graph6
from graphdb.moran.precision import SMALLEST_DOUBLE
from graphdb.moran.rational import sign
from graphdb.moran.recheck import value_problems
from graphdb.moran.regimes import AMPLIFIER, ISOTHERMAL, SUPPRESSOR
from graphdb.moran.strong import sign_from_series
from graphdb.moran.values import grid_regime_codes, well_mixed_values
from graphdb.pipeline.chunks import describe
from graphdb.pipeline.executors import Executor
from graphdb.pipeline.progress import SILENT, Progress
from graphdb.pipeline.workers import open_executor
from graphdb.store import audit
from graphdb.store.connection import DEFAULT_PATH
from graphdb.store.database import Database
from graphdb.store.records import NO_REGIME
from graphdb.store.settings import Settings

DEFAULT_SAMPLE = 20
_MAX_PROBLEMS = 100
_SIGNS = {AMPLIFIER: 1, SUPPRESSOR: -1, ISOTHERMAL: 0}


@dataclass
class Verification:
    problems: list[str]
    graphs: int = 0  # whose flags were checked against their values
    proofs: int = 0  # checked against the signs on the grid
    sampled: int = 0  # solved again exactly
    too_large: int = 0  # drawn for the sample, but past the exact solver's limits

    @property
    def ok(self) -> bool:
        return not self.problems


def _flag_problems(database: Database, result: Verification, progress: Progress) -> Iterator[str]:
    settings = database.settings
    if audit.stored_grid(database) != list(map(float, settings.grid)):
        yield "the values of r differ from the grid"
    above_one = np.array([r > 1 for r in settings.grid])
    orders = database.orders()
    progress.start("flags", database.stored())
    for order, status in orders.items():
        phi0 = well_mixed_values(settings.model.law, order, settings.grid)
        if status.graphs and audit.stored_phi0(database, order) != phi0:
            yield f"the well-mixed values of order {order} are wrong"
        for rows in audit.flags_and_values(database, order):
            table = np.array(rows, float)
            (ids, regimes, least, greatest, min_degree, max_degree), phi = table[:, :6].T, table[:, 6:]
            isothermal = settings.model.law.is_isothermal(order, min_degree, max_degree)
            delta = (phi - phi0)[:, above_one]
            wrong = regimes != [NO_REGIME if code is None else code for code in grid_regime_codes(delta, isothermal)]
            wrong |= ~((phi >= -SMALLEST_DOUBLE) & (phi <= 1)).all(axis=1) | isothermal & (phi != phi0).any(axis=1)
            if delta.size:
                wrong |= (least != delta.min(axis=1)) | (greatest != delta.max(axis=1))
            for graph_id in ids[wrong]:
                yield f"{audit.graph6_of(database, int(graph_id))}: its flags do not follow from its values"
            result.graphs += len(rows)
            progress.advance(len(rows))
    progress.finish()


def _proof_problems(database: Database, result: Verification) -> Iterator[str]:
    grid = database.settings.grid
    for name, regime, strong_sign, crossings, deltas in audit.proofs_with_values(database):
        runs = [_SIGNS.get(word) for word in regime.split("-")]
        agrees = len(runs) == len(crossings) + 1 and strong_sign in (runs[-1], None)
        agrees = agrees and all(low <= r <= high for low, r, high in crossings)
        for r, delta in zip(map(float, grid), deltas, strict=True):
            if agrees and r > 1 and delta and not any(low <= r <= high for low, _, high in crossings):
                agrees = sign(delta) == runs[sum(high < r for _, _, high in crossings)]
        if not agrees:
            yield f"{name}: its proof disagrees with its stored signs"
        result.proofs += 1


def _solve_again(settings: Settings, stored: tuple[dict[str, Any], list[float], list[float]]) -> list[str] | None:
    """What is wrong with one stored graph; None if it is too large to tell."""
    (row, phi, times), model = stored, settings.model
    try:
        graph = graph6.decode(row["graph6"])
        problems = list(value_problems(graph, model, settings.grid, phi, row["error_bound"], times))
    except TooLargeError:
        return None
    except InputError as error:
        return [str(error)]
    _, columns = describe([graph6.encode(graph)])
    columns["strong_selection_sign"] = [sign_from_series(graph, model)]
    problems += [
        f"{name} is {row[name]}, not {value}"
        for name, (value,) in columns.items()
        if row[name] != value and not (isinstance(value, float) and math.isclose(row[name], value, rel_tol=1e-9))
    ]
    return problems


def _sample_problems(
    database: Database, ids: list[int], executor: Executor, result: Verification, progress: Progress
) -> Iterator[str]:
    records = filter(None, (audit.stored_record(database, graph_id) for graph_id in ids))
    tagged = ((record[0]["graph6"], record) for record in records)
    progress.start("exact sample", len(ids))
    for name, problems in executor.map(partial(_solve_again, database.settings), tagged):
        result.sampled += problems is not None
        result.too_large += problems is None
        yield from (f"{name}: {problem}" for problem in problems or ())
        progress.advance(1)
    progress.finish()


def verify(
    db: str | os.PathLike[str] = DEFAULT_PATH,
    *,
    sample: int = DEFAULT_SAMPLE,
    seed: int | None = None,
    workers: int | None = None,
    progress: Progress = SILENT,
) -> Verification:
    """Check a database's integrity, counts, flags and proofs, and solve a sample again exactly.

    Args:
        db: the database, which is only read.
        sample: how many random graphs to solve again.
        seed: fixes the sample; by default each call draws a new one.
        workers: cores to use; all by default.
        progress: is told how far the work is.

    Returns:
        The problems found, at most about a hundred, and how much was checked.
    """
    if sample < 0:
        raise InputError(f"the sample size cannot be negative, as {sample} is")
    result = Verification([])
    with Database(db) as database, open_executor(workers) as executor, database.snapshot():
        database.require_same_labelling()
        checks = itertools.chain(
            audit.count_problems(database),
            _flag_problems(database, result, progress),
            _proof_problems(database, result),
            _sample_problems(database, audit.sample_ids(database, sample, seed), executor, result, progress),
        )
        try:
            result.problems += audit.integrity_problems(database)
            result.problems.extend(itertools.islice(checks, _MAX_PROBLEMS))
        except (GraphdbError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            # A damaged file can hold text where a number belongs, or lack a table.
            result.problems.append(f"the check could not go on: {error}")
    return result
