"""All that tells one model from another: steps, rules, starts, their rates, and the theorems that they obey."""
