"""One file for each format, and one that recognises them. Nothing here knows of symmetry."""
