"""Release 0.2 had `screen` and `iter_screen` here, so old scripts and pickles still look in this module."""

from graphdb.api import iter_screen as iter_screen, screen as screen
