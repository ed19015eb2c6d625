"""The C extension. Everything else is declared in pyproject.toml."""

from glob import glob

from setuptools import Extension, setup

kernels = Extension(
    "graphdb.moran._kernels",
    sources=sorted(glob("graphdb/moran/kernels/*.c")),
    depends=sorted(glob("graphdb/moran/kernels/*.h")),
    # The error bounds assume IEEE arithmetic, so -ffast-math is switched off even if CFLAGS has it.
    extra_compile_args=["-O3", "-std=gnu11", "-fno-fast-math", "-ffp-contract=fast", "-Wall", "-Wextra"],
    py_limited_api=True,
)

setup(ext_modules=[kernels], options={"bdist_wheel": {"py_limited_api": "cp311"}})
