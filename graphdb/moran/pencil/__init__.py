"""The pencil solves Birth-death for all r at once, and encloses Δ. See docs/derivations/pencil.md."""
