"""This module serves the census, which counts the graphs of each order by regime."""

from dataclasses import astuple
from typing import NamedTuple

from flask import render_template

from graphdb.explorer.addresses import NO_PROOF, link, request_parameters
from graphdb.explorer.filters import sorted_regimes, usual_r
from graphdb.explorer.site import Site
from graphdb.moran.regimes import SUPPRESSOR
from graphdb.store.database import CensusRow, Database, ProvedCensusRow

CensusRows = list[CensusRow] | list[ProvedCensusRow]


class CensusCell(NamedTuple):
    graphs: int
    kept: int
    address: str
    is_final: bool = True  # otherwise more graphs of the order may have this regime


def _census_table(database: Database, rows: CensusRows, parameter: str) -> dict[str, dict[int, CensusCell]]:
    """Return cells by regime and order, each linking to its graphs by the URL filter that `parameter` names."""
    counts = {(n, regime): (graphs, kept) for n, regime, graphs, kept in map(astuple, rows) if regime}
    statuses = database.orders()
    table: dict[str, dict[int, CensusCell]] = {}
    for regime in sorted_regimes([*(regime for _, regime in counts), SUPPRESSOR]):
        table[regime] = {}
        for n, status in statuses.items():
            settled = sum(graphs for (order, _), (graphs, _) in counts.items() if order == n)
            if parameter == "proved_regime" and regime == SUPPRESSOR:
                settled += status.ruled_out
            address = link("/graphs", {"order": str(n), parameter: regime})
            is_final = status.complete and settled == status.graphs
            table[regime][n] = CensusCell(*counts.get((n, regime), (0, 0)), address, is_final)
    return table


def census_page(site: Site) -> str:
    request_parameters(())
    with site.database() as database:
        statuses, proved = database.orders(), database.proved_census()
        unproved, totals = {}, {}
        for n, status in statuses.items():
            graphs = status.graphs - status.ruled_out - sum(row.graphs for row in proved if row.n == n and row.regime)
            unproved[n] = CensusCell(graphs, database.unproved(n), link("/graphs", order=n, proved_regime=NO_PROOF))
            totals[n] = CensusCell(status.graphs, database.stored(n), link("/graphs", order=n))
        return render_template(
            "census.html",
            statuses=statuses,
            proved=_census_table(database, proved, "proved_regime"),
            on_grid=_census_table(database, database.census(), "regime"),
            unproved=unproved,
            totals=totals,
            notes=database.gaps(),
            r=usual_r(database),
        )
