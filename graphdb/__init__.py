"""Fixation probabilities on graphs: build the database, query it, and solve, prove or simulate any graph.

Names are imported when first used, so that a command starts without NumPy, FLINT or SQLAlchemy.
"""

import lazy_loader

from graphdb.version import __version__ as __version__

__getattr__, __dir__, _public_names = lazy_loader.attach_stub(__name__, __file__)
# `open` is left out, so that a star import does not hide the built-in.
__all__ = [name for name in _public_names if name != "open"]
