"""This module proves the signs of Δ in any model by interpolating values. See docs/derivations/interpolation.md.

The variable is s = -ln ε, where ε = min(r, 1/r) is the weaker type's fitness, so one solve serves both sides of r = 1.
The half-line of s is covered from 0 outwards, by pieces that are halved until each is decided.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from graphdb.arrays import Bools, Floats, Indices
from graphdb.moran.enclosure import chebyshev, ends
from graphdb.moran.enclosure.ceilings import first_step_reach
from graphdb.moran.enclosure.samples import ABOVE, BELOW, PRECISE, ROUGH, UTMOST, Difference, Sampler, Samples
from graphdb.moran.enclosure.walk import CROSSING_ACCURACY, FIRST_CROSSING_ACCURACY, walk
from graphdb.moran.pointwise.vertex_values import LEAST_CHANCE, Goal
from graphdb.moran.precision import ROUNDOFF
from graphdb.moran.process.rules import DEATH_BIRTH, Fact
from graphdb.moran.verdicts import Verdicts

Sides = Bools  # [graph, side]: which signs are still wanted

MAX_SOLVES = 2000
# Off the real axis a chance may grow by this factor. A larger one would widen the strip by little.
_GROWTH = 5
_ROOM = 0.999 * (1 - 1 / _GROWTH)
# The survey of a piece reaches 1.5 half-widths from its middle, which covers an ellipse of this height.
_SURVEY, _TALLEST = np.arange(3, -4, -1) / 2, 1.118
_NODE_COUNTS = np.array([8, 12, 16, 24, chebyshev.MAX_NODES])
# The last piece takes half of the radius of its disc, which then holds this ellipse.
_DISC_ELLIPSE, _DISC_NODES = 5.82, 16
_LAST_S = 30

_NO_VALUES = "the float solver does not converge on it, as happens with very uneven weights"
_TOO_NEAR_ZERO = "its Δ comes too near to 0 for floats to tell the sign"
_TOO_MANY_JUMPS = "its runs take so many jumps that an enclosure would need too many solves"
_TOO_MANY_ORBITS = "it has too many orbits to find how Φ vanishes at r = 0"


class _Piece(NamedTuple):
    """A _Piece is a range of s, across which t runs from -1 to 1. One that starts at 0 reaches back to -`end`."""

    start: float
    end: float  # infinite for the last piece, which is linear in ε

    @property
    def half_width(self) -> float:
        return (self.end - self.start) / 2 if self.start else self.end

    def fitness(self, t: Floats) -> Floats:
        """Return the weaker type's fitness ε at these values of t."""
        if self.end == math.inf:
            return math.exp(-self.start) * (1 - t) / 2
        return np.exp(-(self.end + self.half_width * (t - 1)))

    @property
    def rounding(self) -> float:
        """Return a bound on the error of `fitness`. It is relative, or on the last piece a share of its length."""
        return 32 * ROUNDOFF * (1 + (self.start if self.end == math.inf else self.end))


def _certainly_exceeds(one: Samples, other: Samples, rounding: float) -> Sides:
    """Return [graph, side]: whether `one`'s chance is surely above `other`'s, with each fitness off by `rounding`."""
    margins = (2 * found.error + 4 * rounding * found.jumps * (found.chance + LEAST_CHANCE) for found in (one, other))
    return (one.chance - other.chance > sum(margins))[:, :, 0]


class _Job(NamedTuple):
    """A _Job lists graphs to interpolate on one piece, each with a bound that holds on its Bernstein ellipse."""

    graphs: Indices
    sides: Sides
    size: Floats  # [graph, side]
    ellipse: Floats

    def select(self, rows: Bools) -> "_Job":
        return _Job(self.graphs[rows], self.sides[rows], self.size[rows], self.ellipse[rows])


class _Cover:
    """A _Cover is a proof in progress for a batch. Its methods take graphs by index, and the sides of r = 1 wanted."""

    def __init__(self, sampler: Sampler, zeros_at_one: Floats, wanted: Sides, max_solves: int) -> None:
        self.max_solves = max_solves
        self.sampler, self.rule, self.zeros_at_one = sampler, sampler.model.law, zeros_at_one
        batch, count = sampler.batch, len(sampler.batch)
        self.bend = 1 / 8 if self.rule.is_linear else 5 / 8
        self.disc_factors = ends.disc_factors(self.rule, sampler.rates)
        self.reach = np.zeros(count)
        if self.rule == DEATH_BIRTH:
            self.reach = first_step_reach(sampler.rates[:, 0], sampler.chances)
        self.powers = np.column_stack([np.zeros(count), ends.zeros_at_infinity(sampler)])
        for graph in np.flatnonzero(wanted[:, BELOW]).tolist():
            self.powers[graph, BELOW] = ends.zeros_at_zero(batch.graph(graph), self.rule)
        self.solves = np.zeros(count, int)
        self.edges: dict[float, Floats] = defaultdict(lambda: np.full((3, count, 2, 1), np.nan))
        self.last_sign, self.is_open = np.zeros((count, 2), np.int64), np.zeros((count, 2), bool)
        self.crossings: dict[tuple[int, int], list[list[float]]] = defaultdict(list)
        self.causes: dict[int, str] = {}

    def give_up(self, graphs: Indices, sides: Sides, cause: str) -> None:
        """Mark these sides of these graphs as left unproved, and note the cause."""
        sides = sides & ~self.is_open[graphs]
        self.is_open[graphs] |= sides
        self.causes |= dict.fromkeys(graphs[sides.any(axis=1)].tolist(), cause)

    def still_wanted(self, graphs: Indices, sides: Sides) -> tuple[Indices, Sides]:
        """Return these graphs and sides, without those that have been given up or have no side left."""
        sides = sides & ~self.is_open[graphs]
        return graphs[rows := sides.any(axis=1)], sides[rows]

    def sample(self, graphs: Indices, fitness: Floats, goal: Goal, tolerance: float = ROUGH) -> Difference:
        """Solve these graphs at each fitness, add to `solves`, and return their chances minus the complete graph's."""
        self.solves[graphs] += len(points := tuple(fitness.tolist()))
        return self.sampler.difference(graphs, points, goal, tolerance)

    def at_edge(self, graphs: Indices, s: float) -> tuple[Samples, Samples]:
        """Return the Samples of these graphs, and of the complete graph, at the fitness exp(-s). They are cached."""
        known, point = self.edges[s], (math.exp(-s),)
        if len(new := graphs[np.isnan(known[0, graphs, 0, 0])]):
            self.solves[new] += 1
            known[:, new] = np.broadcast_arrays(*self.sampler(new, point, Goal.JUMPS, ROUGH))
        return Samples(*known[:, graphs]), self.sampler.well_mixed(point, Goal.JUMPS)

    def settle_by_first_step(self, graphs: Indices, sides: Sides, s: float) -> tuple[Indices, Sides]:
        """Record Δ < 0 for r >= exp(s) where `first_step_reach` proves it, and return the graphs and sides left."""
        settled = sides & (np.arange(2) == ABOVE) & (math.exp(-s) < (1 - 1e-9) * self.reach[graphs, None])
        self.last_sign[graphs] = np.where(settled, 1, self.last_sign[graphs])
        return self.still_wanted(graphs, sides & ~settled)

    def cover_tail(self, graphs: Indices, sides: Sides, start: float) -> None:
        """Record the signs of Δ for all s >= `start`, or give up. It takes pieces until one disc round ε = 0 fits."""
        graphs, sides = self.settle_by_first_step(graphs, sides, start)
        if start > _LAST_S or not len(graphs):
            self.give_up(graphs, sides, _NO_VALUES)
            return
        radius = 2 * math.exp(-start)
        fits = radius * self.disc_factors[graphs] * self.at_edge(graphs, start)[0].jumps[:, 0, 0] < 0.9 * _ROOM
        if fits.any():
            rim = self.sample(tried := graphs[fits], np.array([radius]), Goal.JUMPS)
            holds = radius * self.disc_factors[tried] * rim.jumps[:, 0, 0] < _ROOM
            size = (_GROWTH * rim.size[:, :, 0] / radius ** self.powers[tried])[holds]
            fits[fits] = holds
            ellipse, disc = np.full(len(size), _DISC_ELLIPSE), _Piece(start, math.inf)
            job = _Job(graphs[fits], sides[fits], size, ellipse)
            left = self.interpolate(job, disc, _DISC_NODES, PRECISE)
            self.try_once_more(job._replace(sides=left), disc, _DISC_NODES)
        self.cover(graphs[~fits], sides[~fits], _Piece(start, start + 2))
        self.cover_tail(graphs[~fits], sides[~fits], start + 2)

    def cover(self, graphs: Indices, sides: Sides, piece: _Piece, care: float = 0.1) -> None:
        """Record Δ's signs on a finite piece, halving it as needed, or give up. `care` is the relative error sought."""
        self.give_up(graphs, sides & (self.solves[graphs, None] > self.max_solves), _TOO_MANY_JUMPS)
        graphs, sides = self.settle_by_first_step(graphs, sides, piece.start)
        if not len(graphs):
            return
        (near, near0), (far, far0) = self.at_edge(graphs, piece.start), self.at_edge(graphs, piece.end)
        if self.rule.states(Fact.MONOTONE):
            is_over, is_under = (
                _certainly_exceeds(far, near0, piece.rounding),
                _certainly_exceeds(far0, near, piece.rounding),
            )
            self.last_sign[graphs] = np.where(sides, 1 * is_over - is_under, self.last_sign[graphs])
            sides = sides & ~(is_over | is_under)
        jumps = np.maximum(near.jumps, far.jumps)[:, 0, 0]
        self.give_up(graphs, sides & ~np.isfinite(jumps)[:, None], _NO_VALUES)
        is_narrow = sides.any(axis=1) & (self.bend * jumps * piece.half_width**2 < 4.5 * _ROOM)
        has_failed = np.zeros_like(is_narrow)
        if is_narrow.any():
            sides[is_narrow], has_failed[is_narrow] = self.attempt(graphs[is_narrow], sides[is_narrow], piece, care)
        middle = (piece.start + piece.end) / 2
        for rows, new_care in ((~has_failed, care), (has_failed, care * 1e-3)):
            for half in (_Piece(piece.start, middle), _Piece(middle, piece.end)):
                self.cover(graphs[rows], sides[rows], half, new_care)

    def weights(self, graphs: Indices, piece: _Piece, fitness: Floats) -> Floats:
        """Return the positive factor [graph, side, point] that holds the known zeros of Δ, and is divided out."""
        if not piece.start:
            return (-np.log(fitness)) ** self.zeros_at_one[graphs, None, None] * np.ones((2, 1))
        # Above 1, dividing by more than ε pays only in the disc, where it removes a zero.
        powers = self.powers[graphs] if piece.end == math.inf else np.minimum(self.powers[graphs], [np.inf, 1])
        return fitness ** powers[:, :, None]

    def attempt(self, graphs: Indices, sides: Sides, piece: _Piece, care: float) -> tuple[Sides, Bools]:
        """Interpolate once on a piece. Return the sides to retry on its halves, and which graphs tried and failed."""
        width, steps = piece.half_width, _SURVEY if piece.start else _SURVEY[_SURVEY >= 0]
        survey = self.sample(graphs, fitness := piece.fitness(steps), Goal.JUMPS)
        self.give_up(graphs, sides & ~np.isfinite(survey.jumps).all(axis=2), _NO_VALUES)
        height = np.sqrt(_ROOM / (self.bend * survey.jumps.max(axis=(1, 2))) - width**2 / 16) / width
        is_tallest, height = height >= _TALLEST, np.minimum(height, _TALLEST)
        ellipse, weights = height + np.hypot(1, height), self.weights(graphs, piece, fitness)
        if piece.start:
            size = _GROWTH * (survey.size / weights).max(axis=2)
        else:
            both = _GROWTH * survey.size.max(axis=(1, 2)) / (height * width) ** self.zeros_at_one[graphs]
            size = np.column_stack([both, both])
        # The rest only chooses the number of nodes and of digits.
        seen = (survey.value / weights)[:, :, 1:-1]
        changes_sign = (seen.min(axis=2) < 0) & (seen.max(axis=2) > 0)
        goal = np.where(changes_sign, 1e-6 * np.abs(seen).max(axis=2), np.abs(seen).min(axis=2)) * care / size
        goal = np.where(sides, goal, np.inf).min(axis=1)
        enough = np.array([chebyshev.truncation_error(np.ones(1), ellipse, count) < goal for count in _NODE_COUNTS])
        counts = np.where(enough[-1], _NODE_COUNTS[enough.argmax(axis=0)], is_tallest * chebyshev.MAX_NODES)
        tolerances = np.where((goal > 1e-3) & (piece.start > 0), ROUGH, PRECISE)
        job, left = _Job(graphs, sides, size, ellipse), sides.copy()
        for count, tolerance in set(zip(counts.tolist(), tolerances.tolist(), strict=True)):
            if count:
                rows = (counts == count) & (tolerances == tolerance)
                left[rows] = self.interpolate(job.select(rows), piece, count, tolerance)
        is_last = is_tallest & (counts == chebyshev.MAX_NODES)  # a narrower piece would be no more accurate
        self.try_once_more(job._replace(sides=left).select(is_last), piece, chebyshev.MAX_NODES)
        return left & ~is_last[:, None], (counts > 0) & left.any(axis=1)

    def try_once_more(self, job: _Job, piece: _Piece, count: int) -> None:
        """Interpolate the sides that are left with every digit that can be had, and give up on those that fail."""
        job = job.select(job.sides[:, BELOW] | job.sides[:, ABOVE])
        self.give_up(job.graphs, self.interpolate(job, piece, count, UTMOST), _TOO_NEAR_ZERO)

    def interpolate(self, job: _Job, piece: _Piece, count: int, tolerance: float) -> Sides:
        """Interpolate Δ on the piece at `count` nodes, record its signs and crossings, and return undecided sides."""
        graphs, sides, size, ellipse = job
        if not len(graphs):
            return sides
        fitness = piece.fitness(chebyshev.nodes(count)[: count if piece.start else count // 2])
        found = self.sample(graphs, fitness, Goal.VALUES_ALONE, tolerance)
        weights = self.weights(graphs, piece, fitness)
        values, errors = found.value / weights, np.where(weights > 1e-290, found.error / weights, np.inf)
        if not piece.start:
            # Past r = 1 each side goes on as minus the other.
            parity = -((-1) ** self.zeros_at_one[graphs, None, None])
            values = np.concatenate([values, parity * values[:, ::-1, ::-1]], axis=2)
            errors = np.concatenate([errors, errors[:, ::-1, ::-1]], axis=2)
        rows, side = np.nonzero(sides)
        shift = 2 * piece.rounding if piece.end == math.inf else piece.rounding / piece.half_width
        enclosures = chebyshev.enclose(values[sides], errors[sides], size[sides], ellipse[rows], shift, not piece.start)
        runs, intervals = walk(enclosures, np.array([-1.0, 1.0]))
        accuracy = CROSSING_ACCURACY if tolerance == UTMOST else FIRST_CROSSING_ACCURACY
        for row in np.flatnonzero(np.abs(runs) > 1).tolist():
            t = intervals[row, : abs(runs[row]) - 1, ::-1]
            spans = piece.fitness(t if piece.start else (t + 1) / 2) * [1 - 2 * piece.rounding, 1 + 2 * piece.rounding]
            if (spans[:, 1] < (1 + accuracy) * spans[:, 0]).all():
                self.crossings[graphs[rows[row]], side[row]] += np.minimum(spans, 1).tolist()
            else:
                runs[row] = 0
        self.last_sign[graphs[rows], side] = np.sign(runs)
        left = np.zeros_like(sides)
        left[sides] = runs == 0
        return left


@np.errstate(all="ignore")
def prove_by_interpolation(
    sampler: Sampler, zeros_at_one: Floats, wanted: Sides, max_solves: int
) -> tuple[Verdicts, Verdicts]:
    """Return what the enclosures prove below r = 1 and above it, for the sides that are wanted of each graph.

    `zeros_at_one` has the multiplicity of the zero that Δ is known to have at r = 1.
    """
    proof, graphs = _Cover(sampler, zeros_at_one, wanted, max_solves), np.arange(len(wanted))
    proof.give_up(graphs, wanted & ~np.isfinite(sampler.rates.sum(axis=(1, 2, 3)))[:, None], _NO_VALUES)
    proof.give_up(graphs, wanted & np.isnan(proof.powers), _TOO_MANY_ORBITS)
    proof.cover(graphs, wanted, _Piece(0, 1))
    proof.cover_tail(graphs, wanted, 1)
    verdicts = Verdicts(len(graphs)), Verdicts(len(graphs))
    codes = proof.last_sign * np.array([1, -1])
    for (graph, side), spans in proof.crossings.items():
        if not proof.is_open[graph, side]:
            verdicts[side].crossings[int(graph)] = spans
            codes[graph, side] *= (-1) ** len(spans) * (len(spans) + 1)
    for side, found in enumerate(verdicts):
        found.proved, found.codes = wanted[:, side] & ~proof.is_open[:, side], codes[:, side]
        found.causes = {graph: cause for graph, cause in proof.causes.items() if proof.is_open[graph, side]}
    return verdicts
