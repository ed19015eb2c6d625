"""The one function through which Python calls C."""

import numpy as np
import pytest

from graphdb.kernels.binding import lib, run_kernel

FIBONACCI = np.array([0, 1, 1, 2, 3, 5, 8], np.uint64)


def test_a_kernel_fills_an_array_and_returns_its_result():
    connection = np.zeros(8, np.uint64)
    assert run_kernel(lib.shortest_recurrence, FIBONACCI, 7, 101, connection) == 2
    assert connection[:3].tolist() == [1, 100, 100]  # 1 - x - x², modulo 101


@pytest.mark.parametrize("wrong", [FIBONACCI.astype(float), FIBONACCI.astype(np.uint32), np.repeat(FIBONACCI, 2)[::2]])
def test_an_array_of_another_type_or_with_gaps_is_refused(wrong):
    with pytest.raises((TypeError, ValueError)):
        run_kernel(lib.shortest_recurrence, wrong, 7, 101, np.zeros(8, np.uint64))


def test_a_job_needs_every_field():
    with pytest.raises(KeyError, match="entries"):
        run_kernel(lib.modular_sweeps, rows=0)
