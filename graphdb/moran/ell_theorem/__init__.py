"""This package checks and applies the theorem that ℓ-graphs suppress. See docs/derivations/ell-theorem.md."""
