"""Index systems: drafting, publishing and validating them."""
