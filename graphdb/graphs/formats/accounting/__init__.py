"""This package sees that all a file says about an edge is used, known to be harmless, or named to the user."""
