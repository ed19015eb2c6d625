"""This module streams all connected graphs of an order, from nauty's geng or from the networkx atlas."""

from __future__ import annotations

import hashlib
import importlib.util
import os
import re
import shutil
import subprocess
import tempfile
import zlib
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, NamedTuple, TypeVar

from graphdb.errors import GraphdbError, InputError
from graphdb.graphs import graph6
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6

# OEIS A001349
CONNECTED_GRAPHS = dict(enumerate((1, 2, 6, 21, 112, 853, 11117, 261080, 11716571, 1006700565, 164059830476), start=2))
# OEIS A035512
STRONG_DIGRAPHS = dict(enumerate((1, 5, 83, 5048, 1047008), start=2))
MAX_ATLAS_ORDER = 7

Parsed = TypeVar("Parsed")

INSTALL_HINT = (
    "install it with `sudo apt-get install nauty`, `brew install nauty` or, in the graphdb checkout, "
    '`pip install ".[nauty]"`; or set GRAPHDB_GENG to its path'
)


def known_counts(directed: bool) -> dict[int, int]:
    """Return the number of connected graphs, or if `directed` of strongly connected digraphs, by order."""
    return STRONG_DIGRAPHS if directed else CONNECTED_GRAPHS


class Shard(NamedTuple):
    """A Shard is the share number `part` of `parts`, counted from 0, of the graphs of an order."""

    part: int
    parts: int

    def __str__(self) -> str:
        return f"{self.part}/{self.parts}"

    @classmethod
    def parse(cls, text: str) -> Shard:
        match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text.strip())
        if not match or int(match[1]) >= int(match[2]):
            raise InputError(f"a shard is I/K with I from 0 to K - 1, as in 0/8, not {text!r}")
        return cls(int(match[1]), int(match[2]))


WHOLE = Shard(0, 1)


def find_program(name: str, beside: Sequence[str] = ()) -> str | None:
    """Return a nauty program's path, or None. GRAPHDB_<NAME> decides if set; else the paths in `beside` come first."""
    variable = f"GRAPHDB_{name.upper()}"
    if chosen := os.environ.get(variable):
        if found := shutil.which(chosen):
            return found
        raise InputError(f"{variable} is {chosen!r}, which is not a program that can be run")
    wheel = importlib.util.find_spec("sage_wheels")
    in_wheel = [str(Path(folder, "bin", name)) for folder in (wheel and wheel.submodule_search_locations) or ()]
    return next(filter(None, map(shutil.which, [*beside, name, f"nauty-{name}", *in_wheel])), None)


def find_geng() -> str | None:
    """Return geng's path, or None if it is missing. Raises InputError if GRAPHDB_GENG names no program."""
    return find_program("geng")


def name_and_version(path: str) -> str:
    with suppress(OSError, subprocess.TimeoutExpired):
        done = subprocess.run([path, "--version"], stdin=subprocess.DEVNULL, capture_output=True, timeout=10)
        if version := re.search(rb"version ([0-9.]+)", done.stdout):
            return f"{Path(path).name} {version[1].decode()}"
    return f"{Path(path).name} (version unknown)"


def read_graph_lines(
    command: list[str], order: int, size: int, directed: bool = False, stdin: IO[bytes] | None = None
) -> Generator[list[str], None, None]:
    """Run geng or directg, and yield its lines in lists of up to `size`. A failure or bad line raises GraphdbError."""
    prefix, length = (b"&" if directed else b"") + bytes([63 + order]), graph6.data_length(order, directed)
    valid = re.compile(rb"(?:%s[?-~]{%d}\n)*" % (prefix, length))

    def parse(block: bytes) -> list[str] | None:
        return block.decode().split() if valid.fullmatch(block) else None

    return _read_parsed_blocks(command, order, size, parse, directed, stdin)


def _read_parsed_blocks(
    command: list[str],
    order: int,
    size: int,
    parse: Callable[[bytes], Parsed | None],
    directed: bool = False,
    stdin: IO[bytes] | None = None,
) -> Generator[Parsed, None, None]:
    """Run a program, and yield `parse` of each `size` lines. Raises GraphdbError if it fails or `parse` gives None."""
    block_bytes = size * (directed + graph6.data_length(order, directed) + 2)
    with tempfile.TemporaryFile() as messages:
        try:
            process = subprocess.Popen(
                command, stdin=stdin or subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=messages
            )
        except OSError as error:
            raise GraphdbError(f"cannot run {command[0]}: {error.strerror}") from error
        with process:
            assert process.stdout is not None
            try:
                while (block := process.stdout.read(block_bytes)) and (parsed := parse(block)) is not None:
                    yield parsed
                process.stdout.close()
                status = process.wait()
            finally:
                process.kill()
        if status or block:
            messages.seek(0)
            said = " ".join(messages.read(300).decode(errors="replace").split())
            name, kind = ("directg", "digraph6") if directed else ("geng", "graph6")
            problem = f"wrote a line that is not {kind}" if block else "stopped early"
            raise GraphdbError(
                f"{name} {problem} at order {order} (exit status {status}{': ' + said if said else ''}); "
                "run the same command again to resume"
            )


@dataclass(frozen=True)
class Enumerator:
    """An Enumerator lists the connected graphs of an order, with geng or else from the networkx atlas."""

    geng: str | None  # None for the atlas

    def require(self, order: int) -> None:
        """Raise GraphdbError if this order needs a program that is missing."""
        if self.geng is None and order > MAX_ATLAS_ORDER:
            raise GraphdbError(f"orders above {MAX_ATLAS_ORDER} need nauty's geng, which was not found: {INSTALL_HINT}")

    def describe(self) -> str:
        """Return geng's name and version, which it is run to find, or "networkx atlas"."""
        return "networkx atlas" if self.geng is None else name_and_version(self.geng)

    def split_fingerprint(self, order: int, shard: Shard) -> str:
        """Return a digest of how geng shards this order's sparsest graphs; "" for WHOLE, or for an order up to 7."""
        if shard == WHOLE or order <= MAX_ATLAS_ORDER:
            return ""
        digest = hashlib.sha256()
        for part in range(2):
            for lines in self._run_geng(order, [f"0:{order + 2}", f"{part}/3"], 10_000):
                digest.update("".join(lines).encode())
        return digest.hexdigest()[:16]

    def chunks(self, order: int, shard: Shard, size: int) -> Generator[list[str], None, None]:
        """Yield the graph6 strings of one shard of the connected graphs of this order, in lists of up to `size`."""
        if order > MAX_ATLAS_ORDER:
            yield from self._run_geng(order, [] if shard == WHOLE else [str(shard)], size)
            return
        # Sorting the canonical forms makes the small orders the same stream from either source.
        if self.geng is None:
            import networkx

            atlas = (graph for graph in networkx.graph_atlas_g() if len(graph) == order)
            graphs = [Graph.from_networkx(graph) for graph in atlas if networkx.is_connected(graph)]
        else:
            graphs = [graph6.decode(line) for lines in self._run_geng(order, [], 1000) for line in lines]
        names = sorted(set(map(canonical_graph6, graphs)))
        check_count(order, len(names))
        share = names[shard.part :: shard.parts]
        yield from (share[start : start + size] for start in range(0, len(share), size))

    def blocks(self, order: int, shard: Shard, parse: Callable[[bytes], Parsed | None]) -> list[Parsed]:
        """Return what `parse` makes of the bytes of each 4,096 lines of a shard. It gives None for malformed ones."""
        if order > MAX_ATLAS_ORDER:
            return list(_read_parsed_blocks([str(self.geng), "-cq", str(order), str(shard)], order, 4096, parse))
        blocks = ("".join(f"{name}\n" for name in names).encode() for names in self.chunks(order, shard, 4096))
        return [parsed for parsed in map(parse, blocks) if parsed is not None]

    def _run_geng(self, order: int, arguments: list[str], size: int) -> Generator[list[str], None, None]:
        assert self.geng is not None
        return read_graph_lines([self.geng, "-cq", str(order), *arguments], order, size)


def stream_digest(names: list[str], before: int = 0) -> int:
    """Return the CRC-32 of these graph6 strings, continued from `before`, the CRC-32 of all earlier ones."""
    return zlib.crc32("".join(names).encode(), before)


def other_geng_error(path: Path, order: int) -> InputError:
    """Return the error for a resumed build whose geng lists the graphs otherwise than the first one did."""
    return InputError(
        f"this geng gives a different stream of order {order} from the one that began {path}; "
        "point GRAPHDB_GENG at that one (`graphdb info` names it), or use another --db"
    )


def check_count(order: int, count: int, directed: bool = False) -> None:
    """Raise GraphdbError unless `count` is the known number of connected graphs, or strongly connected digraphs."""
    if count != (known := known_counts(directed)[order]):
        what = (
            f"directg gave {count:,} strongly connected digraphs"
            if directed
            else f"geng gave {count:,} connected graphs"
        )
        raise GraphdbError(f"{what} of order {order}, but there are {known:,}; the order is not marked complete")
