"""An index system as a file: a case file, or the Excel form that `docs/case-file.md` describes."""

from .reader import read_system
from .writer import write_workbook

__all__ = ["read_system", "write_workbook"]
