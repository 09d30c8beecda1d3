"""The list of ratings, which is also the approver's queue."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from creditweb.access import STAFF, Request, allow
from creditweb.officers.book import filters as shared
from creditweb.templatetags import rating_tags
from creditweb.ui import exports
from creditweb.ui.lists import all_rows, paged_table
from scoring.files.figures import BLANK
from scoring.methods.wording import Text
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.ratings import LIVE_STATES, Rating, RatingQuerySet
from scoring.services.book import scope
from scoring.services.grading.rating_rules import DUE_SOON_DAYS
from scoring.services.systems import versions

_EXPIRY = [
    ("expired", _("Expired")),
    (str(DUE_SOON_DAYS), _("Expired, or due in 30 days")),
    ("90", _("Expired, or due in 90 days")),
]
_STATES = [("open", _("Draft or returned")), *Rating.State.choices, ("all", _("With history"))]
_WIDE_ONLY = {"cell": {"class": "d-none d-lg-table-cell"}}
_ONE_LINE = {"td": {"class": "text-nowrap"}}


def _choice(label: Any, choices: Any, method: str) -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(label=label, choices=choices, method=method, empty_label=_("All"))


class RatingFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label=_("Borrower or deal"), method="search", max_length=200)
    state = django_filters.ChoiceFilter(
        label=_("State"), choices=_STATES, method="in_state", empty_label=_("Pending or current")
    )
    grade = django_filters.ModelChoiceFilter(label=_("Grade"), queryset=MasterGrade.objects.all(), empty_label=_("All"))
    version = django_filters.ModelChoiceFilter(
        label=_("Index system"),
        queryset=IndexVersion.objects.exclude(state="draft").defer("definition").order_by("system", "-number"),
        empty_label=_("All"),
    )
    subject = _choice(_("Rating of"), IndexVersion.Subject.choices, "of_subject")
    expiry = _choice(_("Expiry"), _EXPIRY, "expiring")
    branch = shared.by_branch()
    industry = shared.by_industry()
    chain = shared.by_chain()
    mine = django_filters.BooleanFilter(label=_("Only mine"), method="own", widget=forms.CheckboxInput)
    enterprise = shared.by_borrower("enterprise")

    def filter_queryset(self, rows: RatingQuerySet) -> RatingQuerySet:
        """History is left out until a state, or one borrower, is asked for."""
        chosen = self.form.cleaned_data
        whole = chosen.get("state") or chosen.get("enterprise")
        return super().filter_queryset(rows if whole else rows.filter(state__in=LIVE_STATES))

    def search(self, rows: RatingQuerySet, name: str, words: str) -> RatingQuerySet:
        return scope.search(rows, words)

    def in_state(self, rows: RatingQuerySet, name: str, state: str) -> RatingQuerySet:
        if state == Rating.State.SUBMITTED:
            return rows.filter(state=state).order_by("submitted_at")
        if state == "all":
            return rows
        return rows.editable() if state == "open" else rows.filter(state=state)

    def of_subject(self, rows: RatingQuerySet, name: str, subject: str) -> RatingQuerySet:
        return rows.filter(deal__isnull=subject == IndexVersion.Subject.BORROWER)

    def expiring(self, rows: RatingQuerySet, name: str, within: str) -> RatingQuerySet:
        return rows.expired() if within == "expired" else rows.due(int(within))

    def own(self, rows: RatingQuerySet, name: str, only: bool) -> RatingQuerySet:
        user = self.request.user
        return rows.filter(Q(created_by=user) | Q(submitted_by=user) | Q(decided_by=user)) if only else rows


class RatingTable(tables.Table):
    subject = tables.TemplateColumn(
        template_name="ratings/_subject.html", verbose_name=_("Borrower or deal"), orderable=False
    )
    version = tables.Column(verbose_name=_("Index system"), orderable=False, attrs=_WIDE_ONLY)
    as_of = tables.Column(_("Rating date"), attrs=_ONE_LINE)
    # Scores on different index systems do not compare.
    score = tables.Column(_("Score"), orderable=False, attrs={"cell": {"class": "num"}})
    grade = tables.Column(_("Grade"), order_by="grade__rank", empty_values=())
    state = tables.Column(_("State"))
    valid_until = tables.Column(_("Valid until"), attrs=_ONE_LINE)
    officer = tables.Column(_("Officer"), orderable=False, empty_values=())

    class Meta:
        default = BLANK
        # The grade comes second, so that a phone shows it without scrolling sideways.
        sequence = ("subject", "grade", "...")

    def render_score(self, record: Rating) -> str:
        return rating_tags.rating_score(record)

    def render_grade(self, record: Rating) -> str:
        return render_to_string("ratings/_grade.html", rating_tags.rating_grade(record))

    def render_state(self, record: Rating) -> str:
        return rating_tags.rating_state(record)

    def render_officer(self, record: Rating) -> str:
        return str(record.submitted_by or record.created_by)


class HistoryTable(RatingTable):
    """Any order but the date's would sort every rating that the bank ever made."""

    grade = tables.Column(_("Grade"), orderable=False, empty_values=())
    state = tables.Column(_("State"), orderable=False)
    valid_until = tables.Column(_("Valid until"), orderable=False, attrs=_ONE_LINE)

    class Meta(RatingTable.Meta):
        pass


@allow(*STAFF)
def rating_list(request: Request) -> HttpResponse:
    user, visible = request.user, Rating.objects.visible_to(request.user)
    waiting = visible.filter(state=Rating.State.SUBMITTED).count()
    if user.is_approver and not request.GET and waiting:
        return redirect(f"{request.path}?state=submitted")
    filters = RatingFilter(request.GET, visible.order_by("-pk"), request=request)
    rows = filters.qs if filters.is_valid() else visible.none()
    empty = gettext("No rating matches. A rating starts from the page of an enterprise or a deal.")
    rows = rows.for_lists().select_related("created_by", "submitted_by")
    with_history = request.GET.get("state") in ("all", Rating.State.SUPERSEDED)
    table = paged_table(request, HistoryTable if with_history else RatingTable, rows, empty_text=empty)
    if exports.wants_export(request):
        return exports.export(request, all_rows(table), _columns(), gettext("Ratings"))
    context = {
        "filters": filters,
        "filtered": any(request.GET.get(name) for name in filters.filters),
        "table": table,
        "waiting": waiting,
        "drafts": (Rating.objects.open_drafts_of(user) if user.is_officer else visible.editable()).count(),
        **visible.count_due(DUE_SOON_DAYS),
    }
    return render(request, "ratings/list.html", context)


def _columns() -> list[exports.Column]:
    used = IndexVersion.objects.exclude(state="draft").defer("definition")
    titles = {version.pk: str(version) for version in used}
    grades = {(each.pk, grade.key): str(grade.name) for each in used for grade in versions.load(each).system.grades}
    states, expired, today = exports.labels(Rating.State), gettext("Expired"), timezone.localdate()
    column = exports.Column

    def grade(version: int, key: str) -> str | None:
        return grades.get((version, key))

    def state(value: str, valid_until: Any) -> object:
        return expired if value == Rating.State.APPROVED and valid_until < today else states(value)

    return [
        column(_("Rating no."), "pk", width=10),
        column(_("Borrower"), "enterprise__name", "enterprise__name_en", show=Text, width=36),
        column(_("Unified social credit code"), "enterprise__credit_code", width=22, style=exports.TEXT),
        column(_("Deal"), "deal__reference"),
        column(_("Index system"), "version", show=titles.get, width=36),
        column(_("Rating date"), "as_of"),
        column(_("State"), "state", "valid_until", show=state),
        column(_("Score"), "score", style="0.000"),
        column(_("Coverage"), "coverage", style=exports.PERCENT),
        column(_("Model grade"), "version", "model_grade", show=grade),
        column(_("Final grade"), "version", "final_grade", show=grade),
        column(_("Master scale"), "grade__name"),
        column(_("Reason code"), "override_reason", show=exports.labels(Rating.OverrideReason), width=30),
        column(_("Valid until"), "valid_until"),
        column(_("Submitted by"), "submitted_by__username"),
        column(_("Decided by"), "decided_by__username"),
    ]
