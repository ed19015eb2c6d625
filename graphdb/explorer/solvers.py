"""This module solves and proves in other processes, which can be stopped, so that no graph holds up other pages."""

import queue
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, NamedTuple

from werkzeug.exceptions import TooManyRequests, UnprocessableEntity

from graphdb.errors import GraphdbError, TooLargeError
from graphdb.graphs import families
from graphdb.graphs.graph import Graph
from graphdb.moran.fitness import Grid
from graphdb.moran.process.model import Model
from graphdb.moran.process.theorems import is_isothermal
from graphdb.moran.regime_proof import any_proof, quick_proof
from graphdb.moran.regimes import ISOTHERMAL, Root
from graphdb.moran.solution import Solution
from graphdb.moran.solve import Request, solve_graphs
from graphdb.pipeline.processes import ProcessExecutor, WorkerDiedError

MAX_SOLVED_ORDER = 16
PROOF_SECONDS, SOLVE_SECONDS = 5, 20
_PROCESSES, _PATIENCE_SECONDS = 2, 2


class ProvedRegime(NamedTuple):
    """A ProvedRegime is the part of a proof that a page shows, without any rational function."""

    regime: str
    crossings: tuple[Root, ...]
    method: str


def _prove_in_worker(model: Model, insist: bool, graph: Graph) -> ProvedRegime | None:
    """Return the regime by a quick proof, or with `insist` by a slow one if need be. Return None if there is none."""
    if is_isothermal(graph, model.law):
        return ProvedRegime(ISOTHERMAL, (), "theorem")
    proof = quick_proof(graph, model)
    if proof is None and insist:
        with suppress(TooLargeError):
            proof = any_proof(graph, model)
    return None if proof is None else ProvedRegime(proof.regime, proof.crossings, getattr(proof, "method", "exact"))


def _solve_in_worker(model: Model, grid: Grid, graph: Graph) -> list[Solution]:
    with warnings.catch_warnings(action="ignore"):  # a Solution itself tells of a sign in doubt
        return list(solve_graphs([graph], Request(grid, model, "float", per_vertex=True)))


def _warm_up_worker(graph: Graph) -> None:
    _prove_in_worker(Model(), False, graph)
    _solve_in_worker(Model(), (Fraction(2),), graph)


class _SolverProcess(ProcessExecutor):
    def __init__(self) -> None:
        super().__init__(1)
        self.is_closed = False
        self._wait_until_ready = self.submit(_warm_up_worker, families.star(8))

    def close(self) -> None:
        """Kill the worker and mark it closed, so that `run` reports a timeout and `Solvers` replaces it."""
        self.is_closed = True
        super().close()

    def run(self, job: Callable[[Graph], Any], graph: Graph, seconds: float) -> Any:
        """Return job(graph) from the worker. If that takes over `seconds`, kill the worker and raise TimeoutError."""
        timer = threading.Timer(seconds, self.close)
        try:
            self._wait_until_ready()
            timer.start()
            return self.submit(job, graph)()
        except WorkerDiedError:
            self.close()
            raise GraphdbError("a solver's process died; load the page again") from None
        except RuntimeError:  # loky's word that it was closed
            if self.is_closed:
                raise TimeoutError from None
            raise
        finally:
            timer.cancel()
            if timer.is_alive():
                timer.join()


class Solvers:
    """Solvers is a small pool of processes. Its `prove` and `solve` have time limits, and remember answers."""

    def __init__(self) -> None:
        self._processes = [_SolverProcess() for _ in range(_PROCESSES)]
        self._idle: queue.LifoQueue[int] = queue.LifoQueue()
        for place in range(_PROCESSES):
            self._idle.put(place)
        self._is_closed = False
        self._insisting = threading.Lock()
        self.prove, self.solve = lru_cache(512)(self._prove_in_time), lru_cache(128)(self._solve_in_time)

    def close(self) -> None:
        self._is_closed = True
        for process in self._processes:
            process.close()

    def _run(self, job: Callable[[Graph], Any], graph: Graph, seconds: float) -> Any:
        """Return job(graph) from an idle process. Raise TooManyRequests if all stay busy, or TimeoutError if slow."""
        try:
            place = self._idle.get(timeout=_PATIENCE_SECONDS)
        except queue.Empty:
            raise TooManyRequests("the solvers are busy with other graphs; try again in a moment") from None
        try:
            return self._processes[place].run(job, graph, seconds)
        finally:
            if self._processes[place].is_closed and not self._is_closed:
                self._processes[place] = _SolverProcess()
            self._idle.put(place)

    def _prove_in_time(self, graph: Graph, model: Model, insist: bool = False) -> ProvedRegime | None:
        """Return a proof found in time, or None. `insist` allows slower methods and more time, to one call at once."""
        if insist and not self._insisting.acquire(blocking=False):
            raise TooManyRequests("another proof is under way; try again in a moment")
        seconds = SOLVE_SECONDS if insist else PROOF_SECONDS
        try:
            return self._run(partial(_prove_in_worker, model, insist), graph, seconds)
        except TimeoutError:
            return None
        finally:
            if insist:
                self._insisting.release()

    def _solve_in_time(self, graph: Graph, model: Model, grid: Grid) -> list[Solution]:
        """Return a Solution for each r of the grid, or raise UnprocessableEntity after SOLVE_SECONDS."""
        try:
            return self._run(partial(_solve_in_worker, model, grid), graph, SOLVE_SECONDS)
        except TimeoutError:
            problem = f"this graph needs more than {SOLVE_SECONDS} s; `graphdb solve` has no time limit"
            raise UnprocessableEntity(problem) from None
