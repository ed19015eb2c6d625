"""This module computes the 95% intervals of a simulation."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np

from graphdb.arrays import Floats

_Z_95 = NormalDist().inv_cdf(0.975)
_Z_POWER = NormalDist().inv_cdf(0.8)


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """Return the ends of Wilson's 95% interval for the chance of a success.

    >>> [round(end, 4) for end in wilson_interval(81, 263)]
    [0.2553, 0.3662]
    """
    centre = successes + _Z_95**2 / 2
    radius = _Z_95 * math.sqrt(successes * (trials - successes) / trials + _Z_95**2 / 4)
    low, high = ((centre + side * radius) / (trials + _Z_95**2) for side in (-1, 1))
    return low if successes else 0.0, high if successes < trials else 1.0


def trials_needed(share: float, null: float) -> float:
    """Return how many trials make about four Wilson intervals in five leave out `null`, if `share` is the truth.

    >>> round(trials_needed(0.6, 0.5))
    194
    """
    if share == null:
        return math.inf
    root = (_Z_95 * math.sqrt(null * (1 - null)) + _Z_POWER * math.sqrt(share * (1 - share))) / (share - null)
    return root * root


@np.errstate(all="ignore")
def mean_interval(moments: Floats, shares: Floats) -> tuple[float | None, ...]:
    """Return the sum of some samples' means, weighted by `shares`, and the ends of its 95% Student's t interval.

    `moments` has for each sample its size, its sum and its sum of squares. A result that is not finite is None.

    >>> [round(x, 3) for x in mean_interval(np.array([[3.0, 12 + 13 + 14, 144 + 169 + 196]]), np.ones(1))]
    [13.0, 10.516, 15.484]
    """
    from scipy.special import stdtrit

    count, total, squares = moments.T
    mean = shares @ (total / count)
    variance = shares**2 @ (np.maximum(squares - total**2 / count, 0) / (count * (count - 1)))
    radius = stdtrit(count.min() - 1, 0.975) * np.sqrt(variance)
    return tuple(float(x) if np.isfinite(x) else None for x in (mean, np.maximum(mean - radius, 0), mean + radius))


def time_estimates(moments: Floats, start: Floats) -> dict[str, Any]:
    """Return an Estimate's time fields by name, from `moments` [starting class, lost or fixed] and `start` chances."""
    fixed, whole = moments[:, 1], np.ones(1)
    intervals = {
        "absorption_time": mean_interval(moments.sum(axis=(0, 1))[None], whole),
        "fixation_time": mean_interval(fixed.sum(axis=0)[None], whole),
        "fixation_time_unweighted": mean_interval(fixed[start > 0], start[start > 0]),
    }
    return {
        name + suffix: value
        for name, values in intervals.items()
        for suffix, value in zip(("", "_ci_low", "_ci_high"), values, strict=True)
    }
