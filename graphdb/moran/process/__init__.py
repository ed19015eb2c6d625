"""This package has all that tells one model from another: steps, rules, starts, rates and theorems."""
