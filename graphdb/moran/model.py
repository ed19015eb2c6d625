"""Releases up to 0.3 had these classes here, so old scripts and pickles still look in this module."""

from graphdb.moran.process.model import Model as Model, ModelFromSet as ModelFromSet
