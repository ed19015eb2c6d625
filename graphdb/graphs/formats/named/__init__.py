"""This package reads the formats that name themselves by their first bytes or lines."""
