"""The C extension. Everything else is declared in pyproject.toml."""

from glob import glob
from pathlib import Path

from cffi import FFI
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# The error bounds assume IEEE arithmetic. These come after CFLAGS and LDFLAGS, and undo -Ofast, -ffast-math and
# -funsafe-math-optimizations.
IEEE = ["-O3", "-fno-fast-math"]
# Given to the linker, any of those adds code that flushes subnormals in the whole process, and the last needs its own
# undoing. The compiler must not get that: under it, clang 14 fuses no multiply-add.
IEEE_AT_LINKING = [*IEEE, "-fno-unsafe-math-optimizations"]
# Python's own flags make signed integers wrap, which slows the kernels' index arithmetic.
OTHER_FLAGS = ["-std=gnu11", "-ffp-contract=fast", "-fno-wrapv", "-Wall", "-Wextra"]

PACKAGE = Path(__file__).resolve().parent / "graphdb"
# What Python may call. Each header needs those before it.
HEADERS = ["moran/enclosure/walk.h", "moran/pencil/kernel/job.h", "kernels/kernels.h"]

kernels = Extension(
    "graphdb.kernels._compiled",
    sources=sorted(glob("graphdb/**/*.c", recursive=True)),
    depends=sorted(glob("graphdb/**/*.h", recursive=True)),
    include_dirs=[str(PACKAGE / "kernels")],
    extra_compile_args=[*IEEE, *OTHER_FLAGS],
    extra_link_args=IEEE_AT_LINKING,
    py_limited_api=True,
)


def write_binding(path: Path) -> None:
    """Write the C that lets Python call the kernels. cffi reads only declarations, so other lines are left out."""
    lines = [line for header in HEADERS for line in (PACKAGE / header).read_text("utf-8").splitlines()]
    ffi = FFI()
    ffi.cdef("\n".join(line for line in lines if not line.startswith(("#", "static inline"))))
    ffi.set_source(kernels.name, '#include "kernels.h"')
    path.parent.mkdir(parents=True, exist_ok=True)
    ffi.emit_c_code(str(path))


class BuildKernels(build_ext):
    def build_extension(self, extension: Extension) -> None:
        write_binding(binding := Path(self.build_temp, "binding.c"))
        extension.sources = sorted({*extension.sources, str(binding)})
        super().build_extension(extension)

    def get_ext_filename(self, fullname: str) -> str:
        """Leave out the platform, which Python 3.15 adds, since earlier versions do not look for such a name."""
        return fullname.replace(".", "/") + ".abi3.so"


setup(
    ext_modules=[kernels],
    cmdclass={"build_ext": BuildKernels},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
