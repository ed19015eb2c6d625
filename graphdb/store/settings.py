"""This module defines what a database is built with, which is fixed when the file is made."""

from __future__ import annotations

from bisect import bisect
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from graphdb.errors import InputError
from graphdb.graphs.geng import WHOLE, Shard
from graphdb.graphs.graph import Graph
from graphdb.moran.fitness import Grid
from graphdb.moran.process.model import Model
from graphdb.moran.regimes import AMPLIFIER

# SQLite allows 2000 columns, and the times take three for each point.
MAX_GRID_POINTS = 600
KEEPS = ("all", "notable", "suppressors")
ANY_R = (
    "`graphdb solve` takes any r, as in `graphdb query --format graph6 | graphdb solve - -r R`, "
    "and docs/cookbook.md reads the sign at any r > 1 from `crossings`"
)


def grid_text(grid: Grid) -> str:
    """Return the grid as text that --grid reads."""
    steps = {b - a for a, b in pairwise(grid)}
    if len(grid) > 3 and len(steps) == 1:
        return ":".join(map(number_text, (grid[0], grid[-1], steps.pop())))
    return ",".join(map(number_text, grid))


def number_text(value: Fraction) -> str:
    """Return a fraction as a short decimal if that is exact, and otherwise as p/q."""
    decimal = f"{float(value):.15g}"
    return decimal if Fraction(decimal) == value else str(value)


@dataclass(frozen=True)
class Settings:
    grid: Grid  # increasing
    model: Model
    times: bool = False
    keep: str = "all"
    shard: Shard = WHOLE
    directed: bool = False
    # Whether "notable" also keeps the amplifier candidates that a proof refutes. A file of format 1 does not.
    keeps_by_proof: bool = True

    def __post_init__(self) -> None:
        if len(self.grid) > MAX_GRID_POINTS:
            raise InputError(f"the grid has {len(self.grid):,} points; a database holds at most {MAX_GRID_POINTS}")
        if self.grid[-1] > 10**15:  # Φ would round to 1, and Δ would have no room for its sign
            raise InputError("a database takes r up to 1e15")
        if self.keep not in KEEPS:
            raise InputError(f"keep must be {' or '.join(KEEPS)}, not {self.keep!r}")
        if self.keep == "suppressors" and (self.model != Model() or self.directed):
            raise InputError(
                "--keep suppressors is for Birth-death with a uniform start on undirected graphs, since its sieve "
                "holds only there; use --keep notable or all"
            )

    def keeps(self, grid_regime: str | None) -> bool:
        """Return whether every graph that the census counts under this regime on the grid is stored."""
        return self.keep != "notable" or grid_regime != AMPLIFIER

    def point(self, r: Fraction) -> int:
        """Return the index of r on the grid, compared as a double, or raise InputError with the nearest points."""
        doubles = list(map(float, self.grid))
        if float(r) in doubles:
            return self.grid.index(r) if r in self.grid else doubles.index(float(r))
        place = bisect(self.grid, r)
        nearest = " and ".join(map(number_text, self.grid[max(0, place - 1) : place + 1]))
        raise InputError(
            f"r = {number_text(r)} is not on the grid, {grid_text(self.grid)}; nearest to it: {nearest}. {ANY_R}"
        )

    def as_text(self) -> dict[str, str]:
        return {
            "grid": grid_text(self.grid),
            "rule": self.model.rule,
            "init": self.model.init,
            "times": "yes" if self.times else "no",
            "keep": self.keep,
            "shard": str(self.shard),
            "directed": "yes" if self.directed else "no",
        }

    def differences(self, wanted: Settings) -> str:
        """Return in words how these settings differ from the wanted ones, or an empty string."""
        mine, theirs = self.as_text(), wanted.as_text()
        return "; ".join(f"{key} {mine[key]}, not {theirs[key]}" for key in mine if mine[key] != theirs[key])


def check_unweighted(graph: Graph) -> None:
    """Refuse a weighted graph, since its name leaves out the weights, and so is that of another graph."""
    if graph.weighted:
        raise InputError("a database holds no weighted graphs: use `graphdb solve`, or give --unweighted")
