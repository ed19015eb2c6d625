"""Graphs, their formats, symmetries and enumeration. Nothing here knows of fitness."""
