"""This package holds the SQLite file and all the SQL. Nothing here knows how a value was computed."""
