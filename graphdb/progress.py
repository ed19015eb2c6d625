"""This module defines how a long call reports its progress. The base class is silent, apart from warnings."""

import warnings


class Progress:
    """A Progress is told how far a long call is, and ignores it. Subclass it to watch `build`, `verify` and others."""

    def start(self, label: str, total: int | None, done: int = 0, unit: str = "graphs") -> None:
        """Note that a stage of `total` items begins, `done` of them done already. `total` may be a guess, or None."""

    def advance(self, count: int) -> None:
        """Note that this many more items of the stage are done."""

    def note(self, text: str) -> None:
        """Note what the stage has found so far."""

    def finish(self) -> None:
        """Note that the stage has ended."""

    def warn(self, message: str) -> None:
        """Issue the message as a Python warning. Unlike the other methods, this one is not silent."""
        warnings.warn(message, stacklevel=2)


SILENT = Progress()
