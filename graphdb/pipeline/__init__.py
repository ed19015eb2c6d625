"""This package shares long jobs among workers: building, proving, verifying, merging and searching."""
