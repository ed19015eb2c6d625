"""A certificate lets anyone verify the regime of one graph without graphdb. See docs/certificates.md."""
