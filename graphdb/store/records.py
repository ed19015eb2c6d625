"""This module defines the records that go into a database, and those that describe the progress of a build."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from graphdb.moran.fitness import Grid
from graphdb.moran.regimes import regime_name, regime_signs

if TYPE_CHECKING:
    from graphdb.arrays import Floats

# A regime's id is its regime_code; this one is for a grid that shows no sign.
NO_REGIME = 9999
# The `solver` column of graph_rows is an index into this.
SOLVERS = ("float", "exact", "float+exact")
TIME_NAMES = ("absorption_time", "fixation_time", "fixation_time_unweighted")
SIGNS_BY_WORD = {"positive": 1, "negative": -1, "zero": 0}


def row_of_regimes_table(regime_id: int, grid: Grid) -> tuple[int, str | None, bool, bool, bool]:
    name = regime_name(regime_id) if grid[-1] > 1 and regime_id != NO_REGIME else None
    return regime_id, name, regime_id == -1, regime_id == 1, regime_id == 0


def pack_regime(regime: str | None) -> int | str | None:
    """Return a regime as it is stored: one word, as nearly all are, as its sign, and several as their text."""
    return regime if regime is None or "-" in regime else regime_signs(regime)[0]


def pack_below_one(signs: str | None) -> int | str | None:
    """Return the signs of Δ on 0 < r < 1 as they are stored: one word as its sign, and several as their text."""
    return signs if signs is None or "-" in signs else SIGNS_BY_WORD[signs]


class CrossingRecord(NamedTuple):
    r: float
    r_low: float  # rounded down
    r_high: float  # rounded up
    r_low_exact: str
    r_high_exact: str


class ExactRecord(NamedTuple):
    """An ExactRecord holds what only the exact prover knows of a graph."""

    below_one: str
    orbits: int
    degree: int
    numerator: str | None  # a JSON list of "p/q", where the function is small
    denominator: str | None


class ProofRecord(NamedTuple):
    graph6: str
    n: int
    regime: str
    slope_at_one: float
    crossings: list[CrossingRecord]
    exact: ExactRecord | None
    below_one: str | None = None  # as an enclosure proves it


class Tally(NamedTuple):
    """A Tally is what some graphs of one order add to the counts. A row is a regime, its graphs, and those kept."""

    by_grid: list[tuple[int, int, int]]
    by_proof: list[tuple[str, int, int]]
    exact_fallbacks: int
    error_bound: float  # the largest
    ruled_out: int = 0  # further graphs, with no regime of either kind

    @property
    def graphs(self) -> int:
        return sum(graphs for _, graphs, _ in self.by_grid) + self.ruled_out


class SievePosition(NamedTuple):
    """A SievePosition says where a sieve resumes: in `part` of `parts`, after `survivors` of that part's graphs."""

    parts: int
    part: int
    survivors: int = 0
    digest: int = 0  # of that whole part


@dataclass
class GraphRecords:
    """These are evaluated graphs of one order, ready to be stored."""

    order: int
    phi0: tuple[float, ...]
    tally: Tally
    columns: dict[str, Collection[Any]]  # of graph_rows, for the graphs that are kept; arrays are cheap to pickle
    phi: Floats  # [kept graph, point]
    times: Floats | None  # [kept graph, point, kind]
    proofs: list[ProofRecord]  # those that have more to store than the columns hold


@dataclass(frozen=True)
class OrderStatus:
    """An OrderStatus says how far a database is with the graphs of one order. It is a row of `orders`.

    Attributes:
        n, expected: the order, and how many connected graphs or strongly connected digraphs it has, if that is known.
        graphs, complete: how many are evaluated so far, whether kept or not, and whether that is all of them.
        enumerated, stream_ended: the position in geng's output, or None if geng was not asked, and whether it ended.
        stream_digest, split_fingerprint: checksums by which a resumed build knows that it has the same geng.
        imported: how many graphs came from the user's files.
        exact_fallbacks: how many graphs the floats left to exact arithmetic.
        max_error_bound: the greatest error bound of any value.
        ruled_out: how many of `graphs` were only shown to be no suppressors.
    """

    n: int
    expected: int | None
    graphs: int
    complete: bool
    enumerated: int | None
    stream_digest: int
    stream_ended: bool
    split_fingerprint: str
    imported: int
    exact_fallbacks: int
    max_error_bound: float
    ruled_out: int = 0
