"""Weak and strong selection: the signs of Δ at both ends of r > 1. See docs/derivations/weak.md."""
