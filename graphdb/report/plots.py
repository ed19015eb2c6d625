"""This module plots Δ(r). It chooses the graphs and the points, and finds what is proved of them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence, ValuesView
from dataclasses import replace
from itertools import islice, product, starmap
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from graphdb.api import solve
from graphdb.drawing.strokes import printable
from graphdb.errors import InputError, counted, warn_caller
from graphdb.graphs.formats.sources import GraphLike, Reading, read_graphs
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.moran.fitness import Grid, Number, parse_values
from graphdb.moran.process.model import Model
from graphdb.moran.regime_proof import quick_proof
from graphdb.report import drawing
from graphdb.report.panels import FORMATS, MAX_OVERLAID, MAX_PANELS, Panel, draw_panels
from graphdb.store.database import Database
from graphdb.store.results import FixationRow, GraphRow
from graphdb.store.selection import Selection

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_PANELS = 12
_FINE_GRID, _COARSE_GRID = "0.25:3:0.05,3:10:0.125", "0.25,0.5,0.8,1,1.25,1.5,2,3,4,6,10"
_MAX_FINE_ORDER, _MAX_FAR_CROSSING = 16, 4e5


def _default_grid(graph: Graph, crossings: Sequence[float]) -> Grid:
    """Return values of r from 0.25 to 10, or on to twice the last crossing (800,000 at most); fewer if it is costly."""
    is_costly = graph.n > _MAX_FINE_ORDER and len(set(graph.degrees)) > 2
    reach = 2 * min(max(crossings, default=0), _MAX_FAR_CROSSING)
    far = [f"{r:.3g}" for r in np.geomspace(10, reach, 30)] if reach > 19 else []
    return parse_values([*(_COARSE_GRID if is_costly else _FINE_GRID).split(","), *far])


def _with_curves(panels: list[Panel], grid: Grid | None, overlay: bool) -> list[Panel]:
    """Return the panels, with (r, Δ) solved for any that had none. `overlay` makes default grids reach equally far."""
    all_crossings, solved = [r for panel in panels for r in panel.crossings], []
    for panel in panels:
        if not panel.points:
            points = grid or _default_grid(panel.graph, all_crossings if overlay else panel.crossings)
            solutions = solve(panel.graph, points, rule=panel.model.rule, init=panel.model.init)
            panel = panel._replace(points=[(float(solution.r), solution.delta) for solution in solutions])
        solved.append(panel)
    return solved


def _panel_with_quick_proof(graph: Graph, model: Model, name: str) -> Panel:
    proof = quick_proof(graph, model)
    crossings = [root.r for root in proof.crossings] if proof else []
    verdict = f"{proof.regime} (proved)" if proof else "regime not proved"
    return Panel(graph, canonical_graph6(graph), name, verdict, crossings, [], model)


def _read_with_names(source: Any, reading: Reading) -> Iterator[Graph]:
    """Yield what `read_graphs` does, but give a networkx graph the name that it has there."""
    for item in source if isinstance(source, list | tuple | Iterator | ValuesView) else [source]:
        name = str(item.name or "") if hasattr(item, "is_multigraph") else ""
        yield from (replace(graph, name=name) if name else graph for graph in read_graphs(item, **reading))


def _display_names(graphs: Sequence[Graph], labels: Iterable[str] | None) -> list[str]:
    """Return the `labels`, one for each graph, or else the graphs' names, perhaps "". Repeated names get a number."""
    if labels is not None:
        names = [printable(str(label)) for label in ([labels] if isinstance(labels, str) else labels)]
        if len(names) != len(graphs):
            raise InputError(f"give one label for each graph, not {counted(len(names), 'label')} for {len(graphs)}")
        return names
    names = [printable(graph.name or "")[-36:] for graph in graphs]
    shown = [name or canonical_graph6(graph) for name, graph in zip(names, graphs, strict=True)]
    return [f"{name or 'graph'} #{k + 1}" if shown.count(shown[k]) > 1 else name for k, name in enumerate(names)]


def _stored_panel(database: Database, row: GraphRow, grid: Grid | None) -> Panel:
    verdict = f"{row.regime} (proved)" if row.regime else f"{row.grid_regime or 'no regime'} on the grid"
    stored = database.fixation(row.graph6) if grid is None and row.n > _MAX_FINE_ORDER else []
    points = [(point.r, point.delta) for point in stored]
    return Panel(row.graph, row.graph6, "", verdict, database.crossings(row.graph6), points, database.settings.model)


@drawing.figure_style()
def plot(
    graphs: GraphLike | Iterable[GraphLike],
    output: str | os.PathLike[str] | None = None,
    *,
    r: Number | Iterable[Number] | None = None,
    overlay: bool = False,
    rule: str | Sequence[str] = "Bd",
    init: str | Sequence[str] = "uniform",
    labels: Iterable[str] | None = None,
    **reading: Unpack[Reading],
) -> Figure:
    """Draw each graph beside its Δ(r), with its regime and crossings where they are quick to prove.

    Args:
        graphs: up to 60 graphs, or 28 in an overlay; anything that `read_graphs` takes.
        output: a .png, .svg, .pdf or TikZ .tex file to write, if any.
        r: the points of the curve, as `solve` takes them; by default a fine grid.
        overlay: put all the curves on one axis, with a legend and no drawings.
        rule, init: the model, as in `solve`. Give a list of either to draw each graph in each model.
        labels: a name for each graph. By default a graph has the name of its input, or its name in networkx.
        **reading: the keywords of `read_graphs`, such as `directed`.

    Returns:
        The matplotlib Figure.

    Raises:
        InputError: a graph or an argument cannot be used.
        GraphdbError: the `plot` extra is not installed.
    """
    path, most = drawing.picture_path(output, FORMATS), MAX_OVERLAID if overlay else MAX_PANELS
    rules, inits = (given if isinstance(given, list | tuple) else [given] for given in (rule, init))
    models = dict.fromkeys(starmap(Model, product(rules, inits)))
    chosen = list(islice(_read_with_names(graphs, reading), most + 1))
    if not 1 <= len(chosen) * len(models) <= most:
        raise InputError(f"{'an overlay' if overlay else 'a picture'} holds from 1 to {most} curves")
    named = zip(chosen, _display_names(chosen, labels), strict=True)
    grid = None if r is None else parse_values(r)
    panels = [_panel_with_quick_proof(graph, model, name) for graph, name in named for model in models]
    return draw_panels(_with_curves(panels, grid, overlay), overlay, path)


@drawing.figure_style()
def plot_gallery(
    database: Database,
    output: str | os.PathLike[str] | None = None,
    *,
    r: Number | Iterable[Number] | None = None,
    overlay: bool = False,
    **filters: Any,
) -> Figure:
    """Draw stored graphs beside their Δ(r): 12 of them, or `limit` up to a cap of 60, or of 28 in an overlay.

    Args:
        database: from `graphdb.open`.
        output: a .png, .svg, .pdf or TikZ .tex file to write, if any.
        r: the points of the curve, as `solve` takes them; by default a fine grid, or for large graphs
            the points of the database.
        overlay: put all the curves on one axis, with a legend and no drawings.
        **filters: which graphs; the other fields of `Selection`. It warns if the 12 or the cap leaves some out.

    Returns:
        The matplotlib Figure.

    Raises:
        InputError: no graph passes the filters, or an argument cannot be used.
        GraphdbError: the `plot` extra is not installed.
    """
    path, most = drawing.picture_path(output, FORMATS), MAX_OVERLAID if overlay else MAX_PANELS
    selection = Selection(**filters)
    if selection.sort in FixationRow._fields:
        raise InputError(f"a plot cannot sort by {selection.sort}: pipe `query -r R --format graph6` into `plot -`")
    limit = DEFAULT_PANELS if selection.limit is None else min(selection.limit, most)
    rows = list(map(GraphRow._make, database.select(replace(selection, limit=limit + 1))))
    warn_caller(database.caveats(selection))
    if not rows[:limit]:
        raise InputError("no graph passes the filters")
    if len(rows) > limit and selection.limit != limit:
        warn_caller([f"only the first {limit} graphs are drawn; see --sort and --limit (at most {most})"])
    grid = None if r is None else parse_values(r)
    panels = [_stored_panel(database, row, grid) for row in rows[:limit]]
    return draw_panels(_with_curves(panels, grid, overlay), overlay, path)
