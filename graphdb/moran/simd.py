"""The choice of instruction set."""

import os

from graphdb.errors import InputError
from graphdb.moran import _kernels
from graphdb.moran.precision import check_float_mode


def instruction_set() -> str:
    """Return the widest instruction set that this CPU runs, unless GRAPHDB_SIMD names another."""
    check_float_mode()  # every call of a float kernel passes here
    available = _kernels.instruction_sets()
    chosen = os.environ.get("GRAPHDB_SIMD") or available[0]
    if chosen not in available:
        raise InputError(f"GRAPHDB_SIMD is {chosen!r}, but this CPU runs only {', '.join(available)}")
    return chosen
