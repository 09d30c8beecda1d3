"""A rating's life, from draft to current grade."""
