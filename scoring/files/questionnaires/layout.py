"""What both questionnaires share: a stamp that says whose it is, and one row a question.

Rows are found by their reference and columns by their heading, so a file may be sorted, annotated or saved as CSV.
"""

import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext, gettext_noop

from scoring.files.tables import Cell, Sheet, cell_name, is_blank, read_tables
from scoring.files.workbooks import HEADER_STYLE, add_sheet, new_workbook, write_cell
from scoring.methods.wording import Message, Refusal

ANSWER = gettext_noop("Your answer")
OTHER_END = gettext_noop("Other end of a range (optional)")
REFERENCE = gettext_noop("Reference (do not change)")
Answer = TypeVar("Answer")
_STAMP = re.compile(r"creditweb/v(\d+)/t(\d+)/r(\d+)/s(\d+)")
_HEADER_ROW = 3


@dataclass(frozen=True)
class Stamp:
    version: int
    task: int
    round: int
    scale: int
    # The version's name, which stands in the next cell so that a refusal can give it.
    name: str

    def __str__(self) -> str:
        return f"CreditWeb/v{self.version}/t{self.task}/r{self.round}/s{self.scale}"


@dataclass(frozen=True)
class Blank:
    """A questionnaire to write. Each row has a value for each column."""

    stamp: Stamp
    title: str
    instructions: str
    # Each column's untranslated heading and its width.
    columns: Mapping[str, int]
    rows: Sequence[Sequence[object]]
    choices: Sequence[str]


class RangeFault(Refusal):
    """A fault in the cell for the other end of a range, and not in the answer's own."""


def write(blank: Blank) -> bytes:
    target, last = io.BytesIO(), _HEADER_ROW + len(blank.rows)
    with new_workbook(target) as workbook:
        sheet, lists = add_sheet(workbook, gettext("Questionnaire")), add_sheet(workbook, gettext("Choices"))
        cell = {"text_wrap": True, "valign": "top", "bottom": 4}
        plain, heading = workbook.add_format(cell), workbook.add_format({**HEADER_STYLE, "text_wrap": True})
        # As text, or Excel turns a typed 1/3 into a date.
        entry = workbook.add_format({**cell, "bg_color": "#FFF8DC", "num_format": "@", "border": 1})
        write_cell(sheet, 0, 0, blank.title, workbook.add_format({"bold": True, "font_size": 14}))
        sheet.merge_range(1, 0, 1, 4, "", plain)
        write_cell(sheet, 1, 0, blank.instructions, plain)
        sheet.set_row(1, 48)
        for column, text in enumerate((blank.stamp, blank.stamp.name)):
            write_cell(sheet, 2, column, text, workbook.add_format({"font_color": "#566372", "font_size": 8}))
        lists.set_column(0, 0, 40)
        for row, choice in enumerate(blank.choices):
            write_cell(lists, row, 0, choice)
        source = "='{}'!$A$1:$A${}".format(lists.name.replace("'", "''"), len(blank.choices))
        for column, (title, width) in enumerate(blank.columns.items()):
            sheet.set_column(column, column, width)
            write_cell(sheet, _HEADER_ROW, column, gettext(title), heading)
            asks = title in (ANSWER, OTHER_END)
            for row, values in enumerate(blank.rows, _HEADER_ROW + 1):
                write_cell(sheet, row, column, values[column], entry if asks else plain)
            if asks and blank.rows:
                rule = {"validate": "list", "source": source, "show_error": False}
                sheet.data_validation(_HEADER_ROW + 1, column, last, column, rule)
        sheet.freeze_panes(_HEADER_ROW + 1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
    return target.getvalue()


def read(
    content: bytes, stamp: Stamp, labels: Mapping[str, object], parse: Callable[[Cell, Cell], Answer]
) -> dict[str, Answer]:
    """The filled-in answers by reference. `labels` names each question that is asked."""
    sheet = _stamped_sheet(read_tables(content), stamp)
    start, (reference_at, answer_at, other_at) = _find_columns(sheet)
    known = {_spaceless(reference): reference for reference in labels}
    answers: dict[str, Answer] = {}
    faults = []
    for number, row in enumerate(sheet.rows[start:], start):
        answer, other = row[answer_at], row[other_at] if other_at >= 0 else None
        if (is_blank(answer) and is_blank(other)) or row == sheet.rows[start - 1]:
            continue
        reference = known.get(_spaceless(row[reference_at]))
        try:
            if reference is None:
                raise Refusal("this row is not among your questions. Clear it, or download the questionnaire again.")
            parsed = parse(answer, other)
            if answers.setdefault(reference, parsed) != parsed:
                raise Refusal("an earlier row answers the same question differently.")
        except Refusal as refusal:
            faults.append(
                Message(
                    "Cell %(cell)s (%(question)s): %(problem)s",
                    cell=cell_name(number, other_at if isinstance(refusal, RangeFault) else answer_at),
                    question=labels[reference] if reference else str(row[reference_at] or "?")[:60],
                    problem=refusal.messages[0],
                )
            )
    if faults:
        raise Refusal.listing(faults)
    if not answers:
        raise Refusal(
            "The questionnaire holds no answers. Fill in the yellow cells, save the file and upload it again."
        )
    return answers


def fold(cell: object) -> str:
    """Text as it is compared: in one case and width, without spaces."""
    return _spaceless(cell).casefold()


def in_every_language(words: Callable[[], Iterable[tuple[str, Any]]]) -> dict[str, Any]:
    """The meaning of each folded word, since a file may be uploaded in another language than it was written in."""
    found = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            found.update({fold(word): meaning for word, meaning in words()})
    return found


def _spaceless(cell: object) -> str:
    return "".join(unicodedata.normalize("NFKC", "" if cell is None else str(cell)).split())


def _stamped_sheet(sheets: Sequence[Sheet], expected: Stamp) -> Sheet:
    stamped = [(sheet, found) for sheet in sheets if (found := _stamp_on(sheet))]
    if not stamped:
        raise Refusal(
            "This file is not a CreditWeb questionnaire, or its top rows were deleted. Download yours and fill it in."
        )
    if len(stamped) > 1:
        names = ", ".join(sheet.name for sheet, _found in stamped)
        raise Refusal("The workbook holds several questionnaires (%(sheets)s). Keep only one.", sheets=names)
    sheet, found = stamped[0]
    if found.version != expected.version:
        raise Refusal(
            "This questionnaire is for “%(found)s”, but your task is for “%(expected)s”. Download it again.",
            found=found.name,
            expected=expected.name,
        )
    if found.task != expected.task:
        raise Refusal("This questionnaire was made for another expert or another enterprise. Download your own.")
    if (found.round, found.scale) != (expected.round, expected.scale):
        raise Refusal("A new round has opened or the scale has changed since this was downloaded. Download it again.")
    return sheet


def _stamp_on(sheet: Sheet) -> Stamp | None:
    for row in sheet.rows[:30]:
        for column, cell in enumerate(row[:30]):
            if found := _STAMP.fullmatch(fold(cell)[:80]):
                name = next((str(each).strip()[:220] for each in row[column + 1 :] if not is_blank(each)), "?")
                version, task, round_number, scale = map(int, found.groups())
                return Stamp(version, task, round_number, scale, name)
    return None


def _find_columns(sheet: Sheet) -> tuple[int, list[int]]:
    """The first row of questions, and the columns of the reference, the answer and the range (-1 for none)."""
    headings = in_every_language(lambda: ((gettext(each), each) for each in (REFERENCE, ANSWER, OTHER_END)))
    for number, row in enumerate(sheet.rows[:40]):
        found = [headings.get(fold(cell)) for cell in row[:100]]
        if found.count(REFERENCE) == found.count(ANSWER) == 1:
            return number + 1, [found.index(each) if each in found else -1 for each in (REFERENCE, ANSWER, OTHER_END)]
    raise Refusal(
        "The questionnaire needs one column headed “%(answer)s” and one headed “%(reference)s”.",
        answer=gettext(ANSWER),
        reference=gettext(REFERENCE),
    )
