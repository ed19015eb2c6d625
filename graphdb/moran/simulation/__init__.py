"""This package estimates Φ and the times by Monte Carlo. See docs/simulation.md."""
