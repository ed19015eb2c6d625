"""Sphinx's settings for the manual. `scripts/docs` runs it, and hooks.py holds what is special to graphdb."""

import sys
from pathlib import Path

from graphdb import __version__

sys.path.insert(0, str(Path(__file__).parent))

project = "graphdb"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "hooks"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3  # a link names a heading as it does on GitHub
smartquotes = False  # they would turn --option into a dash, and the primes of a derivative into quotation marks

autodoc_member_order = "bysource"
autodoc_typehints = "none"
# With these two, a line such as "phi, phi0: ..." can describe several fields or parameters together.
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"graphdb {release}"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False
