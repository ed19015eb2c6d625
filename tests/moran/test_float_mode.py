"""The processor's floating-point mode, really changed."""

import ctypes
import os
import platform
import shlex
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

import graphdb
from graphdb.kernels.binding import lib
from graphdb.moran.precision import check_float_mode
from tests.helpers import ROOT

SOURCE = """
#include <xmmintrin.h>
unsigned get(void) { return _mm_getcsr(); }
void set(unsigned mode) { _mm_setcsr(mode); }
"""
# Bits of MXCSR, from Intel's manual.
MODES = [(0x8000, "subnormal"), (0x0040, "subnormal"), (0x2000, "nearest"), (0x4000, "nearest"), (0x6000, "nearest")]


@pytest.fixture(scope="module")
def float_mode(tmp_path_factory):
    if platform.machine() != "x86_64":
        pytest.skip("this sets a register of x86")
    path = tmp_path_factory.mktemp("mode") / "mode.so"
    compiler = shlex.split(os.environ.get("CC", "cc"))
    subprocess.run([*compiler, "-shared", "-fPIC", "-xc", "-", "-o", path], input=SOURCE, text=True, check=True)
    register = ctypes.CDLL(str(path))

    @contextmanager
    def changed(bits):
        register.set((before := register.get()) | bits)
        try:
            yield
        finally:
            register.set(before)

    return changed


@pytest.mark.parametrize(("bits", "words"), MODES)
def test_no_bound_is_given_in_another_mode(float_mode, bits, words):
    assert graphdb.solve("ell:6", 2)[0].sign == -1
    for graph, r in (("ell:6", 2), ("star:200", "0.01")):  # floats, and an exact value that is rounded
        with pytest.raises(graphdb.GraphdbError, match=words), float_mode(bits):
            graphdb.solve(graph, r)
    check_float_mode()


KERNEL_NAMES = [name for name in dir(lib) if name.islower()]

PROBE = """
#ifdef __FAST_MATH__
#error fast math
#endif
volatile double one = 1, huge = 0x1p60, near_one = 1 + 0x1p-30, its_square = 1 + 0x1p-29;
int keeps_the_order(void) { double a = one, b = huge; return (a + b) - b == 0; }
#ifdef __x86_64__
__attribute__((target("fma"))) static int fused(void) { double a = near_one; return a * a - its_square == 0x1p-60; }
int fuses(void) { return !__builtin_cpu_supports("fma") || fused(); }
#else
int fuses(void) { return 1; }
#endif
"""


@pytest.mark.parametrize("compiler", [name for name in ("cc", "clang") if shutil.which(name)])
def test_the_build_undoes_fast_math_and_still_fuses(tmp_path, compiler):
    """setup.py's own arguments, on a module that is quick to compile."""
    (kernels := tmp_path / "graphdb" / "kernels").mkdir(parents=True)
    (kernels / "probe.c").write_text(PROBE + f"char {', '.join(KERNEL_NAMES)};")  # the binding only has to load
    flags = dict.fromkeys(("CFLAGS", "LDFLAGS"), "-Ofast -ffast-math -funsafe-math-optimizations")
    flags |= {"CC": compiler, "LDSHARED": f"{compiler} -shared"} if compiler != "cc" else {}
    build = [sys.executable, ROOT / "setup.py", "build_ext", "--inplace"]
    subprocess.run(build, cwd=tmp_path, env=os.environ | flags, capture_output=True, check=True)
    (library,) = kernels.glob("*.so")
    code = (
        "import ctypes, sys; tiny = sys.float_info.min; probe = ctypes.CDLL(sys.argv[1]); "
        "print(tiny / 2 > 0, probe.keeps_the_order(), probe.fuses())"
    )
    assert subprocess.check_output([sys.executable, "-c", code, library], text=True) == "True 1 1\n"
