"""One file for each format. Each gives Drafts, and draft.py makes Graphs of them. Nothing here knows of symmetry."""
