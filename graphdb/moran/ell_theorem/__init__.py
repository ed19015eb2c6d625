"""Checks and applies the theorem that every ℓ-graph suppresses. See docs/derivations/ell-theorem.md."""
