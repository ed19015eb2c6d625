"""This module puts numbers and columns into the words that the pages use."""

import math
from collections.abc import Sequence

from graphdb.moran.regimes import Root, regime_signs

_DIGITS = 6
_TITLES = {  # any other column is its own title
    "graph6": "name (graph6)",
    "n": "order",
    "min_degree": "least degree",
    "max_degree": "greatest degree",
    "degree_variance": "degree variance",
    "temperature_variance": "temperature variance",
    "bipartite": "bipartite (0 or 1)",
    "slope_at_one": "slope of Δ at 1",
    "min_delta": "least Δ on the grid for r > 1",
    "max_delta": "greatest Δ on the grid for r > 1",
    "delta": "Δ at r",
}


def column_title(column: str, r: str | None = None) -> str:
    return f"Δ({r})" if column == "delta" and r else _TITLES.get(column, column)


def number(value: object, digits: int = _DIGITS) -> str:
    """Return a value as text with a true minus sign: a float to `digits` significant digits, and None as "unknown"."""
    if isinstance(value, float):
        return f"{value:z.{digits}g}".replace("-", "−")
    return f"{value:,}".replace("-", "−") if isinstance(value, int) else "unknown" if value is None else str(value)


def signed_number(value: float | None, bound: float) -> str:
    """Return a value of certified sign as text, with no more digits than its error bound supports.

    >>> [signed_number(value, 1e-12) for value in (0.00123456789, -5.3123e-11, 1e-17, 0.0)]
    ['+0.00123457', '−5e−11', 'just above 0', '0']
    """
    if not value:
        return number(value)
    if abs(value) <= 2 * bound:
        return f"just {'above' if value > 0 else 'below'} 0"
    text = number(value, max(1, min(_DIGITS, math.floor(math.log10(abs(value) / bound)))))
    return f"+{text}" if value > 0 else text


def crossing_text(root: Root) -> str:
    """Return a crossing's r as text, to five or six significant digits of r - 1, or fewer if the proof has fewer."""
    return f"{root.rounded:.{6 + max(0, math.floor(-math.log10(root.r - 1 or 1e-9)))}g}"


def runs_in_words(regime: str, crossings: Sequence[Root]) -> list[tuple[int, str]]:
    """Return the sign of Δ in each stretch of r > 1 between crossings, with a phrase that gives the sign and range."""
    ends, said = ["1", *map(crossing_text, crossings)], []
    for place, sign in enumerate(regime_signs(regime)):
        span = f"{ends[place]} < r < {ends[place + 1]}" if place + 1 < len(ends) else f"all r > {ends[place]}"
        said.append((sign, f"{('Δ = 0', 'amplifies, Δ > 0,', 'suppresses, Δ < 0,')[sign]} for {span}"))
    return said
