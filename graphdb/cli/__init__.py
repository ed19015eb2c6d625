"""This package is the command line: it takes arguments, and prints tables and progress."""
