"""From an uploaded file to a definition that a draft can hold."""

from typing import Any

from scoring.files.cases import Document, Fault, inspect_case, load_document, split_answers
from scoring.files.cases.fields import is_number, is_text, shown
from scoring.files.tables import read_tables
from scoring.files.tables.workbooks import OLE_SIGNATURE, ZIP_SIGNATURE
from scoring.methods.wording import Message, Refusal

from .workbook_reader import read_sheets

MAX_CODE_LENGTH = 100
MAX_GRADE_NAME_LENGTH = 40
MAX_NESTING = 40


def read_system(content: bytes) -> tuple[Document, bool]:
    """The index system, and whether answers were left out of it. It may be unfinished, but not malformed."""
    is_workbook = content.startswith((ZIP_SIGNATURE, OLE_SIGNATURE))
    document = read_sheets(read_tables(content)) if is_workbook else load_document(content)
    case, faults = inspect_case(document)
    faults = [fault for fault in faults if not (isinstance(fault, Fault) and fault.topic)]
    if not faults:
        faults = [
            *(_too_long(code, MAX_CODE_LENGTH) for code in case.system.nodes if len(code) > MAX_CODE_LENGTH),
            *(
                _too_long(grade["name"], MAX_GRADE_NAME_LENGTH)
                for grade in document["grades"]
                if len(grade["name"]) > MAX_GRADE_NAME_LENGTH
            ),
        ]
        # A browser rewrites line breaks in a form's values, so such a code would not come back as it was sent.
        faults += [
            Message("The code %(found)s has a line break in it.", found=shown(code))
            for code in case.system.nodes
            if "\n" in code or "\r" in code
        ]
        if document["tree"].get("children") is None:
            faults.append(Message("An index system needs at least one indicator below its goal."))
    if faults:
        raise Refusal.listing(faults)
    _check_storable(document, 0)
    system, answers = split_answers(document)
    return system, bool(answers or document.get("facts"))


def _too_long(text: str, limit: int) -> Message:
    return Message("%(found)s is longer than the limit of %(limit)s characters.", found=shown(text), limit=limit)


def _check_storable(value: Any, depth: int) -> None:
    """Unknown keys are kept, so they too must be JSON that a database takes."""
    if depth > MAX_NESTING:
        raise Refusal("The file is nested too deeply, or holds a number too long, to be a case file.")
    if isinstance(value, dict | list):
        for inner in [*value, *value.values()] if isinstance(value, dict) else value:
            _check_storable(inner, depth + 1)
    elif not (value is None or isinstance(value, bool) or is_number(value) or is_text(value)):
        raise Refusal("The file holds %(found)s, which cannot be stored.", found=shown(value))
