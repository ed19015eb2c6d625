"""These float solvers take one r at a time, under any rule. See docs/derivations/large.md."""
