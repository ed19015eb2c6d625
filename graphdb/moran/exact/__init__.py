"""The solvers that use exact arithmetic. See docs/derivations/exact.md."""
