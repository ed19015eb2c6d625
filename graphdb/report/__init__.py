"""This package makes the plots, and reproduces the paper."""
