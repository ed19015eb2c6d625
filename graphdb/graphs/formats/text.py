"""This module turns bytes into lines, whatever their compression and their encoding."""

import codecs
import importlib
import io
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, takewhile
from types import SimpleNamespace
from typing import IO, NamedTuple

from graphdb.errors import InputError, TooLargeError
from graphdb.graphs.formats.limits import MAX_LINE, within_size_limits

COMMENT_MARKS = ("#", "%", "//")
_BLOCK = 1 << 16
_COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)", "lzma": rb"\xfd7zXZ\0"}
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")


class LineError(InputError):
    """This error is a fault in one line of a file. `located` puts the file and the line before its message."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


@contextmanager
def parsing(form: str) -> Iterator[None]:
    """Turn the many kinds of error that a library raises for a damaged file into an InputError."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        detail = f"{error} is missing" if isinstance(error, KeyError) else str(error).partition("\n")[0]
        raise InputError(f"not valid {form}: {detail[:200]}") from error


class Line(NamedTuple):
    number: int
    text: str  # stripped, and not empty


def read_blocks(stream: IO[bytes]) -> Iterator[bytes]:
    """Yield the bytes as they arrive, with any gzip, bz2 or xz unpacked. The first block has up to 16 bytes."""
    try:
        head, packed = io.BytesIO(block := stream.read(16)), stream
        if module := next((module for module, magic in _COMPRESSIONS.items() if re.match(magic, block)), None):
            rejoined = SimpleNamespace(read=lambda size: head.read(size) or packed.read(size))  # pipes cannot seek
            stream = importlib.import_module(module).open(rejoined)
            block = stream.read(16)
        while block:
            yield block
            block = getattr(stream, "read1", stream.read)(_BLOCK)
    except Exception as error:  # each compression has its own
        raise InputError(f"cannot be read: {error}") from error


def decode_blocks(head: bytes, blocks: Iterable[bytes]) -> Iterator[str]:
    """Yield `head` and `blocks` as chunks of whole lines, and refuse non-text. Stray bytes become surrogates."""
    encoding = json.detect_encoding(head).removesuffix("-sig")  # by its mark, or by where the zero bytes are
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("surrogateescape"), True)
    pending, length, number = [""], 0, 1
    for block in chain([head], blocks, [b""]):
        try:
            text = _INVISIBLE.sub("", decoder.decode(block, final=not block)) + ("" if block else "\n")
        except UnicodeError as error:
            raise InputError(f"cannot be read: {error}") from None
        if "\0" in text:
            raise LineError(number + text.count("\n", 0, text.index("\0")), "this is not text; it has a zero byte")
        lines, newline, rest = text.rpartition("\n")
        if length + (text.index("\n") if newline else len(text)) > MAX_LINE:
            raise TooLargeError(f"line {number} is longer than {MAX_LINE // 10**6} MB, the most that graphdb reads")
        if newline:
            yield "".join([*pending, lines, newline])
            pending, length, number = [], 0, number + text.count("\n")
        pending.append(rest)
        length += len(rest)


def split_lines(chunks: Iterable[str]) -> Iterator[Line]:
    """Yield the lines that are not blank, stripped and numbered. Each chunk must hold whole lines."""
    lines = chain.from_iterable(chunk.removesuffix("\n").split("\n") for chunk in chunks)
    return (Line(number, text) for number, text in enumerate(map(str.strip, lines), 1) if text)


class Text:
    """A Text holds a whole file. Bytes that are not UTF-8 are spelt as \\xe9, so that labels stay distinct."""

    def __init__(self, chunks: Iterable[str], suffix: str = "") -> None:
        self.suffix = suffix
        self.chunks = [
            chunk if chunk.isascii() else chunk.encode(errors="surrogateescape").decode(errors="backslashreplace")
            for chunk in within_size_limits(chunks)
        ]

    def whole(self) -> str:
        return "".join(self.chunks)

    def lines(self) -> Iterator[Line]:
        return split_lines(self.chunks)

    def top_comments(self) -> str:
        return "\n".join(takewhile(lambda text: text.startswith(COMMENT_MARKS), (text for _, text in self.lines())))

    def data(self) -> Iterator[Line]:
        """Yield the lines that are no comments."""
        return (line for line in self.lines() if not line.text.startswith(COMMENT_MARKS))


def quoted(names: Iterable[str]) -> str:
    """Return up to twelve distinct names, cut to 40 characters, quoted and joined by commas; "..." marks more."""
    shown = [repr(name[:40]) for name in dict.fromkeys(names)]
    return ", ".join(shown[:12]) + (", ..." if len(shown) > 12 else "")
