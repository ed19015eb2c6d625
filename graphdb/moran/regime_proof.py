"""Proves the regimes of the graphs that a user brings, by enclosure."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby, islice

from graphdb.errors import InputError, TooLargeError, located
from graphdb.graphs.batch import Batch
from graphdb.graphs.graph import Graph
from graphdb.moran import choice
from graphdb.moran.notebook import proof_html
from graphdb.moran.process.model import Model
from graphdb.moran.regimes import Root, regime_name


@dataclass(frozen=True)
class RegimeProof:
    """The sign of Δ for all r > 1, without the function."""

    graph6: str
    n: int
    model: Model
    regime: str
    crossings: tuple[Root, ...]
    slope_at_one: float  # within 1e-6, and of the true sign
    method: str  # "exact" where no enclosure could decide
    name: str | None = field(default=None, compare=False)  # of the input

    def _repr_html_(self) -> str:
        return proof_html(self.name, self.graph6, self.model, self.regime, self.crossings)


def _can_enclose(graph: Graph, model: Model) -> bool:
    return not graph.weighted and choice.can_enclose(graph.n, model, graph.directed)


def _checked(graphs: Iterable[Graph], model: Model) -> Iterator[Graph]:
    for graph in graphs:
        with located(graph.name):
            if not _can_enclose(graph, model):
                raise InputError("enclosures are for Birth-death on simple graphs up to order 13; use --method exact")
        yield graph


def enclose_graphs(graphs: Iterable[Graph], model: Model) -> Iterator[RegimeProof]:
    for order, run in groupby(_checked(graphs, model), lambda graph: graph.n):
        while chunk := list(islice(run, 256)):
            batch = Batch.from_graphs(chunk).canonical()
            verdicts, exact = choice.prove_by_enclosure(batch, model)
            for index, name in enumerate(batch.graph6()):
                if not verdicts.proved[index]:
                    raise TooLargeError(f"{name}: no enclosure decides it, and it is too large to prove exactly")
                crossings = exact[index].crossings if index in exact else verdicts.roots(index)
                regime, slope = regime_name(int(verdicts.codes[index])), float(verdicts.slopes[index])
                method = "exact" if index in exact else "enclosure"
                yield RegimeProof(name, order, model, regime, crossings, slope, method, chunk[index].name)


def quick_proof(graph: Graph, model: Model) -> RegimeProof | choice.Proof | None:
    """By enclosure, with its exact fallback, or else exactly if that is quick; otherwise None."""
    with suppress(TooLargeError):
        if _can_enclose(graph, model):
            return next(enclose_graphs([graph], model))
        if choice.is_quick_to_prove(graph, model):
            return choice.prove_graph(graph, model)
    return None
