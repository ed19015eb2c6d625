"""This module has the accuracy that every value is promised, and checks the arithmetic that it rests on."""

import os
import struct

from graphdb.errors import GraphdbError, InputError
from graphdb.kernels.binding import INSTRUCTION_SETS

ROUNDOFF = 2.0**-53
# From its bits, since math.ulp(0.0) gives 0 while subnormals are flushed.
SMALLEST_DOUBLE: float = struct.unpack("<d", (1).to_bytes(8, "little"))[0]
ABSOLUTE_ACCURACY = 1e-12
RELATIVE_ACCURACY = 1e-8
# Where no solver reaches those, a value within this is still given, with a warning.
USABLE_ACCURACY = 1e-9
SLOPE_ACCURACY = 1e-6  # of a proof by enclosure
SOLVER_CHOICES = ("auto", "exact", "float")


def check_float_mode() -> None:
    """Raise GraphdbError if some library has changed this thread's floating-point mode, as no bound would hold."""
    if not SMALLEST_DOUBLE + SMALLEST_DOUBLE > 0:  # the operands and the sum are subnormal
        raise GraphdbError(
            "this process flushes subnormal numbers to zero, so no error bound would hold; the usual cause is "
            "a library built with -ffast-math or -Ofast, so rebuild it without them or do not load it"
        )
    if not 1 + 0.5 * ROUNDOFF == 1 < 1 + 1.5 * ROUNDOFF:
        raise GraphdbError(
            "this process does not round to nearest, so no error bound would hold; "
            "some library in it has changed the rounding mode"
        )


def instruction_set() -> str:
    """Run `check_float_mode`, and return the name of this CPU's widest instruction set, or that in GRAPHDB_SIMD."""
    check_float_mode()  # every call of a float kernel passes here
    chosen = os.environ.get("GRAPHDB_SIMD") or next(iter(INSTRUCTION_SETS))
    if chosen not in INSTRUCTION_SETS:
        raise InputError(f"GRAPHDB_SIMD is {chosen!r}, but this CPU runs only {', '.join(INSTRUCTION_SETS)}")
    return chosen
