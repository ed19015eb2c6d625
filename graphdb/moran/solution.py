"""This module defines what `solve` gives for one graph at one r."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from graphdb.moran.process.model import Model


@dataclass(frozen=True)
class Solution:
    """A Solution is the chance Φ that a mutant takes over one graph, at one fitness r.

    Attributes:
        graph6, n: the graph's canonical name without weights and loops, and its number of vertices.
        name, model, r: what the input called the graph, the rule and the start, and the mutant's fitness.
        phi, phi0, delta: Φ, its value Φ0 on the complete graph of the same order, and Δ = Φ - Φ0.
        error_bound: a bound on the errors of both `phi` and `delta`.
        sign: the true sign of Δ, or None if no solver could certify it.
        solver, phi_exact: "float" or "exact", and in the second case Φ as a fraction.
        by_vertex, by_vertex_exact: Φ from each starting vertex by its label, if `per_vertex` was asked for.
        absorption_time: the mean number of steps until one type is gone. All times are None without `times`.
        fixation_time: the mean number of steps of the runs that end in fixation.
        fixation_time_unweighted: the same from each starting vertex, averaged by the start alone.
        absorption_time_by_vertex, fixation_time_by_vertex: those times from each starting vertex, with `per_vertex`.
        directed, weighted: whether the graph has directions, and weights or loops.
        start: the labels of the starting set, if one was given.
    """

    graph6: str
    n: int
    name: str | None
    model: Model
    r: Fraction
    phi: float
    phi0: float
    delta: float
    error_bound: float
    sign: int | None
    solver: str
    phi_exact: Fraction | None = None
    by_vertex: dict[Hashable, float] | None = None
    by_vertex_exact: dict[Hashable, Fraction] | None = None
    absorption_time: float | None = None
    fixation_time: float | None = None
    fixation_time_unweighted: float | None = None
    directed: bool = False
    weighted: bool = False
    absorption_time_by_vertex: dict[Hashable, float | None] | None = None
    fixation_time_by_vertex: dict[Hashable, float | None] | None = None
    start: tuple[Hashable, ...] | None = None

    def with_times(self, times: Iterable[float | Fraction]) -> Solution:
        """Return a copy with these three times: to absorption, to fixation, and to fixation unweighted."""
        absorption, weighted, unweighted = map(time_as_double, times)
        return replace(self, absorption_time=absorption, fixation_time=weighted, fixation_time_unweighted=unweighted)


def time_as_double(value: float | Fraction) -> float | None:
    """Return a time as a double, or None if it is NaN or too large for a double."""
    return float(value) if value < sys.float_info.max else None
