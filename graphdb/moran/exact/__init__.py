"""The solvers that use exact arithmetic. Nothing here knows who calls it."""
