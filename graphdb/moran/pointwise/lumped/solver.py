"""Fills in the values of one graph from its lumped chain."""

import numpy as np

from graphdb.arrays import Bools
from graphdb.moran.orbits import Orbits
from graphdb.moran.pointwise.lumped.levels import Levels
from graphdb.moran.pointwise.lumped.refinement import Solver, solve_levels
from graphdb.moran.pointwise.lumped.rough_solvers import Elimination, Iteration
from graphdb.moran.pointwise.threads import Runner
from graphdb.moran.pointwise.vertex_values import goal_of, read_solves, record, weaker_fitness
from graphdb.moran.values import ValueTable, in_float_range

# Up to this many operations for each move, elimination is the quicker.
_QUICK_ELIMINATION = 100_000
# About a minute for each r. It takes any graph of order 15.
_MAX_ELIMINATION = 10**12


def rough_solvers_for(levels: Levels, may_iterate: bool) -> list[type[Solver]]:
    operations = Elimination.operations(levels)
    if operations <= min(_QUICK_ELIMINATION * len(levels.source), _MAX_ELIMINATION):
        return [Elimination]
    iteration: list[type[Solver]] = [Iteration] if may_iterate else []
    return [*iteration, Elimination] if operations <= _MAX_ELIMINATION else iteration


def fill_by_orbits(
    table: ValueTable, graph: int, wanted: Bools, orbits: Orbits, runner: Runner, may_iterate: bool = True
) -> None:
    """Solve one graph at the wanted points on its lumped chain. Those out of the range of floats are left."""
    levels, columns = Levels(orbits, table.model.law), np.array(orbits.classes.of_vertices())
    start = np.array([table.model.start_chances(orbits.classes)], float)
    points = np.flatnonzero(wanted & in_float_range(table.grid))
    for method in rough_solvers_for(levels, may_iterate):
        weaker, weaker_index = weaker_fitness(tuple(table.grid[point] for point in points))
        outputs = solve_levels(levels, weaker, method, goal_of(table), runner)
        found = read_solves(outputs, weaker_index, table.above_one[points])
        record(table, (np.full(len(points), graph), points), found, start, columns)
        points = points[table.inaccurate()[graph, points]]
