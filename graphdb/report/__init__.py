"""Pictures, and the reproduction of the paper."""
