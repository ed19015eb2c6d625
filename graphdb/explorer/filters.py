"""This module describes the filters that the list and the map share, as their form shows them."""

from collections.abc import Iterable
from typing import Any

from graphdb.explorer.addresses import BOUNDS, FILTERS, NO_PROOF, SHARED, Parameters
from graphdb.explorer.wording import column_title
from graphdb.moran.regimes import regime_code, regime_signs
from graphdb.store.database import Database
from graphdb.store.selection import BoundedSelection
from graphdb.store.settings import number_text

_RELATIONS = {">=": "≥", "<=": "≤", "<": "<"}


def sorted_regimes(regimes: Iterable[str | None]) -> list[str]:
    """Return the distinct regimes, those with the fewest changes of sign first."""
    codes = {regime: regime_code(regime_signs(regime)) for regime in regimes if regime}
    return sorted(codes, key=lambda regime: (abs(codes[regime]) or 1.5, codes[regime]))


def usual_r(database: Database) -> str:
    """Return as text the default r for showing Δ: the grid's point nearest to 2, among those above 1 if any are."""
    return number_text(min(database.settings.grid, key=lambda r: (r <= 1, abs(r - 2))))


def _filter_in_words(name: str, given: Parameters) -> str:
    if name in BOUNDS:
        column, relation = BOUNDS[name]
        return f"{column_title(column, given.get('r'))} {_RELATIONS[relation]} {given[name].replace('-', '−')}"
    if name == "proved_regime":
        return "no proof" if given[name] == NO_PROOF else f"proved {given[name]}"
    return {"order": "order {}", "regime": "{} candidates, by the grid alone"}[name].format(given[name])


def form_context(database: Database, given: Parameters, selection: BoundedSelection) -> dict[str, Any]:
    """Return the template variables of the filters' form, with `notes` on why matching graphs may be missing."""
    return {
        "given": given,
        "filters": {name: given[name] for name in SHARED if name in given},
        "active": {name: _filter_in_words(name, given) for name in FILTERS if name in given and name != "r"},
        "orders": list(map(str, database.orders())),
        "proved_regimes": sorted_regimes(row.regime for row in database.proved_census()),
        "grid_regimes": sorted_regimes(row.grid_regime for row in database.census()),
        "grid": list(map(number_text, database.settings.grid)),
        "usual_r": usual_r(database),
        "is_below_one": selection.r is not None and float(selection.r) < 1,
        "notes": database.caveats(selection),
    }
