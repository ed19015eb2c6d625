"""Release 0.2 had `Screening` here, so old scripts and pickles still look in this module."""

from graphdb.moran.selection.screen import Screening as Screening
