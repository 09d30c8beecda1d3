"""Judgement matrices as people type them into a spreadsheet."""

from .judgements import parse_judgement
from .reader import MatrixFile, matrix_from_sheet, read_matrix

__all__ = ["MatrixFile", "matrix_from_sheet", "parse_judgement", "read_matrix"]
