"""This module checks a database against itself, and a sample of it against the exact solver."""

import itertools
import math
import os
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from graphdb.arrays import Bools, Floats
from graphdb.errors import GraphdbError, InputError, TooLargeError
from graphdb.graphs import graph6
from graphdb.graphs.neighbours import one_edge_away
from graphdb.moran.exact_check import Recheck
from graphdb.moran.precision import SMALLEST_DOUBLE, check_float_mode
from graphdb.moran.regime_proof import enclose_graphs
from graphdb.moran.regimes import SUPPRESSOR, check_regime, regime_signs
from graphdb.moran.values import grid_regime_codes, well_mixed_values
from graphdb.pipeline.chunks import structural_columns
from graphdb.pipeline.executors import Executor
from graphdb.pipeline.workers import open_executor
from graphdb.progress import SILENT, Progress
from graphdb.store import audit
from graphdb.store.connection import DEFAULT_PATH
from graphdb.store.database import Database
from graphdb.store.records import NO_REGIME
from graphdb.store.settings import Settings

DEFAULT_SAMPLE = 20
_MAX_PROBLEMS = 100
_DISAGREES = "its proof disagrees with its stored signs"

Columns = dict[str, Floats]


@dataclass
class Verification:
    """A Verification says what `verify` found wrong with a database, and how much it checked.

    Attributes:
        problems: a sentence for each fault. The list is empty if all is well.
        graphs, proofs: how many graphs had their flags, and how many their proofs, checked against the stored values.
        sampled: how many graphs were solved again exactly.
        too_large: how many were drawn for that sample, but are past the exact solver's limits.
    """

    problems: list[str]
    graphs: int = 0
    proofs: int = 0
    sampled: int = 0
    too_large: int = 0

    @property
    def ok(self) -> bool:
        return not self.problems


def _wrong_flags_mask(settings: Settings, order: int, flags: Columns, phi: Floats, phi0: Floats) -> Bools:
    if settings.directed:  # its degrees do not tell
        isothermal = flags["regime_id"] == 0
    else:
        isothermal = settings.model.law.is_isothermal(order, flags["min_degree"], flags["max_degree"])
    delta = (phi - phi0)[:, [r > 1 for r in settings.grid]]
    wrong = flags["regime_id"] != [NO_REGIME if code is None else code for code in grid_regime_codes(delta, isothermal)]
    wrong |= ~((phi >= -SMALLEST_DOUBLE) & (phi <= 1)).all(axis=1) | isothermal & (phi != phi0).any(axis=1)
    if delta.size:
        wrong |= (flags["min_delta"] != delta.min(axis=1)) | (flags["max_delta"] != delta.max(axis=1))
    return wrong


def _has_wrong_signs(settings: Settings, flags: Columns, sign: Floats) -> Bools:
    """Return for each graph whether its stored signs contradict its regime's only `sign`. NaN stands for NULL."""
    strong, slope = flags["strong_selection_sign"], flags["slope_at_one"]
    wrong = (flags["weak_selection_sign"] != sign) | (strong != sign) & ~np.isnan(strong) | np.isnan(slope)
    return wrong | (slope * sign < 0) & settings.model.starts_uniformly


def _value_problems(database: Database, result: Verification, progress: Progress) -> Iterator[str]:
    """Yield each fault in the grid, Φ0, the flags and the proofs with no crossing. Count the checks in `result`."""
    settings = database.settings
    if audit.stored_grid(database) != list(map(float, settings.grid)):
        yield "the values of r differ from the grid"
    above_one = np.array([r > 1 for r in settings.grid])
    progress.start("flags and proofs", database.stored())
    for order in database.orders():
        phi0 = np.array(well_mixed_values(settings.model.law, order, settings.grid))
        if database.stored(order) and audit.stored_phi0(database, order) != tuple(phi0):
            yield f"the well-mixed values of order {order} are wrong"
        for rows in audit.flags_and_values(database, order):
            table = np.array(rows, float)
            flags, phi = dict(zip(audit.FLAGS, table.T, strict=False)), table[:, len(audit.FLAGS) :]
            only_sign = flags["plain_sign"]
            is_plain, signs = np.abs(only_sign) <= 1, np.sign(phi - phi0)[:, above_one]
            disagrees = ((signs != 0) & (signs != only_sign[:, None])).any(axis=1)
            for wrong, problem in (
                (_wrong_flags_mask(settings, order, flags, phi, phi0), "its flags do not follow from its values"),
                (is_plain & (disagrees | _has_wrong_signs(settings, flags, only_sign)), _DISAGREES),
            ):
                yield from (f"{audit.graph6_by_id(database, int(row))}: {problem}" for row in flags["row_id"][wrong])
            result.graphs += len(rows)
            result.proofs += int(is_plain.sum())
            progress.advance(len(rows))
    progress.finish()


def _crossing_problems(database: Database, result: Verification) -> Iterator[str]:
    """Yield a message for each proof with crossings that contradicts what is stored. Count the checks in `result`."""
    settings = database.settings
    points = [(point, float(r)) for point, r in enumerate(settings.grid) if r > 1]
    for name, regime, weak, strong, slope, crossings, deltas in audit.proofs_with_crossings(database):
        runs, ends = regime_signs(check_regime(regime)), [end for low, _, high in crossings for end in (low, high)]
        agrees = len(runs) == len(crossings) + 1 and weak == runs[0] and strong in (runs[-1], None)
        agrees = agrees and not (settings.model.starts_uniformly and slope * runs[0] < 0)
        agrees = agrees and ends == sorted(ends) and all(1 <= low <= r <= high for low, r, high in crossings)
        for point, r in points if agrees else ():
            passed = bisect(ends, r)
            if passed % 2 == 0 and r not in ends and deltas[point] * runs[passed // 2] < 0:
                agrees = False
        if not agrees:
            yield f"{name}: {_DISAGREES}"
        result.proofs += 1


def _solve_again(settings: Settings, stored: audit.StoredRecord) -> list[str] | None:
    """Return what an exact solve finds wrong with one stored graph, or None if it is too large to tell."""
    row, model = stored.row, settings.model
    try:
        graph = graph6.decode(row["graph6"])
        check = Recheck(graph, model, with_proof=row["regime"] is not None)
    except TooLargeError:
        return None
    except InputError as error:
        return [str(error)]
    problems = list(check.value_problems(settings.grid, stored.phi, row["error_bound"], stored.times))
    if row["regime"] is not None:
        problems += check.proof_problems(row["regime"], row["slope_at_one"], stored.crossings, stored.below_one)
    _, columns = structural_columns([graph6.encode(graph)])
    columns |= {name: [sign] for name, sign in check.signs().items() if row[name] is not None and sign is not None}
    problems += [
        f"{name} is {row[name]}, not {value}"
        for name, (value,) in columns.items()
        if row[name] != value and not (isinstance(value, float) and math.isclose(row[name], value, rel_tol=1e-9))
    ]
    return problems


def _exact_sample_problems(
    database: Database, ids: list[int], executor: Executor, result: Verification, progress: Progress
) -> Iterator[str]:
    records = filter(None, (audit.stored_record(database, graph_id) for graph_id in ids))
    tagged = ((record.row["graph6"], record) for record in records)
    progress.start("exact sample", len(ids))
    for name, problems in executor.map(partial(_solve_again, database.settings), tagged):
        result.sampled += problems is not None
        result.too_large += problems is None
        yield from (f"{name}: {problem}" for problem in problems or ())
        progress.advance(1)
    progress.finish()


def _absence_problems(database: Database, ids: list[int]) -> Iterator[str]:
    """Yield a message for each suppressor that was wrongly ruled out, one edge away from a graph with these `ids`."""
    orders = database.orders()
    for name in filter(None, (audit.graph6_by_id(database, graph_id) for graph_id in ids)):
        if (status := orders[graph6.order_of(name)]).complete and status.ruled_out:
            absent = (graph6.decode(other) for other in one_edge_away(name) if not database.fixation(other))
            for proof in enclose_graphs(absent, database.settings.model):
                if proof.regime == SUPPRESSOR:
                    yield f"{proof.graph6}: it is a suppressor, but was counted as ruled out"


def verify(
    db: str | os.PathLike[str] = DEFAULT_PATH,
    *,
    sample: int = DEFAULT_SAMPLE,
    seed: int | None = None,
    workers: int | None = None,
    progress: Progress = SILENT,
) -> Verification:
    """Check a database's integrity, counts, flags and proofs, and solve and prove a sample again exactly.

    Args:
        db: the database, which is only read.
        sample: how many random graphs to solve again.
        seed: fixes the sample; by default each call draws a new one.
        workers: cores to use; all by default.
        progress: is told how far the work is.

    Returns:
        The problems found, at most about a hundred, and how much was checked.

    Raises:
        InputError: the sample size is negative, or `db` is no database that this version can check.
    """
    if sample < 0:
        raise InputError(f"the sample size cannot be negative, as {sample} is")
    check_float_mode()
    result = Verification([])
    with Database(db) as database, open_executor(workers) as executor, database.snapshot():
        database.require_same_labelling()
        ids = audit.random_row_ids(database, sample, seed)
        checks = itertools.chain(
            audit.bookkeeping_problems(database),
            _value_problems(database, result, progress),
            _crossing_problems(database, result),
            _exact_sample_problems(database, ids, executor, result, progress),
            _absence_problems(database, ids),
        )
        try:
            result.problems += audit.integrity_problems(database)
            result.problems.extend(itertools.islice(checks, _MAX_PROBLEMS))
        except (GraphdbError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            # A damaged file can hold text where a number belongs, or lack a table.
            result.problems.append(f"the check could not go on: {error}")
    return result
