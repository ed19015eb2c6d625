"""This module writes a certificate and its checker into a folder."""

import json
import subprocess
import sys
from dataclasses import replace
from functools import reduce
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from flint import fmpz_poly

from graphdb.errors import GraphdbError, InputError, TooLargeError
from graphdb.graphs.families import complete
from graphdb.graphs.graph import Graph
from graphdb.graphs.orbit_keys import OrbitKeys
from graphdb.graphs.quotient import Quotient
from graphdb.moran.exact.chain import MAX_STATES, build_chain
from graphdb.moran.exact.function import fixation_function
from graphdb.moran.exact.proof import Proof, prove_graph
from graphdb.moran.exact.series import series_recurrence
from graphdb.moran.orbits import find_orbits
from graphdb.moran.process.model import Model
from graphdb.moran.rational import fraction_text

CHECKER = Path(__file__).with_name("check.py")
MAX_ORDER = 12
# docs/certificates.md has the times that were measured near these limits.
MAX_DIGITS = 50_000_000
MAX_WORK = 10**10
_OPENING = b'{\n"format": "graphdb certificate 1"'


def _refuse_if_too_large(graph: Graph, model: Model) -> None:
    if graph.n > MAX_ORDER:
        raise TooLargeError(f"a certificate lists all 2^N states, so it takes at most {MAX_ORDER} vertices")
    recurrence = series_recurrence(chain := build_chain(graph, model))
    bits = len(chain) * (recurrence.degree + 1) * recurrence.height.bit_length()
    # Each word of the result takes one sweep of the recurrence.
    if bits * 0.3 > MAX_DIGITS or bits // 58 * sum(len(row.sources) for row in recurrence.rows) > MAX_WORK:
        raise TooLargeError(
            f"a certificate would take too long to write and check: it needs {len(chain):,} polynomials of degree up "
            f"to {recurrence.degree:,}, in up to {bits * 0.3 / 1e6:,.0f} MB"
        )


def _decimals(polynomial: fmpz_poly) -> list[str]:
    """Return the coefficients as decimal strings, since JSON's readers may round or refuse long numbers."""
    return [str(coefficient) for coefficient in polynomial.coeffs() or [0]]


def _solution_fields(graph: Graph, model: Model) -> dict[str, Any]:
    """Return the JSON fields with each state's orbit, and each orbit's chance to fix as polynomials in r."""
    found, recurrence = find_orbits(graph, MAX_STATES), series_recurrence(build_chain(graph, model))
    keys = OrbitKeys(Quotient(found.classes, graph.is_simple), found.classes.sizes)
    counts = [[sum(state >> v & 1 for v in twins) for twins in found.classes.vertices] for state in range(2**graph.n)]
    numbers = {key: number for number, key in enumerate(keys(found.counts))}
    orbits = [len(found), *map(numbers.get, keys(np.array(counts[1:-1], np.int16))), len(found) + 1]
    # The prover gives the function from any orbit, if it is also told the orbit of the complement.
    complements: dict[Any, Any] = dict(zip(orbits, reversed(orbits), strict=True))
    starts = (replace(recurrence, alone=orbit, all_but=complements[orbit], scale=1) for orbit in range(len(found)))
    functions = list(map(fixation_function, starts))
    common = reduce(lambda p, q: p * (q // p.gcd(q)), (function.bottom for function in functions))
    numerators = [_decimals(function.top * (common // function.bottom)) for function in functions]
    return {"orbits": orbits, "denominator": _decimals(common), "numerators": [*numerators, ["0"], _decimals(common)]}


def _certificate_json(graph: Graph, proof: Proof) -> bytes:
    """Return the JSON, with a line for each field and with the claim first."""
    content, factors = proof.delta.top.factor()
    fields = {
        "vertices": [str(graph.label(vertex)) for vertex in range(graph.n)],
        "arcs": [(parent, place, fraction_text(weight)) for parent, place, weight in graph.arcs()],
        "rule": proof.model.rule,
        "init": proof.model.init,
        "regime": proof.regime,
        "crossings": [(str(root.low), str(root.high)) for root in proof.crossings],
        "touches": [(str(root.low), str(root.high)) for root in proof.touches if root.high > 1],
        "delta_factors": [[str(content)], *(_decimals(factor) for factor, power in factors for _ in range(power))],
        "delta_denominator": _decimals(proof.delta.bottom),
        "complete": _solution_fields(complete(graph.n), proof.model),
        "solution": _solution_fields(graph, proof.model),
    }
    return _OPENING + "".join(f',\n"{name}": {json.dumps(value)}' for name, value in fields.items()).encode() + b"\n}\n"


def write_certificate(graph: Graph, model: Model, folder: Path) -> Proof:
    """Write certificate.json and check.py to the folder if a run of the check passes, else raise. Return the Proof."""
    _refuse_if_too_large(graph, model)
    try:
        checker, certificate = folder / "check.py", folder / "certificate.json"
        if checker.exists() and checker.read_bytes() != CHECKER.read_bytes():
            raise InputError(f"{checker} exists and is not this version's checker; choose another folder")
        if certificate.exists() and not certificate.read_bytes().startswith(_OPENING):
            raise InputError(f"{certificate} exists and is not one of graphdb's; choose another folder")
        proof = prove_graph(graph, model)
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".partial-", dir=folder) as draft:
            Path(draft, certificate.name).write_bytes(_certificate_json(graph, proof))
            Path(draft, checker.name).write_bytes(CHECKER.read_bytes())
            run = subprocess.run([sys.executable, "-I", "-S", checker.name], cwd=draft, capture_output=True, text=True)
            if run.returncode:
                raise GraphdbError(f"the certificate failed its own check, and was not kept: {run.stderr.strip()}")
            for path in (checker, certificate):
                Path(draft, path.name).replace(path)
    except OSError as error:
        raise InputError(f"cannot write a certificate into {folder}: {error.strerror or error}") from error
    return proof
