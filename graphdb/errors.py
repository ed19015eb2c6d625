"""This module defines the errors that graphdb raises on purpose. Each message is one line meant for the user."""

import importlib
import operator
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

ILLEGAL_INSTRUCTION = (
    "a compiled library uses an instruction that this CPU lacks. The usual cause is a pynauty that was compiled on "
    "another CPU, as pip's cache can hold; mend it with `enable_generic=yes pip install --force-reinstall "
    "--no-cache-dir --no-binary pynauty pynauty==2.8.8.1` (see docs/install.md)"
)


class GraphdbError(Exception):
    """Something failed. The message is the `cause`, and then any `advice`, which may name a command or an option."""

    def __init__(self, cause: object = "", *, advice: str = "") -> None:
        super().__init__(f"{cause}; {advice}" if advice else cause)
        self.cause, self.advice = str(cause), advice


class InputError(GraphdbError, ValueError):
    """An argument, a graph or a file cannot be used."""


class TooLargeError(InputError):
    """The graph is past the limits of the method that was asked for."""


class InputWarning(UserWarning):
    """A file was read in a way that its author should know of."""


@contextmanager
def located(place: str | None) -> Iterator[None]:
    """Raise an InputError of the block anew, with `place` and any line number before its message. None adds nothing."""
    try:
        yield
    except InputError as error:
        if place is None:
            raise
        place += f", line {line}" if (line := getattr(error, "line", 0)) else ""
        kind = TooLargeError if isinstance(error, TooLargeError) else InputError
        raise kind(f"{place}: {error.cause}", advice=error.advice) from None


def whole_number(value: Any, what: str) -> int:
    """Return an integer as a Python int, or raise InputError. NumPy's overflow in shifts, and bind as bytes in SQL."""
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{what} must be a whole number, not {value!r}") from None


def import_extra(module: str, extra: str) -> ModuleType:
    """Import and return an optional module, or raise a GraphdbError that says to install graphdb's `extra`."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise GraphdbError(
            f'this needs {module.partition(".")[0]}: run pip install ".[{extra}]" in the graphdb checkout'
        ) from error


def counted(count: int, noun: str = "graph") -> str:
    """Return the count with its noun, in the singular or the plural.

    >>> counted(1), counted(1200, "row")
    ('1 graph', '1,200 rows')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def warn_caller(messages: Iterable[str], category: type[Warning] = UserWarning) -> None:
    """Issue each distinct warning at the user's own line, since Python shows a warning only once for each line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("graphdb."):
        frame, level = frame.f_back, level + 1
    for message in dict.fromkeys(messages):
        warnings.warn(message, category, stacklevel=level)
