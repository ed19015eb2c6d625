"""This module gathers what is known of one graph: from the database if it is stored, or else from the solvers."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from werkzeug.exceptions import HTTPException

from graphdb.errors import GraphdbError, InputError, TooLargeError
from graphdb.explorer.site import QUICK_SECONDS, Site
from graphdb.explorer.solvers import MAX_SOLVED_ORDER, ProvedRegime
from graphdb.graphs.batch import Batch
from graphdb.graphs.graph import Graph, members
from graphdb.graphs.invariants import invariants
from graphdb.graphs.symmetry import NautyGraph
from graphdb.graphs.twins import single_vertices
from graphdb.moran.fitness import Grid, parse_values
from graphdb.moran.process.model import Model
from graphdb.moran.process.steps import BIRTH_FIRST, PLACE
from graphdb.moran.rational import sign
from graphdb.moran.regimes import Root, regime_code, regime_name
from graphdb.store.cached_database import TooSlowError
from graphdb.store.database import NotStoredError
from graphdb.store.results import StoredGraph
from graphdb.store.settings import Settings

_USUAL_POINTS = parse_values("0.25:0.95:0.05,0.98,1,1.02,1.05:1.5:0.05,1.6,1.75,1.85,2:5:0.25,5.5:10:0.5")
_LEADS = parse_values("1,1.25,1.5,2,2.5,3,4,5,6,8")
_WIDER_POINTS = [lead * Fraction(10) ** power for power in (*range(-6, -1), *range(1, 6)) for lead in _LEADS]
_SHARES_OF_A_RUN = (0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97)
# Further out Δ is so small that its sign often needs the exact solver.
MAX_REACH = 1000


class CurvePoint(NamedTuple):
    r: Fraction
    phi: float
    phi0: float
    delta: float | None  # None if its sign is not certified
    error_bound: float
    by_vertex: list[float] | None


@dataclass
class Study:
    """A Study is what a page knows of one graph in one model: its stored row, its proof and its curve."""

    graph: Graph
    model: Model
    settings: Settings
    stored: StoredGraph | None
    absence: str  # why it is not stored
    proof: ProvedRegime | None
    points: list[CurvePoint] = field(default_factory=list)  # by increasing r, once `solve` has run

    @property
    def crossings(self) -> tuple[Root, ...]:
        return self.proof.crossings if self.proof else ()

    @property
    def inner_points(self) -> Grid:
        """Return a few r between 1 and each next crossing up to MAX_REACH, with those near 1 also mirrored below 1."""
        points = set()
        for low, high in pairwise([1, *(root.r for root in self.crossings if root.r <= MAX_REACH)]):
            decimals = 2 - math.floor(math.log10(high - low or 1e-9))
            points |= {round(Fraction(low * (high / low) ** share), decimals) for share in _SHARES_OF_A_RUN}
        return tuple(sorted(points | {2 - r for r in points if r < 1.05}))  # a magnified axis widens both sides of 1

    def temperatures(self) -> list[float]:
        """Return how often each vertex is replaced under neutral Birth-death, with the weights. The mean is 1."""
        vertices = single_vertices(self.graph)
        return list(map(float, BIRTH_FIRST.neutral_rates(vertices).totals(vertices.sizes, PLACE)))

    def structure(self) -> dict[str, Any]:
        """Return the graph's invariants by column, from the database or else computed without its weights."""
        if self.stored:
            return self.stored.row._asdict() | {"slope_at_one": self.stored.slope_at_one}
        plain = self.graph.without_weights()
        found = {name: np.asarray(one).item() for name, one in invariants(Batch.from_graphs([plain])).items()}
        group = NautyGraph([list(members(row)) for row in plain.rows], directed=plain.directed).group_order()
        n, degrees = plain.n, sorted(plain.degrees, reverse=True)
        return found | {
            "n": n,
            "degree_sequence": ",".join(map(str, degrees)),
            "degree_variance": (n * sum(degree**2 for degree in degrees) - sum(degrees) ** 2) / n**2,
            "automorphisms": group,
        }

    def solve(self, site: Site, grids: list[Grid]) -> None:
        """Set `points` to Φ at each r of the grids. A stored graph that cannot be solved gets its stored values."""
        points: dict[Fraction, CurvePoint] = {}
        try:
            for grid in filter(None, grids if self.graph.n <= MAX_SOLVED_ORDER else ()):
                for s in site.solvers.solve(self.graph, self.model, grid):
                    delta, by_vertex = None if s.sign is None else s.delta, list((s.by_vertex or {}).values())
                    points[s.r] = CurvePoint(s.r, s.phi, s.phi0, delta, s.error_bound, by_vertex)
        except (HTTPException, GraphdbError):
            if not self.stored:
                raise
            points.clear()
        if self.stored:
            is_solved, bound = bool(points), self.stored.row.error_bound
            for r, row in zip(self.settings.grid, self.stored.fixation, strict=True):
                if r in points or not is_solved:
                    by_vertex_or_none = points[r].by_vertex if is_solved else None
                    points[r] = CurvePoint(r, row.phi, row.phi0, row.delta, bound, by_vertex_or_none)
        self.points = sorted(points.values())

    @property
    def candidate(self) -> str | None:
        """Return the regime that the known signs of Δ at r > 1 suggest, or None if they show no sign."""
        signs = {float(point.r): sign(point.delta or 0) for point in self.points}
        signs |= {row.r: sign(row.delta) for row in self.stored.fixation} if self.stored else {}
        code = regime_code(signs[r] for r in sorted(signs) if r > 1)
        return regime_name(code) if code else None


def shared_grid(studies: list[Study], chosen: Fraction) -> Grid:
    """Return the r at which to draw these curves: `chosen`, and a range past the last crossing or to MAX_REACH."""
    reach = min(max([10, *(2.5 * root.r for found in studies for root in found.crossings)]), MAX_REACH)
    low, high, stored = min(chosen, _USUAL_POINTS[0]), max(chosen, Fraction(reach)), studies[0].settings.grid
    points = {chosen, *_USUAL_POINTS, *_WIDER_POINTS, *stored[:: 1 + len(stored) // 64]}
    return tuple(sorted(r for r in points if low <= r <= high))


def study_graph(site: Site, graph: Graph, model: Model, insist: bool = False) -> Study:
    """Return a Study with no curve yet, and a stored or new proof if there is one. `insist` allows a slower proof."""
    stored, absence, proof = None, "", None
    with site.database() as database:
        settings = database.settings
        try:
            if model != settings.model:
                raise NotStoredError("the database holds another model")
            if graph.weighted or graph.directed != settings.directed:
                raise NotStoredError(f"this database holds no {'weighted graphs' if graph.weighted else 'digraphs'}")
            with database.time_limit(QUICK_SECONDS):
                stored = database.show(graph.named("it"))
        except TooSlowError:
            absence = "it was not looked up, since that is slow while an order is unfinished"
        except (NotStoredError, InputError) as error:
            absence = error.cause
    if stored and stored.row.regime:
        proof = ProvedRegime(stored.row.regime, tuple(stored.crossing_intervals), stored.method or "exact")
    elif graph.n <= MAX_SOLVED_ORDER:
        try:
            proof = site.solvers.prove(graph, model, insist)
        except HTTPException:  # the solvers are busy, and a candidate is still true
            if insist:
                raise
    elif not stored:
        cause = f"the graph has {graph.n} vertices, and the explorer solves up to order {MAX_SOLVED_ORDER}"
        raise TooLargeError(cause, advice="`graphdb solve` and `graphdb plot` take more")
    return Study(graph, model, settings, stored, absence, proof)
