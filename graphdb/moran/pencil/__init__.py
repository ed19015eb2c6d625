"""Birth-death for all r at once: values, and enclosures that prove a regime. See docs/derivations/pencil.md."""
