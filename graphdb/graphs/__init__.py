"""This package has the graph type, and reads, names and enumerates graphs. It knows nothing of fitness."""
