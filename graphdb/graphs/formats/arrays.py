"""NumPy's .npy and MATLAB's .mat files."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

from graphdb.errors import InputError
from graphdb.graphs.formats.draft import Draft
from graphdb.graphs.formats.limits import MAX_BYTES, check_counts, check_size
from graphdb.graphs.formats.objects import from_array
from graphdb.graphs.formats.text import parsing

# The codes of MAT-files, for the kinds of element and the classes of array.
_MATRIX, _COMPRESSED, _PLAIN = 14, 15, {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _SPARSE, _READABLE = 1, 2, 5, {1, 2, *range(4, 16)}
_HEADER_SIZE, _COMPLEX_FLAG, _MAX_DEPTH = 128, 0x800, 10


def _matrices(array: Any, form: str, name: str, axis: int) -> Iterator[Draft]:
    """One matrix, or a stack along whichever end leaves squares; `axis` if both do."""
    import numpy

    if array.ndim == 3:
        ends = [end for end, (a, b) in ((0, array.shape[1:]), (2, array.shape[:2])) if a == b]
        for count, layer in enumerate(numpy.moveaxis(array, ends[0] if len(ends) == 1 else axis, 0), 1):
            yield from _matrices(layer, form, f"{name} matrix {count}".strip(), axis)
        return
    check_counts(edges=array.nnz if hasattr(array, "nnz") else int(numpy.count_nonzero(array)))
    draft = from_array(array, form)
    draft.part = name
    yield draft


def read_npy(data: bytes) -> Iterator[Draft]:
    import numpy
    from numpy.lib import format as npy

    with parsing("NumPy .npy"), warnings.catch_warnings(action="ignore"):
        stream = io.BytesIO(data)
        read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        if dtype.kind not in "biuf":
            raise InputError(f"the .npy file holds {dtype.name}, not real numbers; pickles are never loaded")
        if math.prod(shape) * dtype.itemsize != len(data) - stream.tell():
            raise InputError(f"the .npy file does not have the size of one array of the shape {shape}")
        array = numpy.load(io.BytesIO(data), allow_pickle=False)
    return _matrices(array, "NumPy array", "", 0)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while data:
        kind, size = struct.unpack_from(order + "II", data)
        start, end = 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # up to four bytes, packed into the tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, 4, 8
        if start + size > min(end, len(data)):
            raise ValueError("it is truncated")
        yield kind, data[start : start + size]
        data = data[end:]


def _is_readable(body: memoryview, order: str, depth: int = 0) -> bool:
    """SciPy trusts the codes and sizes in a file, and can crash on wrong ones. Objects are passed over."""
    if not body:
        return depth > 0
    parts = list(_elements(body, order))
    (flags, _), kinds = struct.unpack(order + "II", parts[0][1]), [kind for kind, _ in parts]
    if (array_class := flags & 0xFF) not in _READABLE or depth > _MAX_DEPTH:
        return False
    count = math.prod(struct.unpack(f"{order}{len(parts[1][1]) // 4}I", parts[1][1]))
    plain = {_CELL: 3, _STRUCT: 5}.get(array_class) or (6 if array_class == _SPARSE else 4) + bool(
        flags & _COMPLEX_FLAG
    )
    holds_arrays = array_class in (_CELL, _STRUCT)
    is_whole = (
        len(parts) - plain >= count * bool(parts[plain:] or array_class == _CELL)
        if holds_arrays
        else len(parts) == plain
    )
    if not (is_whole and set(kinds[:plain]) <= _PLAIN and set(kinds[plain:]) <= {_MATRIX}) or (
        array_class != _SPARSE and count > len(body)
    ):
        raise ValueError("an array in it is damaged")
    return all(_is_readable(part, order, depth + 1) for _, part in parts[plain:])


def _checked(data: bytes) -> bytes:
    """The file unpacked, with only the variables that SciPy can read safely."""
    order = "<" if data[_HEADER_SIZE - 2 : _HEADER_SIZE] == b"IM" else ">"
    kept, size = [data[:_HEADER_SIZE]], 0
    for kind, body in _elements(memoryview(data)[_HEADER_SIZE:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, MAX_BYTES + 1 - size)
            check_size(size := size + len(unpacked))
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind == _MATRIX and _is_readable(body, order):
            kept += [struct.pack(order + "II", kind, len(body)), bytes(body)]
    return b"".join(kept)


def _squares(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    """Those in cells and structures too."""
    if value.dtype.names:
        for field in value.dtype.names:
            yield from _squares(value[field], f"{name}.{field}")
    elif value.dtype.kind == "O":
        for count, item in enumerate(value.ravel("F"), 1):
            if hasattr(item, "dtype"):
                yield from _squares(item, f"{name}{{{count}}}" if value.size > 1 else name)
    elif (
        value.ndim in (2, 3)
        and value.shape[1] > 1
        and value.shape[1] in (value.shape[0], value.shape[-1] * (value.ndim == 3))
    ):
        if hasattr(value, "check_format"):
            value.check_format(full_check=True)
        yield name, value


def read_mat(data: bytes) -> Iterator[Draft]:
    from scipy.io import loadmat

    with parsing("MATLAB .mat"), warnings.catch_warnings(action="ignore"):
        variables = loadmat(io.BytesIO(_checked(data)))
        found = [pair for name, value in variables.items() if name[:2] != "__" for pair in _squares(value, name)]
    if not found:
        raise InputError("the .mat file holds no square matrix; save a graph G as A = adjacency(G, 'weighted')")
    for name, array in found:
        yield from _matrices(array, "MATLAB matrix", name if len(found) > 1 else "", 2)
