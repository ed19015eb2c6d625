"""The precision of a double, and the accuracy that every value is promised."""

import math

ROUNDOFF = 2.0**-53
SMALLEST_DOUBLE = math.ulp(0.0)
ABSOLUTE_ACCURACY = 1e-12
RELATIVE_ACCURACY = 1e-8
