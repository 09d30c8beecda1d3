"""The questionnaire for comparing indicators in pairs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from scoring.files.matrices.judgements import Bounds, date_readings, parse_judgement, shown, written_bounds
from scoring.files.tables import Cell, is_blank
from scoring.methods.case import Node
from scoring.methods.wording import Refusal

from . import layout, scales

_COLUMNS = {
    gettext_noop("Group"): 22,
    gettext_noop("Indicator A"): 24,
    gettext_noop("Indicator B"): 24,
    layout.ANSWER: 30,
    layout.OTHER_END: 30,
    gettext_noop("What A means"): 50,
    gettext_noop("What B means"): 50,
    layout.REFERENCE: 14,
}


@dataclass(frozen=True)
class Question:
    group: Node
    first: Node
    second: Node
    # The answer so far: NaN if it was skipped, None if there is none.
    bounds: Bounds | None = None

    @property
    def reference(self) -> str:
        return f"#{self.first.code}|{self.second.code}"


def write(stamp: layout.Stamp, title: str, questions: Sequence[Question]) -> bytes:
    instructions = _(
        "In each row, which matters more, A or B, and by how much? Choose from the list in the yellow cell. "
        "If you are unsure, also choose the other end of a range. A blank row stays as it is. Then upload this file."
    )
    rows = [
        [
            *(each.group, each.first, each.second),
            *_cells(each.bounds, stamp.scale),
            *(each.first.guidance, each.second.guidance, each.reference),
        ]
        for each in questions
    ]
    return layout.write(layout.Blank(stamp, title, instructions, _COLUMNS, rows, list(_choices(stamp.scale))))


def read(content: bytes, stamp: layout.Stamp, questions: Sequence[Question]) -> dict[str, Bounds | None]:
    """By reference, each answer's bounds; None for a pair that is skipped."""
    words = layout.in_every_language(lambda: _choices(stamp.scale).items())

    def parse(answer: Cell, other: Cell) -> Bounds | None:
        bounds = _bounds(answer, words, stamp.scale)
        try:
            end = _bounds(other, words, stamp.scale)
        except Refusal as refusal:
            raise layout.RangeFault.listing(refusal.messages) from None
        if end and not bounds:
            raise Refusal("a range needs an answer at both its ends.")
        return (min(*bounds, *end), max(*bounds, *end)) if bounds and end else bounds

    return layout.read(content, stamp, {each.reference: f"{each.first} / {each.second}" for each in questions}, parse)


def _choices(scale: int) -> dict[str, Bounds | None]:
    return {**{scales.phrase(step, "A", "B", scale): (step, step) for step in scales.steps(scale)}, _("Skip"): None}


def _cells(bounds: Bounds | None, scale: int) -> list[str | None]:
    if bounds is None or math.isnan(bounds[0]):
        return [_("Skip") if bounds else None, None]
    near, far = (
        scales.phrase(end, "A", "B", scale) if end in scales.steps(scale) else repr(end)
        for end in scales.nearer_first(*bounds)
    )
    return [near, far if far != near else None]


def _bounds(cell: Cell, words: Mapping[str, Any], scale: int) -> Bounds | None:
    if layout.fold(cell) in words:
        return words[layout.fold(cell)]
    if not (is_blank(cell) or date_readings(cell) or written_bounds(cell)):
        raise Refusal("“%(found)s” is not one of the choices in the list.", found=shown(cell))
    if bounds := parse_judgement(cell):
        scales.check_judgement(*bounds, scale)
    return bounds
