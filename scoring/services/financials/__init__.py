"""Statements and benchmarks, and the indicators measured from them."""
