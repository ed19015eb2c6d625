"""This module streams all strongly connected digraphs of an order, from nauty's directg."""

import hashlib
import tempfile
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, compress, islice
from pathlib import Path

from graphdb.errors import GraphdbError
from graphdb.graphs.batch import Batch
from graphdb.graphs.geng import INSTALL_HINT, WHOLE, Enumerator, Shard, find_program, name_and_version, read_graph_lines


def _strongly_connected(digraph6_strings: list[str]) -> list[str]:
    return list(compress(digraph6_strings, Batch.from_graph6(digraph6_strings).strongly_connected()))


@dataclass(frozen=True)
class DigraphEnumerator(Enumerator):
    """This lists digraphs with directg, which orients each connected graph in every way. A shard takes every K-th."""

    @property
    def directg(self) -> str:
        geng = Path(self.geng or "geng")
        beside_geng = [str(geng.with_name(geng.name.replace("geng", "directg")))] if "geng" in geng.name else []
        found = find_program("directg", beside_geng)
        if found is None:
            hint = INSTALL_HINT.replace("GENG", "DIRECTG")
            raise GraphdbError(f"digraphs need nauty's directg, which was not found: {hint}")
        return found

    def require(self, order: int) -> None:
        """Raise GraphdbError if directg is missing, whatever the order."""
        self.describe()

    def describe(self) -> str:
        return f"{super().describe()} and {name_and_version(self.directg)}"

    def split_fingerprint(self, order: int, shard: Shard) -> str:
        """Return a digest of the sequence of the digraphs of order 5, whatever `order` is; "" for the WHOLE shard."""
        if shard == WHOLE:
            return ""
        return hashlib.sha256(str(list(self.chunks(5, WHOLE, 10_000))).encode()).hexdigest()[:16]

    def chunks(self, order: int, shard: Shard, size: int) -> Generator[list[str], None, None]:
        with tempfile.TemporaryFile() as graphs:
            graphs.writelines(f"{name}\n".encode() for names in super().chunks(order, WHOLE, 1000) for name in names)
            graphs.seek(0)
            with closing(read_graph_lines([self.directg, "-q"], order, 4096, directed=True, stdin=graphs)) as blocks:
                share = islice(chain.from_iterable(map(_strongly_connected, blocks)), shard.part, None, shard.parts)
                yield from iter(lambda: list(islice(share, size)), [])
