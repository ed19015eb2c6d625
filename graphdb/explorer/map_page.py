"""This module serves the map, which counts a whole selection in the cells of a plane."""

import math
from typing import Any

from flask import render_template

from graphdb.errors import InputError, counted
from graphdb.explorer import addresses, filters
from graphdb.explorer.charts import FEW_TO_ALL, NO_SHARE, SPARSE_TO_DENSE, UNKNOWN_SHARE, Scale, ramp_colour
from graphdb.explorer.site import Site
from graphdb.explorer.wording import column_title, number
from graphdb.moran.regimes import check_regime
from graphdb.store.cached_database import CachedDatabase
from graphdb.store.density import Bins, Cell, density
from graphdb.store.selection import MEASURES, Bound

_MOST_BINS = (110, 90)
_ACROSS, _UP = (96, 790), (470, 12)  # in pixels


class _MapAxis:
    def __init__(self, bins: Bins, indices: set[int], pixels: tuple[int, int], given: addresses.Parameters) -> None:
        self.bins, self.title = bins, column_title(bins.column, given.get("r"))
        self.scale = Scale(self._bin_start(min(indices) - 1), self._bin_start(max(indices) + 2), *pixels, bins.doubles)
        self.spans, self.words, self.filters = {}, {}, {}
        for index in indices:
            start, end = sorted(map(self.scale, (self._bin_start(index), self._bin_start(index + 1))))
            self.spans[index] = start, round(end - start, 1)
            low, high = bins.bounds(index)
            span = f"{number(low.value, 10)} ≤ {self.title} {high.relation.replace('<=', '≤')} {number(high.value, 10)}"
            self.words[index] = f"{self.title} = {number(low.value)}" if low.value == high.value else span
            self.filters[index] = [low, high]

    def _bin_start(self, index: int) -> float:
        return self.bins.edge(index) - (0.5 if self.bins.is_single_valued else 0)  # a whole number sits amid its bin


def _tightest_bounds(bounds: list[Bound]) -> addresses.Parameters:
    """Return the tightest bound for each column and relation, as URL parameters such as `edges_from`."""
    loosest_first = sorted(bounds, key=lambda bound: bound.value if bound.relation == ">=" else -bound.value)
    return {f"{bound.column}_{addresses.SUFFIXES[bound.relation]}": bound.literal for bound in loosest_first}


def _share_colour_and_words(cell: Cell, regime: str) -> tuple[str, str]:
    """Return a cell's colour and text for its share of a regime. Any unproved graph gives it UNKNOWN_SHARE's colour."""
    words = f"{cell.of_regime:,} proved {regime} ({number(100 * cell.of_regime / cell.graphs, 3)}%)"
    if cell.unproved:
        return UNKNOWN_SHARE, f"{words}, and {cell.unproved:,} with no proof"
    return ramp_colour(FEW_TO_ALL, cell.of_regime / cell.graphs) if cell.of_regime else NO_SHARE, words


def map_page(site: Site) -> str:
    given = {"x": "temperature_variance", "y": "delta"} | addresses.request_parameters(addresses.SHARED)
    x, y = given["x"], given["y"]
    if not {x, y} <= set(MEASURES):
        raise InputError(f"x and y must be among {', '.join(MEASURES)}")
    if regime := given.get("colour"):
        check_regime(regime)
    if "delta" in (x, y) and "r" not in given:
        given["r"] = site.ask(filters.usual_r)
    selection = addresses.requested_selection(given)

    def ask(database: CachedDatabase) -> tuple[Any, int, dict[str, Any]]:
        found = density(database, selection, x, y, _MOST_BINS, regime)
        return found, database.count(selection), filters.form_context(database, given, selection)

    found, count, form = site.ask(ask)
    if not found.cells:
        return render_template("map.html", **form, count=count, shown=0)
    across = _MapAxis(found.across, {cell.across for cell in found.cells}, _ACROSS, given)
    up = _MapAxis(found.up, {cell.up for cell in found.cells}, _UP, given)
    most = max(10, *(cell.graphs for cell in found.cells))
    unbounded = {name: value for name, value in form["filters"].items() if name not in addresses.BOUNDS}
    base = addresses.link("/graphs", unbounded, sort=y)
    cells = []
    for cell in found.cells:
        bounds = _tightest_bounds([*selection.bounds, *across.filters[cell.across], *up.filters[cell.up]])
        address = base + "".join(f"&{name}={text.replace('+', '')}" for name, text in bounds.items())
        words = f"{counted(cell.graphs)}\n{across.words[cell.across]}\n{up.words[cell.up]}"
        fill = ramp_colour(SPARSE_TO_DENSE, math.log(cell.graphs, most))
        if regime:
            fill, share = _share_colour_and_words(cell, regime)
            words += f"\n{share}"
        cells.append((address, words, cell.example, *across.spans[cell.across], *up.spans[cell.up], fill))
    return render_template(
        "map.html",
        **form,
        count=count,
        shown=sum(cell.graphs for cell in found.cells),
        across=across,
        up=up,
        cells=cells,
        legend=[(10 + 280 * math.log(10**power, most), power) for power in range(len(str(most)))],
    )


def cell_example(site: Site) -> str:
    """Return HTML with the drawing and the regime of the stored graph whose row id is the request's `row`."""
    row_id = addresses.whole_parameter(addresses.request_parameters(["row"]), "row") or 0
    columns = ["graph6", "regime", "grid_regime"]
    if not (rows := site.ask(lambda database: list(database.rows_by_id([row_id], columns)))):
        raise InputError(f"the database has no row {row_id}")
    return render_template("example.html", row=dict(zip(columns, rows[0], strict=True)))
