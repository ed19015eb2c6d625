"""This module reads fitness values and grids of them. They are exact rationals from the moment they are read."""

import operator
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from graphdb.errors import InputError

Number = Fraction | int | float | str | Decimal
Grid = tuple[Fraction, ...]

MAX_POINTS = 10_000
_LIMIT = Fraction(10) ** 100


def _comparing_floats_as_floats(relation: Callable[[Any, Any], bool]) -> Callable[[Fraction, Any], bool]:
    def compare(self: Fraction, other: Any) -> bool:
        return relation(float(self) if isinstance(other, float) else Fraction(self), other)

    return compare


class Fitness(Fraction):
    """A Fitness is an exact r. It compares with a float as its nearest double, so that `r == 1.1` finds 11/10.

    >>> Fitness(11, 10) == 1.1, Fitness(11, 10) < 1.1, Fitness(11, 10)
    (True, False, Fraction(11, 10))
    """

    __slots__ = ()
    __eq__, __lt__, __le__ = map(_comparing_floats_as_floats, (operator.eq, operator.lt, operator.le))  # type: ignore[assignment]
    __gt__, __ge__ = map(_comparing_floats_as_floats, (operator.gt, operator.ge))
    __hash__ = Fraction.__hash__

    def __repr__(self) -> str:
        return repr(Fraction(self))


def parse_fitness(value: Number) -> Fraction:
    """Return r as a Fraction, or raise InputError unless it is from 1e-100 to 1e100. A float is read as it prints.

    >>> parse_fitness("4/3"), parse_fitness(1.1)
    (Fraction(4, 3), Fraction(11, 10))
    """
    if isinstance(value, Fraction):
        fitness = Fraction(value)
    else:
        text = str(value).strip()
        try:
            if re.search(r"[eE][-+]?[0-9_]{5}", text):  # Fraction would expand the power
                raise ValueError
            fitness = Fraction(text)
        except (ValueError, ZeroDivisionError):
            raise InputError(f"r must be a finite decimal or fraction, such as 1.25 or 4/3, not {text!r}") from None
    if fitness <= 0:
        raise InputError(f"r must be greater than 0, not {value}")
    if not 1 / _LIMIT <= fitness <= _LIMIT:
        raise InputError("r must lie between 1e-100 and 1e100")
    return fitness


def _parse_range(text: str) -> list[Fraction]:
    try:
        start, stop, step = map(parse_fitness, text.split(":"))
    except ValueError:
        raise InputError(f"a range of r is START:STOP:STEP, all positive, as in 0.25:10:0.25, not {text!r}") from None
    if stop < start:
        raise InputError(f"the range {text!r} ends before it starts")
    count = (stop - start) // step + 1
    if count > MAX_POINTS:
        raise InputError(f"the range {text!r} has more than {MAX_POINTS:,} points")
    return [start + step * k for k in range(count)]


def parse_values(values: Number | Iterable[Number] | None) -> Grid:
    """Read values and START:STOP:STEP ranges, in their order, without repeats. None is the default grid.

    >>> [str(r) for r in parse_values("2,1:1.5:0.25")]
    ['2', '1', '5/4', '3/2']
    """
    if values is None:
        return DEFAULT_GRID
    if isinstance(values, str):
        values = values.split(",")
    elif not isinstance(values, Iterable):
        values = [values]
    points: list[Fraction] = []
    for item in values:
        points += _parse_range(item) if isinstance(item, str) and ":" in item else [parse_fitness(item)]
    if not points:
        raise InputError("give at least one value of r")
    return tuple(dict.fromkeys(points))


DEFAULT_GRID: Grid = parse_values("0.25:10:0.25")
