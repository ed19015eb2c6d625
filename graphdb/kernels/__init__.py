"""This package joins Python to the kernels, which are the inner loops in C."""
