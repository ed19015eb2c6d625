"""Fixation probabilities on graphs: build the database, query it, and solve, prove or simulate any graph.

Names are imported when first used, so that a command starts without NumPy, FLINT or SQLAlchemy.
"""

import importlib
from typing import TYPE_CHECKING, Any

from graphdb.version import __version__ as __version__

_EXPORTS = {
    "api": "enclose iter_screen iter_solve prove screen simulate solve",
    "errors": "GraphdbError InputError InputWarning TooLargeError",
    "frames": "to_frame",
    "graphs.families": "bipartite comet complete cycle detour ell fan grid lollipop path star superstar wheel",
    "graphs.graph": "Graph",
    "graphs.formats.sources": "as_graph read_graphs",
    "moran.regime_proof": "RegimeProof",
    "moran.model": "Model",
    "moran.exact.polynomials": "RationalFunction",
    "moran.exact.proof": "Proof",
    "moran.regimes": "Root",
    "moran.selection.screen": "Screening",
    "moran.simulation.estimate": "Estimate",
    "moran.solution": "Solution",
    "pipeline.build": "build",
    "pipeline.merge": "merge",
    "pipeline.migrate": "migrate",
    "pipeline.progress": "Progress",
    "pipeline.prove": "ProofRun prove_database",
    "pipeline.search": "Found SearchInterrupted search",
    "pipeline.verify": "Verification verify",
    "report.plots": "plot plot_gallery",
    "report.reproduce": "reproduce",
    "report.scatter": "plot_scatter",
    "store.database": "Database NotStoredError open",
    "store.records": "OrderStatus",
    "store.results": "FixationRow GraphRow StoredGraph",
    "store.selection": "Selection",
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if TYPE_CHECKING:
    from graphdb.api import enclose, iter_screen, iter_solve, prove, screen, simulate, solve
    from graphdb.errors import GraphdbError, InputError, InputWarning, TooLargeError
    from graphdb.frames import to_frame
    from graphdb.graphs.families import (
        bipartite,
        comet,
        complete,
        cycle,
        detour,
        ell,
        fan,
        grid,
        lollipop,
        path,
        star,
        superstar,
        wheel,
    )
    from graphdb.graphs.formats.sources import as_graph, read_graphs
    from graphdb.graphs.graph import Graph
    from graphdb.moran.exact.polynomials import RationalFunction
    from graphdb.moran.exact.proof import Proof
    from graphdb.moran.model import Model
    from graphdb.moran.regime_proof import RegimeProof
    from graphdb.moran.regimes import Root
    from graphdb.moran.selection.screen import Screening
    from graphdb.moran.simulation.estimate import Estimate
    from graphdb.moran.solution import Solution
    from graphdb.pipeline.build import build
    from graphdb.pipeline.merge import merge
    from graphdb.pipeline.migrate import migrate
    from graphdb.pipeline.progress import Progress
    from graphdb.pipeline.prove import ProofRun, prove_database
    from graphdb.pipeline.search import Found, SearchInterrupted, search
    from graphdb.pipeline.verify import Verification, verify
    from graphdb.report.plots import plot, plot_gallery
    from graphdb.report.reproduce import reproduce
    from graphdb.report.scatter import plot_scatter
    from graphdb.store.database import Database, NotStoredError, open
    from graphdb.store.records import OrderStatus
    from graphdb.store.results import FixationRow, GraphRow, StoredGraph
    from graphdb.store.selection import Selection
else:
    # `open` is left out, so that a star import does not hide the built-in.
    __all__ = sorted(_HOME.keys() - {"open"})

    def __getattr__(name: str) -> Any:
        if name not in _HOME:
            raise AttributeError(f"module 'graphdb' has no attribute {name!r}")
        return getattr(importlib.import_module(f"graphdb.{_HOME[name]}"), name)

    def __dir__() -> list[str]:
        return sorted(_HOME)
