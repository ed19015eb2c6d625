"""This module lays out the chart of Δ against r, and magnifies it where a change of sign would be too small to see."""

import math
from itertools import groupby
from typing import Any

from graphdb.errors import InputError
from graphdb.explorer import wording
from graphdb.explorer.charts import Scale
from graphdb.explorer.study import Study
from graphdb.moran.regimes import regime_signs

_ACROSS, _UP = (86, 590), (316, 26)  # in pixels
_FLAT = 0.02  # a run that is lower than this share of the chart looks flat
_NARROW = 1.3  # a first run that ends before this r is too narrow on a logarithmic axis
_LEAST_KNEE = 1e-12  # smaller values have a certain sign, but no certain size


def _lowest_run(studies: list[Study]) -> float:
    """Return the least peak of |Δ| among the stretches of r > 1 with one sign, or infinity if there is none."""
    curves = ([point.delta for point in study.points if point.r > 1 and point.delta] for study in studies)
    heights = (max(map(abs, run)) for curve in curves for _, run in groupby(curve, lambda delta: delta > 0))
    return min(heights, default=math.inf)


def curve_chart(studies: list[Study], scale: str | None) -> dict[str, Any]:
    """Return in pixels the axes, all curves, and the first's sign bands and crossings. A `scale` of None picks one."""
    if scale not in (None, "linear", "magnified"):
        raise InputError(f"the scale must be linear or magnified, not {scale!r}")
    points = [point for study in studies for point in study.points]
    rs, deltas = [0.25, 10, *(float(point.r) for point in points)], [0, *(point.delta or 0 for point in points)]
    low, high, lowest_run = min(deltas), max(deltas), _lowest_run(studies)
    margin = 0.08 * (high - low) or 0.001
    x, y = Scale(min(rs), max(rs), *_ACROSS, is_logarithmic=True), Scale(low - margin, high + margin, *_UP)
    if scale == "magnified" or (scale is None and lowest_run < _FLAT * (high - low)):
        knee = max(min(lowest_run, margin) / 4, _LEAST_KNEE)
        y = Scale(2 * low - knee, 2 * high + knee, *_UP, knee=knee)
        first = min((root.r for study in studies for root in study.crossings), default=_NARROW)
        if first < _NARROW:
            x = Scale(x.low, x.high, *_ACROSS, is_logarithmic=True, knee=max(math.log(first), _LEAST_KNEE))
    lines = []
    for study in studies:
        corners = [(float(point.r), point.delta) for point in study.points if point.delta is not None]
        corners += [(root.r, 0) for root in study.crossings if root.r <= study.points[-1].r]
        lines.append(" ".join(f"{x(r)},{y(delta)}" for r, delta in sorted(corners)))
    main = studies[0]
    ends = [x(r) for r in (1, *(root.r for root in main.crossings), x.high)]
    bands = list(zip(regime_signs(main.proof.regime), ends, ends[1:], strict=False)) if main.proof else []
    marks = [(x(root.r), wording.crossing_text(root)) for root in main.crossings if root.r <= x.high]
    return {"x": x, "y": y, "lines": lines, "bands": bands, "marks": marks}
