# The public names. __init__.py reads this list, and so do type checkers.
from .api import (
    certify as certify,
    enclose as enclose,
    iter_screen as iter_screen,
    iter_solve as iter_solve,
    prove as prove,
    screen as screen,
    simulate as simulate,
    solve as solve,
)
from .errors import (
    GraphdbError as GraphdbError,
    InputError as InputError,
    InputWarning as InputWarning,
    TooLargeError as TooLargeError,
)
from .frames import to_frame as to_frame
from .graphs.families import (
    bipartite as bipartite,
    comet as comet,
    complete as complete,
    cycle as cycle,
    detour as detour,
    ell as ell,
    fan as fan,
    grid as grid,
    lollipop as lollipop,
    path as path,
    star as star,
    superstar as superstar,
    wheel as wheel,
)
from .graphs.formats.sources import as_graph as as_graph, read_graphs as read_graphs
from .graphs.graph import Graph as Graph
from .moran.exact.polynomials import RationalFunction as RationalFunction
from .moran.exact.proof import Proof as Proof
from .moran.process.model import Model as Model
from .moran.regime_proof import RegimeProof as RegimeProof
from .moran.regimes import Root as Root
from .moran.selection.screen import Screening as Screening
from .moran.simulation.estimate import Estimate as Estimate
from .moran.solution import Solution as Solution
from .pipeline.build import build as build
from .pipeline.merge import merge as merge
from .pipeline.migrate import migrate as migrate
from .pipeline.prove import ProofRun as ProofRun, prove_database as prove_database
from .pipeline.search import Found as Found, SearchInterrupted as SearchInterrupted, search as search
from .pipeline.verify import Verification as Verification, verify as verify
from .progress import Progress as Progress
from .report.plots import plot as plot, plot_gallery as plot_gallery
from .report.reproduce import reproduce as reproduce
from .report.scatter import plot_scatter as plot_scatter
from .store.database import Database as Database, NotStoredError as NotStoredError, open as open
from .store.records import OrderStatus as OrderStatus
from .store.results import FixationRow as FixationRow, GraphRow as GraphRow, StoredGraph as StoredGraph
from .store.selection import Selection as Selection

__version__: str
