"""This float solver works on the lumped chain, which has one state for each orbit of states."""
