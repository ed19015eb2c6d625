"""This module makes the scales, ticks and colours that the templates draw with."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from graphdb.explorer.wording import number
from graphdb.store.density import Bins

# Blue and orange stay apart in colour blindness. Everywhere, blue is below Φ0 and orange above it.
BELOW_TO_ABOVE = ("#1d5fa8", "#8db8e0", "#ffffff", "#f5b26b", "#c4520a")
# Darkest for one graph, so that outliers stand out on white.
SPARSE_TO_DENSE = ("#1b0c41", "#3b528b", "#21918c", "#5ec962", "#fde725")
FEW_TO_ALL = ("#e5b8ea", "#a445b5", "#3d0a55")  # a regime's share of a cell, where it has any
NO_SHARE, UNKNOWN_SHARE = "#c9cdd4", "#e3b341"


def ramp_colour(stops: Sequence[str], share: float) -> str:
    """Return the colour at this share of the way along a ramp of colours.

    >>> ramp_colour(("#000000", "#ff8040"), 0.5)
    '#804020'
    """
    place = min(max(share, 0), 1) * (len(stops) - 1)
    index = min(int(place), len(stops) - 2)
    pairs = zip(bytes.fromhex(stops[index][1:]), bytes.fromhex(stops[index + 1][1:]), strict=True)
    return "#" + bytes(round(a + (b - a) * (place - index)) for a, b in pairs).hex()


@dataclass(frozen=True)
class Scale:
    """A Scale maps the values from `low` to `high` onto the pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float
    is_logarithmic: bool = False
    knee: float = 0  # if it is not 0, the scale is even up to this far from 0, or r = 1, and logarithmic beyond

    def _stretched(self, value: float) -> float:
        """Return the value after the logarithm and the magnification, if the scale has them."""
        plain = math.log(value) if self.is_logarithmic else value
        return math.asinh(plain / self.knee) if self.knee else plain

    def __call__(self, value: float) -> float:
        """Return the pixel of a value, to one decimal. A value outside the range gets the nearer end."""
        low, high, at = map(self._stretched, (self.low, self.high, value))
        return round(self.start + (self.end - self.start) * min(max((at - low) / (high - low), 0), 1), 1)

    def _magnified_ticks(self) -> list[float]:
        """Return round values for the ticks of a scale with a `knee`, leaving out any too near an earlier one."""
        steps = [sign * 10.0**-power for power in range(math.ceil(-math.log10(self.knee))) for sign in (1, -1)]
        values: list[float] = []
        if self.is_logarithmic:
            wanted, room = [1, *(1 + step for step in steps), *(10.0**power for power in range(-6, 7)), 0.5, 5], 48
        else:
            wanted, room = [0, *steps], 20
        for value in wanted:
            if self.low <= value <= self.high and all(abs(self(value) - self(other)) >= room for other in values):
                values.append(value)
        return values

    def ticks(self, column: str = "delta") -> list[tuple[float, str]]:
        """Return the pixel and text of each round tick. On a linear scale, an integer `column` gets whole ones."""
        if self.knee:
            values = self._magnified_ticks()
        elif self.is_logarithmic:
            powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            leads = (1, 1.5, 2, 3, 5, 7) if len(powers) <= 3 else (1, 2, 5) if len(powers) <= 5 else (1,)
            values = [lead * 10.0**power for power in powers[:: 1 + len(powers) // 12] for lead in leads]
        else:
            bins = Bins.covering(column, self.low, self.high, 9)
            steps = range(math.floor(self.low / bins.edge(1)), math.ceil(self.high / bins.edge(1)) + 1)
            values = list(map(bins.edge, steps))
        return [(self(value), number(value, 10)) for value in values if self.low <= value <= self.high]
