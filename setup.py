"""The C extensions. Everything else is declared in pyproject.toml."""

from glob import glob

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

extensions = [
    Extension(
        f"graphdb.{folder}.{name}",
        sources=sorted(glob(f"graphdb/{folder}/**/*.c", recursive=True)),
        depends=sorted(glob(f"graphdb/{folder}/**/*.h", recursive=True)),
        extra_compile_args=[*IEEE, *OTHER_FLAGS],
        extra_link_args=IEEE_AT_LINKING,
        py_limited_api=True,
    )
    for folder, name in (("graphs", "_labelling"), ("moran", "_kernels"))
]


class BuildWithPlainNames(build_ext):
    """Python 3.15 adds the platform to an extension's file name, and earlier versions do not look for that name."""

    def get_ext_filename(self, fullname: str) -> str:
        return fullname.replace(".", "/") + ".abi3.so"


setup(
    ext_modules=extensions,
    cmdclass={"build_ext": BuildWithPlainNames},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
