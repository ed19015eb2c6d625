"""This package holds the solvers that use exact arithmetic. See docs/derivations/exact.md."""
