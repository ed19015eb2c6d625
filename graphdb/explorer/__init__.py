"""This package shows a database in the browser: it takes requests, and answers with pages."""
