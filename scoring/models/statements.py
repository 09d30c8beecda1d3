"""Financial statements and industry benchmarks."""
