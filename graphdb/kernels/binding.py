"""This module calls the kernels through cffi. kernels.h declares them, and says what each array holds."""

from typing import Any

from graphdb.kernels._compiled import ffi, lib

# The floating-point kernels for each instruction set that this CPU runs, by its name, the widest first.
INSTRUCTION_SETS = {ffi.string(path.name).decode(): path for path in lib.paths if path and path.supported()}
# The buffer formats that suit each type of C. Every struct that a kernel takes an array of is made of doubles.
_FORMATS = {"int32_t": "i", "int64_t": "lq", "uint8_t": "B", "uint32_t": "I", "uint64_t": "LQ"}


def _as_c(kind: Any, value: Any) -> Any:
    """Return an array as a pointer of this C type, or raise TypeError. None gives NULL; a number stays as it is."""
    if kind.kind != "pointer":
        return value
    if value is None:
        return ffi.NULL
    if (given := memoryview(value).format) not in _FORMATS.get(kind.item.cname, "d"):
        raise TypeError(f"a kernel takes {kind.cname} here, not an array of the format {given!r}")
    return ffi.from_buffer(ffi.getctype(kind.item, "[]"), value)


def run_kernel(kernel: Any, *arguments: Any, **job: Any) -> int:
    """Call a kernel with its `arguments`, or with the fields of the one `job` struct that it takes.

    Other threads run meanwhile. The result is the kernel's own, but a negative one raises MemoryError.
    """
    kinds = ffi.typeof(kernel).args
    if job:
        # The struct holds bare addresses, so `fields` must live until the kernel returns.
        fields = {name: _as_c(field.type, job[name]) for name, field in kinds[0].item.fields}
        result = kernel(ffi.new(kinds[0], fields))
    else:
        result = kernel(*map(_as_c, kinds, arguments))
    if result < 0:
        raise MemoryError
    return result
