"""This package reads graphs. Each reader gives Drafts, and accounting/finish.py makes Graphs of them."""
