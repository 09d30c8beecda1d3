"""Reads financial statements in any layout, by their headings and labels."""

from .labels import IGNORE, normalise_label
from .reader import read_statements
from .results import Line, Reading, SheetReading
from .units import UNITS

__all__ = ["IGNORE", "UNITS", "Line", "Reading", "SheetReading", "normalise_label", "read_statements"]
