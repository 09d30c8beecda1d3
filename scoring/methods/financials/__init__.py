"""Statement items, ratios and the other measured indicators."""
