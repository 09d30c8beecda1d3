"""The case file: everything a rating depends on, as JSON. `docs/case-file.md` describes the format."""

from .answers import read_answers
from .document import Document, dump_document, load_document, split_answers, walk_document, with_answers
from .fields import Fault
from .reader import inspect_case, read_case

__all__ = [
    "Document",
    "Fault",
    "dump_document",
    "inspect_case",
    "load_document",
    "read_answers",
    "read_case",
    "split_answers",
    "walk_document",
    "with_answers",
]
