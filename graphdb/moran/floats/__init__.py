"""The solvers that use floating point, with error bounds. Nothing here knows who calls it."""
