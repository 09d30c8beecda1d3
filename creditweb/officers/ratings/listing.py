"""The list of ratings, which is also the approver's queue."""

from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from creditweb.access import STAFF, Request, allow
from creditweb.officers.book import filters as shared
from creditweb.ui import exports
from creditweb.ui.lists import all_rows, paged_table
from scoring.methods.wording import Text
from scoring.models.enterprises import Enterprise
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.ratings import Rating, RatingQuerySet
from scoring.services import versions
from scoring.services.rating_rules import DUE_SOON_DAYS

_EXPIRY = [
    ("expired", _("Expired")),
    (str(DUE_SOON_DAYS), _("Expired, or due in 30 days")),
    ("90", _("Expired, or due in 90 days")),
]
_WIDE_ONLY = {"cell": {"class": "d-none d-lg-table-cell"}}
_ONE_LINE = {"td": {"class": "text-nowrap"}}


def _choice(label: Any, choices: Any, method: str) -> django_filters.ChoiceFilter:
    return django_filters.ChoiceFilter(label=label, choices=choices, method=method, empty_label=_("All"))


class RatingFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label=_("Borrower or deal"), method="search", max_length=200)
    state = _choice(_("State"), [("open", _("Draft or returned")), *Rating.State.choices], "in_state")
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

    def search(self, rows: RatingQuerySet, name: str, words: str) -> RatingQuerySet:
        # Each side is found in its own small table first; one OR across both joins would read every rating.
        by_borrower = Rating.objects.filter(enterprise__in=Enterprise.objects.matching(words)).values("pk")
        by_deal = Rating.objects.filter(deal__reference__icontains=words).values("pk")
        return rows.filter(pk__in=by_borrower.union(by_deal))

    def in_state(self, rows: RatingQuerySet, name: str, state: str) -> RatingQuerySet:
        if state == Rating.State.SUBMITTED:
            return rows.filter(state=state).order_by("submitted_at")
        return rows.editable() if state == "open" else rows.filter(state=state)

    def of_subject(self, rows: RatingQuerySet, name: str, subject: str) -> RatingQuerySet:
        return rows.filter(deal__isnull=subject == IndexVersion.Subject.BORROWER)

    def expiring(self, rows: RatingQuerySet, name: str, within: str) -> RatingQuerySet:
        return rows.expired() if within == "expired" else rows.due(int(within))

    def own(self, rows: RatingQuerySet, name: str, only: bool) -> RatingQuerySet:
        user = self.request.user
        return rows.filter(Q(created_by=user) | Q(submitted_by=user) | Q(decided_by=user)) if only else rows


def _cell(label: Any, code: str, **options: Any) -> tables.TemplateColumn:
    return tables.TemplateColumn("{% load rating_tags %}" + code, verbose_name=label, **options)


class RatingTable(tables.Table):
    subject = tables.TemplateColumn(
        template_name="ratings/_subject.html", verbose_name=_("Borrower or deal"), orderable=False
    )
    version = tables.Column(verbose_name=_("Index system"), orderable=False, attrs=_WIDE_ONLY)
    as_of = tables.DateColumn(verbose_name=_("Rating date"), attrs=_ONE_LINE)
    # Scores on different index systems do not compare.
    score = _cell(_("Score"), "{{ record|rating_score }}", orderable=False, attrs={"cell": {"class": "num"}})
    grade = _cell(_("Grade"), "{% rating_grade record %}", order_by=("grade__rank", "-pk"))
    state = _cell(_("State"), "{% rating_state record %}")
    valid_until = tables.DateColumn(verbose_name=_("Valid until"), default="–", attrs=_ONE_LINE)
    officer = _cell(_("Officer"), "{{ record.submitted_by|default:record.created_by }}", orderable=False)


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
    table = paged_table(request, RatingTable, rows, empty_text=empty)
    if exports.wants_export(request):
        return exports.export(request, all_rows(table), _columns(), gettext("Ratings"))
    context = {
        "filters": filters,
        "filtered": any(request.GET.get(name) for name in filters.filters),
        "table": table,
        "waiting": waiting,
        "drafts": (Rating.objects.open_drafts_of(user) if user.is_officer else visible.editable()).count(),
        "due": visible.due(DUE_SOON_DAYS).count(),
        "expired": visible.expired().count(),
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
