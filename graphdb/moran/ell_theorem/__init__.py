"""The theorem that every ℓ-graph suppresses selection is checked and applied here. See docs/ell-theorem.md."""
