"""Testing and fitting an index system against defaults."""
