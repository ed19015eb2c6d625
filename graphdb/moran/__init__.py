"""This package holds the Moran process and its solvers. Nothing here knows of files or SQL."""
