"""This package proves the sign of Δ for all r, from floating-point solves with rigorous bounds."""
