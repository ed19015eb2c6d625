"""This module defines how a long call reports its progress. The base class is silent, apart from warnings."""

import warnings


class Progress:
    """A Progress is told how far a long call is, and ignores it. Subclass it to watch `build`, `verify` and others."""

    def start(self, label: str, total: int | None, done: int = 0, unit: str = "graphs") -> None:
        """Note that a stage begins. The total is an estimate for a shard, and None where it is unknown."""

    def advance(self, count: int) -> None:
        """Note that this many more items of the stage are done."""

    def note(self, text: str) -> None:
        """Note what the stage has found so far."""

    def finish(self) -> None:
        """Note that the stage has ended."""

    def warn(self, message: str) -> None:
        warnings.warn(message, stacklevel=2)


SILENT = Progress()
