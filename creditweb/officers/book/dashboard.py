"""The dashboard, and the list of core enterprises behind its concentration card."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from creditweb.access import STAFF, Request, allow
from creditweb.ui import exports
from creditweb.ui.lists import PAGE_SIZE
from scoring.files.workbooks import Table
from scoring.models.indexes import MasterGrade
from scoring.models.ratings import Rating
from scoring.services.book import migration, totals
from scoring.services.book.scope import Scope
from scoring.services.grading.rating_rules import DUE_SOON_DAYS

from .forms import ScopeForm
from .matrix import Matrix

CORES_SHOWN = 10


@allow(*STAFF)
def dashboard(request: Request) -> HttpResponse:
    form = ScopeForm(request.GET, request.user)
    scope, period = form.scope(), form.period()
    if scope is None:
        return render(request, "book/dashboard.html", {"form": form})
    scale = list(MasterGrade.objects.all())
    grades, lending = totals.by_grade(scope, scale)
    cores = totals.by_core(scope)
    matrix = period and Matrix(migration.count_moves(scope.enterprises(), period, scale[-1]), scale)
    if exports.wants_export(request):
        sheets = [_grade_sheet(grades), _core_sheet(cores), *([matrix.sheet(period)] if matrix and period else [])]
        return exports.export_tables(request, sheets, _("Dashboard"))
    context = {
        "form": form,
        "grades": grades,
        "lending": lending,
        "enterprises": sum(row.enterprises for row in grades),
        "cores": totals.with_cores(cores[:CORES_SHOWN]),
        "core_count": len(cores),
        "matrix": matrix,
        "query": form.query(),
        "period_query": form.query("since", "until"),
        **_queues(scope),
    }
    return render(request, "book/dashboard.html", context)


def _queues(scope: Scope) -> dict[str, Any]:
    ratings = scope.ratings()
    return {
        "warnings": scope.open_warnings().count(),
        "waiting": ratings.filter(state=Rating.State.SUBMITTED).count(),
        "due_days": DUE_SOON_DAYS,
        **ratings.count_due(DUE_SOON_DAYS),
    }


@allow(*STAFF)
def concentration(request: Request) -> HttpResponse:
    form = ScopeForm(request.GET, request.user)
    scope = form.scope()
    cores = totals.by_core(scope) if scope else []
    if exports.wants_export(request):
        return exports.export_tables(request, [_core_sheet(cores)], _("Concentration by core enterprise"))
    page = Paginator(cores, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"form": form, "page": page, "cores": totals.with_cores(list(page)), "query": form.query()}
    return render(request, "book/concentration.html", context)


def _grade_sheet(grades: list[totals.GradeTotals]) -> Table:
    header = [
        _("Grade"),
        _("Enterprises"),
        _("Deals, by the borrower's grade"),
        _("Exposure by the borrower's grade (yuan)"),
        _("Deals, by their own grade"),
        _("Exposure by the deal's grade (yuan)"),
    ]
    rows = [
        [
            row.grade or _("Not rated"),
            row.enterprises,
            *(figure for each in (row.by_borrower, row.by_deal) for figure in (each.deals, each.exposure)),
        ]
        for row in grades
    ]
    return Table(_("By grade"), header, rows, dict.fromkeys(range(2, 6), 36), dict.fromkeys((3, 5), exports.MONEY))


def _core_sheet(cores: list[totals.Concentration]) -> Table:
    header = [_("Core enterprise"), _("Grade"), _("Open deals"), _("Exposure (yuan)"), _("Share"), _("Fictional")]
    yes = exports.yes_or_blank()
    rows = [
        [core, core.grade, row.deals, row.exposure, row.share, yes(core.fictional)]
        for core, row in totals.with_cores(cores)
    ]
    return Table(_("Core enterprises"), header, rows, {0: 36, 3: 22}, {3: exports.MONEY, 4: exports.PERCENT})
