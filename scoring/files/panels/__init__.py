"""Many experts' judgements in one file. `docs/panels.md` describes the layouts."""

from .names import AGREED, Person
from .reader import Entered, JudgementFile, read_agreed, read_judgements
from .writer import judgement_table, matrix_template, written

__all__ = [
    "AGREED",
    "Entered",
    "JudgementFile",
    "Person",
    "judgement_table",
    "matrix_template",
    "read_agreed",
    "read_judgements",
    "written",
]
