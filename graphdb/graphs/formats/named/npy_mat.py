"""This module reads NumPy's .npy and MATLAB's .mat files."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy
from numpy.lib import format as npy

from graphdb.errors import InputError
from graphdb.graphs.formats.draft import Draft
from graphdb.graphs.formats.limits import MAX_BYTES, check_counts, check_input_size
from graphdb.graphs.formats.python_objects import draft_from_array
from graphdb.graphs.formats.text import parsing

# The codes of MAT-files, for the kinds of element and the classes of array.
_MATRIX, _COMPRESSED = 14, 15
_PLAIN = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_CELL, _STRUCT, _SPARSE, _DENSE = 1, 2, 5, range(6, 16)
_HEADER_SIZE, _COMPLEX_FLAG, _MAX_DEPTH = 128, 0x800, 10


def _matrix_drafts(array: Any, form: str, name: str, axis: int) -> Iterator[Draft]:
    """Yield the draft of a matrix, or of each in a 3-D stack, which runs along `axis` unless the shape shows."""
    if array.ndim == 3:
        ends = [end for end, (a, b) in ((0, array.shape[1:]), (2, array.shape[:2])) if a == b]
        for count, layer in enumerate(numpy.moveaxis(array, ends[0] if len(ends) == 1 else axis, 0), 1):
            yield from _matrix_drafts(layer, form, f"{name} matrix {count}".strip(), axis)
        return
    check_counts(edges=array.nnz if hasattr(array, "nnz") else int(numpy.count_nonzero(array)))
    yield draft_from_array(array, form, name)


def read_npy(data: bytes) -> Iterator[Draft]:
    with parsing("NumPy .npy"), warnings.catch_warnings(action="ignore"):
        stream = io.BytesIO(data)
        read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        if dtype.kind not in "biuf":
            raise InputError(f"the .npy file holds {dtype.name}, not real numbers; pickles are never loaded")
        if math.prod(shape) * dtype.itemsize != len(data) - stream.tell():
            raise InputError(f"the .npy file does not have the size of one array of the shape {shape}")
        array = numpy.load(io.BytesIO(data), allow_pickle=False)
    return _matrix_drafts(array, "NumPy array", "", 0)


def _mat_elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while data:
        kind, size = struct.unpack_from(order + "II", data)
        start, end = 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # up to four bytes, packed into the tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, 4, 8
        if start + size > min(end, len(data)):
            raise ValueError("it is truncated")
        yield kind, data[start : start + size]
        data = data[end:]


def _pack_mat_element(kind: int, body: bytes | memoryview, order: str) -> bytes:
    return struct.pack(order + "II", kind, len(body)) + body + bytes(-len(body) % 8)


def _check_sparse(parts: list[tuple[int, memoryview]], order: str, rows: int, columns: int) -> None:
    """Refuse a sparse matrix with damaged indices, which SciPy 1.15 and 1.16 would follow out of bounds."""
    indices, starts = (numpy.frombuffer(part, order + _PLAIN[kind]) for kind, part in parts[3:5])
    starts = starts[: columns + 1]
    is_ordered = len(starts) == columns + 1 and starts[0] == 0 and (starts[1:] >= starts[:-1]).all()
    used = indices[: int(starts[-1])] if is_ordered else indices
    if not (is_ordered and len(used) == starts[-1] and ((used >= 0) & (used < rows)).all()):
        raise ValueError("a sparse matrix in it is damaged")


def _square_arrays(body: memoryview, order: str, depth: int = 0) -> Iterator[bytes]:
    """Yield the square arrays of numbers in a variable, also in its cells and fields, each as a variable named A.

    SciPy trusts the codes in a file, and can crash on wrong ones, so it is given nothing else.
    """
    parts = list(_mat_elements(body, order))
    flags = struct.unpack_from(order + "I", parts[0][1])[0] if parts else 0
    array_class = flags & 0xFF
    if array_class in (_CELL, _STRUCT) and depth < _MAX_DEPTH:
        for kind, part in parts:
            yield from _square_arrays(part, order, depth + 1) if kind == _MATRIX else ()
    if array_class != _SPARSE and array_class not in _DENSE:
        return
    rows, columns, *layers = struct.unpack(f"{order}{len(parts[1][1]) // 4}I", parts[1][1])
    if columns < 2 or columns not in (rows, *layers) or layers[1:]:
        return
    if flags & _COMPLEX_FLAG:
        raise InputError("the entries of an adjacency matrix are real numbers, not complex")
    is_whole = len(parts) == (6 if array_class == _SPARSE else 4) and len(parts[0][1]) == 8
    if not is_whole or any(kind not in _PLAIN for kind, _ in parts):
        raise ValueError("an array in it is damaged")
    if array_class == _SPARSE:
        _check_sparse(parts, order, rows, columns)
    parts[2] = (1, memoryview(b"A"))
    yield _pack_mat_element(_MATRIX, b"".join(_pack_mat_element(kind, part, order) for kind, part in parts), order)


def _decompressed_mat_variables(data: bytes, order: str) -> Iterator[memoryview]:
    size = 0
    for kind, body in _mat_elements(memoryview(data)[_HEADER_SIZE:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, MAX_BYTES + 1 - size)
            check_input_size(size := size + len(unpacked))
            kind, body = next(_mat_elements(memoryview(unpacked), order))
        if kind == _MATRIX:
            yield body


def read_mat(data: bytes) -> Iterator[Draft]:
    from scipy.io import loadmat

    order = "<" if data[_HEADER_SIZE - 2 : _HEADER_SIZE] == b"IM" else ">"
    found = []
    with parsing("MATLAB .mat"), warnings.catch_warnings(action="ignore"):
        for body in _decompressed_mat_variables(data, order):
            for count, square in enumerate(squares := list(_square_arrays(body, order)), 1):
                array = loadmat(io.BytesIO(data[:_HEADER_SIZE] + square))["A"]
                name = bytes(next(islice(_mat_elements(body, order), 2, None))[1]).decode(errors="replace")
                found.append((f"{name}{{{count}}}" if squares[1:] else name, array))
    if not found:
        raise InputError("the .mat file holds no square matrix; save a graph G as A = adjacency(G, 'weighted')")
    for name, array in found:
        yield from _matrix_drafts(array, "MATLAB matrix", name if len(found) > 1 else "", 2)
