"""How a proof shows in a notebook."""

from collections.abc import Sequence
from html import escape

from graphdb.moran.process.model import Model
from graphdb.moran.regimes import Root


def proof_html(name: str | None, graph6: str, model: Model, regime: str, crossings: Sequence[Root]) -> str:
    rows = {
        "input": name,
        "graph6": graph6,
        "model": str(model),
        "regime for r > 1": regime,
        "crossings": ", ".join(f"r = {root.text}" for root in crossings) or "none",
    }
    cells = (f"<tr><th>{escape(key)}</th><td>{escape(value)}</td></tr>" for key, value in rows.items() if value)
    # The classes keep MathJax from reading a name or a graph6 as TeX.
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(cells)}</table>'
