"""The errors that graphdb raises on purpose. Each message is one line meant for the user."""

import importlib
from types import ModuleType


class GraphdbError(Exception):
    """Something failed that was not the input's fault."""


class InputError(GraphdbError, ValueError):
    """An argument, a graph or a file cannot be used."""


class TooLargeError(InputError):
    """The graph is past the limits of the method that was asked for."""


class InputWarning(UserWarning):
    """A file was read in a way that its author should know of."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise GraphdbError(
            f'this needs {module.partition(".")[0]}: run pip install ".[{extra}]" in the graphdb checkout'
        ) from error
