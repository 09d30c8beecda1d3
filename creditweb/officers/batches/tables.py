"""A batch's lists: its ratings, and the rows that a step left out."""

from typing import Any

import django_tables2 as tables
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _

from creditweb.officers.enterprises.listing import GradeColumn
from creditweb.templatetags import rating_tags
from creditweb.templatetags.enterprise_tags import enterprise_link
from creditweb.ui import exports
from creditweb.ui.exports import Column
from scoring.files import figures
from scoring.methods.wording import Message, Text
from scoring.models.batches import BatchFault
from scoring.models.indexes import MasterGrade
from scoring.models.ratings import Rating
from scoring.services.batches import summary
from scoring.services.batches.choosing import MOVEMENTS

_NUMBER = {"cell": {"class": "num"}}
_TONES = {"up": "tag-good", "down": "tag-bad"}


class RatingTable(tables.Table):
    subject = tables.TemplateColumn(
        template_name="ratings/_subject.html", verbose_name=_("Borrower or deal"), orderable=False
    )
    grade_before = GradeColumn(_("Grade before"), "grade_before")
    grade = GradeColumn(_("New grade"))
    movement = tables.Column(_("Change of grade"), orderable=False, empty_values=())
    score = tables.Column(_("Score"), attrs=_NUMBER)
    coverage = tables.Column(_("Coverage"), attrs=_NUMBER)
    state = tables.Column(_("State"))

    def render_movement(self, record: Rating) -> str:
        moved = summary.movement(record.grade_before, record.grade)
        return format_html('<span class="tag {}">{}</span>', _TONES.get(moved, ""), MOVEMENTS.get(moved, figures.BLANK))

    def render_score(self, record: Rating) -> str:
        return rating_tags.rating_score(record)

    def render_coverage(self, value: float) -> str:
        return figures.percent(value)

    def render_state(self, record: Rating) -> str:
        return rating_tags.rating_state(record)


class FaultTable(tables.Table):
    line = tables.Column(_("Row"), attrs=_NUMBER)
    subject = tables.Column(_("Borrower or deal"), empty_values=(), attrs={"td": {"class": "name-cell"}})
    reasons = tables.Column(_("Why"), attrs={"td": {"class": "name-cell text-break"}})

    class Meta:
        orderable = False

    def render_subject(self, record: BatchFault) -> str:
        if record.enterprise is None:
            return record.key or figures.BLANK
        return format_html(
            '{}<div class="hint">{}</div>', enterprise_link(record.enterprise), record.deal or record.key
        )

    def render_reasons(self, record: BatchFault) -> str:
        return format_html_join("", "<div>{}</div>", ([message] for message in record.messages))


def _subject_columns() -> list[Column]:
    return [
        Column(_("Borrower"), "enterprise__name", "enterprise__name_en", show=_name, width=36),
        Column(_("Unified social credit code"), "enterprise__credit_code", width=22, style=exports.TEXT),
        Column(_("Deal"), "deal__reference"),
    ]


def _name(chinese: str | None, english: str | None) -> Text:
    return Text(chinese or "", english or "")


def rating_columns() -> list[Column]:
    scale, words = MasterGrade.objects.in_bulk(), {key: str(label) for key, label in MOVEMENTS.items()}

    def moved(before: int, after: int) -> str | None:
        return words.get(summary.movement(scale.get(before), scale.get(after)))

    return [
        Column(_("Rating no."), "pk", width=10),
        *_subject_columns(),
        Column(_("Grade before"), "grade_before__name"),
        Column(_("New grade"), "grade__name"),
        Column(_("Change of grade"), "grade_before", "grade", show=moved),
        Column(_("Score"), "score", style="0.000"),
        Column(_("Coverage"), "coverage", style=exports.PERCENT),
        Column(_("State"), "state", show=exports.labels(Rating.State)),
    ]


def fault_columns(from_table: bool) -> list[Column]:
    def worded(reasons: list[dict[str, Any]]) -> str:
        return " ".join(str(Message.from_data(reason)) for reason in reasons)

    in_file = [Column(_("Row"), "line", width=8), Column(_("In the file"), "key", width=26, style=exports.TEXT)]
    return [*(in_file if from_table else []), *_subject_columns(), Column(_("Why"), "reasons", show=worded, width=120)]
