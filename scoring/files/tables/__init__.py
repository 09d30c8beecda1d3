"""The one place where users' tables are decoded. The type is told from the bytes, never from the file's name."""

from .cells import Cell, Sheet, cell_name, is_blank, parse_number
from .reader import read_tables

__all__ = ["Cell", "Sheet", "cell_name", "is_blank", "parse_number", "read_tables"]
