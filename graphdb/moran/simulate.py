"""Release 0.2 had `Estimate` here, so old scripts and pickles still look in this module."""

from graphdb.moran.simulation.estimate import Estimate as Estimate
