"""This module serves the census, which counts the graphs of each order by regime."""

from typing import NamedTuple

from flask import render_template

from graphdb.explorer.addresses import NO_PROOF, link, parameters
from graphdb.explorer.filters import in_order, usual_r
from graphdb.explorer.site import Site
from graphdb.moran.regimes import SUPPRESSOR
from graphdb.store.database import Database


class Count(NamedTuple):
    graphs: int
    kept: int
    address: str
    is_final: bool = True  # otherwise more graphs of the order may have this regime


def _table(
    database: Database, rows: list[tuple[int, str | None, int, int]], parameter: str
) -> dict[str, dict[int, Count]]:
    """Return the counts by regime and order. One is final once no other graph of its order can have that regime."""
    counts = {(n, regime): (graphs, kept) for n, regime, graphs, kept in rows if regime}
    statuses = database.orders()
    table: dict[str, dict[int, Count]] = {}
    for regime in in_order([*(regime for _, regime in counts), SUPPRESSOR]):
        table[regime] = {}
        for n, status in statuses.items():
            settled = sum(graphs for (order, _), (graphs, _) in counts.items() if order == n)
            if parameter == "proved_regime" and regime == SUPPRESSOR:
                settled += status.ruled_out
            address = link("/graphs", {"order": str(n), parameter: regime})
            is_final = status.complete and settled == status.graphs
            table[regime][n] = Count(*counts.get((n, regime), (0, 0)), address, is_final)
    return table


def census_page(site: Site) -> str:
    parameters(())
    with site.database() as database:
        statuses, proved = database.orders(), database.proved_census()
        unproved = {}
        for n, status in statuses.items():
            graphs = status.graphs - status.ruled_out - sum(row.graphs for row in proved if row.n == n and row.regime)
            unproved[n] = Count(graphs, database.unproved(n), link("/graphs", order=n, proved_regime=NO_PROOF))
        return render_template(
            "census.html",
            statuses=statuses,
            proved=_table(database, [(row.n, row.regime, row.graphs, row.kept) for row in proved], "proved_regime"),
            on_grid=_table(database, [(c.n, c.grid_regime, c.graphs, c.kept) for c in database.census()], "regime"),
            unproved=unproved,
            totals={n: Count(s.graphs, database.stored(n), link("/graphs", order=n)) for n, s in statuses.items()},
            notes=database.gaps(),
            r=usual_r(database),
        )
