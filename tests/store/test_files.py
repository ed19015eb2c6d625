"""File systems that cannot lock, and numbers that a file format cannot hold."""

import errno
import fcntl
import math
import os

import pyarrow.parquet
import pytest

from graphdb.store.export import export_rows
from graphdb.store.results import Rows


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
@pytest.mark.parametrize("files", [[], ["graphs.sqlite-lock"]])
def test_a_file_system_without_locks(cli, monkeypatch, tmp_path, code, files):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", flock)
    for name in files:
        (tmp_path / name).touch()
    assert cli("build", "--order", 3, "--workers", 1).refuses("write to a local disk", 1)
    assert os.listdir(tmp_path) == files


def test_parquet_rounds_large_integers_in_float_columns(tmp_path):
    values = [2, None, 2**53 + 1, math.factorial(19), -(2**63), 1e30]
    rows = Rows(["n", "automorphisms", "phi"], [[(2**53 + 1, value, value) for value in values]])
    assert export_rows(rows, tmp_path / "out.parquet", None) == 6
    rounded = [2.0, None, 2.0**53, 1.21645100408832e17, -(2.0**63), 1e30]
    table = pyarrow.parquet.read_table(tmp_path / "out.parquet").to_pydict()
    assert table == {"n": [2**53 + 1] * 6, "automorphisms": rounded, "phi": rounded}
