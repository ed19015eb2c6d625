"""This package reads edge lists, matrices and adjacency lists, and has the rules that tell them apart."""
