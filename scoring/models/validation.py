"""Back-tests and calibrations."""
