"""Bytes to lines, whatever the encoding."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from graphdb.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = str.maketrans("", "", "\ufeff\u200b\x1a")


class Line(NamedTuple):
    source: str
    number: int
    text: str  # stripped, and not empty

    @property
    def place(self) -> str:
        return f"{self.source}, line {self.number}"

    @property
    def is_comment(self) -> bool:
        return self.text.startswith(("#", "%", "//"))


class _Rejoined(io.RawIOBase):
    """A stream with the bytes that were read to sniff it put back. Pipes cannot seek."""

    def __init__(self, head: bytes, rest: IO[bytes] | gzip.GzipFile) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self._head = self._head or self._rest.read(len(buffer)), b""
        buffer[: len(data)] = data
        return len(data)


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    return "utf-16-le" if head[1:2] == b"\0" else "utf-16-be" if head[:1] == b"\0" else "utf-8"


def read_lines(stream: IO[bytes] | gzip.GzipFile, source: str) -> Iterator[Line]:
    """Bytes that are not UTF-8 become lone surrogates: labels stay distinct, and graph6 refuses them."""
    try:
        head = stream.read(4)
        if head.startswith(b"\x1f\x8b"):
            stream = gzip.GzipFile(fileobj=io.BufferedReader(_Rejoined(head, stream)))
            head = stream.read(4)
        if head in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{source}: this is a workbook or an archive; save the sheet as CSV")
        text = io.TextIOWrapper(io.BufferedReader(_Rejoined(head, stream)), _encoding(head), "surrogateescape")
        for number, raw in enumerate(text, 1):
            line = Line(source, number, raw.translate(_INVISIBLE).strip())
            if "\0" in line.text:
                raise InputError(f"{line.place}: this is not text; it has a zero byte")
            if line.text:
                yield line
    except (OSError, EOFError, UnicodeError, zlib.error) as error:
        raise InputError(f"{source}: cannot be read: {error}") from error
