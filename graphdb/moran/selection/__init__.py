"""This package finds the signs of Δ just above r = 1 and for all large r. See docs/derivations/weak.md."""
