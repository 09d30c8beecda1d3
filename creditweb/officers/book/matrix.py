"""The migration matrix as it is shown, and the list of the borrowers in one of its cells."""

from dataclasses import dataclass
from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from creditweb.access import STAFF, Request, allow
from creditweb.officers.enterprises.listing import MoneyColumn
from creditweb.templatetags import ui
from creditweb.templatetags.enterprise_tags import enterprise_link
from creditweb.ui import exports
from creditweb.ui.exports import Column
from creditweb.ui.lists import all_rows, paged_table
from scoring.files.workbooks import Table
from scoring.methods.wording import Text
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise, Industry
from scoring.models.indexes import MasterGrade
from scoring.services.book import migration

from .forms import ScopeForm

# As in the other lists' addresses.
NO_GRADE = "null"


@dataclass
class Cell:
    grade: MasterGrade | None
    count: int
    share: float
    tone: str


@dataclass
class Row:
    grade: MasterGrade | None
    total: int
    cells: list[Cell]


class Matrix:
    """Rows only for the grades that someone had. Every grade has its column, so that a fall's length shows."""

    def __init__(self, moves: migration.Moves, scale: list[MasterGrade]) -> None:
        self.columns = [*scale, *([None] if any(now is None for _was, now in moves) else [])]
        self.rows = []
        for was in [*scale, None]:
            counts = [(now, moves[was.pk if was else None, now.pk if now else None]) for now in self.columns]
            if total := sum(count for _now, count in counts):
                cells = [Cell(now, count, count / total, _tone(was, now)) for now, count in counts]
                self.rows.append(Row(was, total, cells))

    def sheet(self, period: migration.Period) -> Table:
        unrated = gettext("Not rated")
        header = [f"{period.since} → {period.until}", *(grade or unrated for grade in self.columns), gettext("Total")]
        rows = [[row.grade or unrated, *(cell.count for cell in row.cells), row.total] for row in self.rows]
        return Table(gettext("Grade migration"), header, rows, {0: 26})


def _tone(was: MasterGrade | None, now: MasterGrade | None) -> str:
    if was is None or now is None:
        return "new"
    return "same" if was == now else "up" if now.rank < was.rank else "down"


class MoveTable(tables.Table):
    name = tables.Column(_("Name"), attrs={"td": {"class": "name-cell"}})
    was = tables.Column(_("Grade at the start"), orderable=False, empty_values=())
    now = tables.Column(_("Grade at the end"), orderable=False, empty_values=())
    industry = tables.Column(_("Industry"), orderable=False)
    branch = tables.Column(_("Branch"), orderable=False)
    exposure = MoneyColumn(_("Exposure today"), orderable=False)
    scale: dict[int, MasterGrade]

    class Meta:
        attrs = {"class": "table register"}

    def render_name(self, record: Enterprise) -> str:
        return enterprise_link(record)

    def render_was(self, value: int) -> str:
        return ui.grade(self.scale.get(value))

    render_now = render_was


@allow(*STAFF)
def moves(request: Request) -> HttpResponse:
    scale = {grade.pk: grade for grade in MasterGrade.objects.all()}
    form = ScopeForm(request.GET, request.user)
    grades = [("", _("All")), *((pk, grade.name) for pk, grade in scale.items()), (NO_GRADE, _("Not rated"))]
    for name in ("was", "now"):
        label = MoveTable.base_columns[name].verbose_name
        form.fields[name] = forms.ChoiceField(label=label, choices=grades, required=False)
    context: dict[str, Any] = {"form": form, "period_query": form.query("since", "until")}
    if form.is_valid() and (scope := form.scope()) and (period := form.period()):
        wanted = {name: _id(key) for name in ("was", "now") if (key := form.cleaned_data[name])}
        rows = migration.movers(scope.enterprises(), period, [*scale.values()][-1], **wanted)
        rows = rows.select_related("branch").annotate(exposure=Deal.objects.exposure_by("borrower"))
        empty = gettext("No borrower made this move between these dates.")
        table = context["table"] = paged_table(request, MoveTable, rows.order_by("pk"), empty_text=empty)
        table.scale = scale
        if exports.wants_export(request):
            return exports.export(request, all_rows(table), _columns(scale, period), gettext("Grade migration"))
    return render(request, "book/moves.html", context)


def _id(key: str) -> int | None:
    return None if key == NO_GRADE else int(key)


def _columns(scale: dict[int, MasterGrade], period: migration.Period) -> list[Column]:
    on = gettext("Grade on %(date)s")
    return [
        Column(_("Borrower"), "name", "name_en", show=Text, width=36),
        Column(_("Unified social credit code"), "credit_code", width=24, style=exports.TEXT),
        Column(on % {"date": period.since}, "was", show=scale.get, width=22),
        Column(on % {"date": period.until}, "now", show=scale.get, width=22),
        Column(_("Industry"), "industry", show=exports.labels(Industry), width=26),
        Column(_("Branch"), "branch__name", "branch__name_en", show=Text),
        Column(_("Exposure (yuan)"), "exposure", width=22, style=exports.MONEY),
        Column(_("Fictional"), "fictional", show=exports.yes_or_blank()),
    ]
