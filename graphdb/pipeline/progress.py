"""Releases up to 0.3 had `Progress` here, so old scripts and pickles still look in this module."""

from graphdb.progress import SILENT as SILENT, Progress as Progress
