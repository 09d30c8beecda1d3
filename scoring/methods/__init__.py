"""The arithmetic of rating: NumPy and SciPy only, no Django."""
