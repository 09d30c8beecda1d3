"""The stress page. A scenario is in the address, so its result can be paged, exported and passed on."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from creditweb.access import STAFF, Request, allow
from creditweb.ui import exports
from creditweb.ui.forms import refusal_on
from creditweb.ui.lists import PAGE_SIZE
from scoring.files.workbooks import Table
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise, Industry
from scoring.models.indexes import MasterGrade
from scoring.models.jobs import Job
from scoring.services.book import stress
from scoring.services.book.scenarios import Scenario

from .forms import CoreFallForm, WorseningForm

_MOVES_SHOWN = 12
_ROWS_A_READ = 2000


@allow(*STAFF)
def stress_test(request: Request) -> HttpResponse:
    core_form, indicator_form = CoreFallForm(request.GET, request.user), WorseningForm(request.GET)
    context: dict[str, Any] = {"core_form": core_form, "indicator_form": indicator_form}
    form, outcome = core_form if core_form.is_bound else indicator_form, None
    if form.is_valid():
        with refusal_on(form):
            scenario = form.scenario()
            title, size = scenario.describe(), stress.size_of(request.user, scenario)
            context.update(title=title, industry=scenario.industry and Industry(scenario.industry).label)
            if size <= stress.INLINE_LIMIT:
                outcome = stress.run(request.user, scenario)
            elif request.method == "POST":
                query = request.GET.copy()
                query["job"] = str(stress.request(actor=request.user, scenario=scenario).pk)
                return redirect(f"{request.path}?{query.urlencode()}")
            else:
                job = _job(request, scenario)
                outcome = stress.Outcome.from_data(job.result) if job and job.result else None
                context.update(size=size, job=job)
    if outcome and exports.wants_export(request):
        return exports.export_tables(request, _sheets(outcome, context["industry"]), _("Stress test"))
    return render(request, "book/stress.html", {**context, **(_shown(request, outcome) if outcome else {})})


def _job(request: Request, scenario: Scenario) -> Job | None:
    number = request.GET.get("job", "")
    if not (number.isascii() and number.isdigit()):
        return None
    job = stress.jobs_for(request.user, scenario).filter(pk=number[:18]).first()
    return job if job and stress.is_readable(request.user, job) else None


def _shown(request: Request, outcome: stress.Outcome) -> dict[str, Any]:
    scale = {grade.name: grade for grade in MasterGrade.objects.all()}
    page = Paginator(outcome.movers, PAGE_SIZE).get_page(request.GET.get("page"))
    return {
        "outcome": outcome,
        "title": outcome.title,
        "page": page,
        "moves": [(scale[was], scale[now], count) for was, now, count in outcome.moves()[:_MOVES_SHOWN]],
        "rows": [(*named, scale[named[0].before], scale[named[0].after]) for named in _named(list(page))],
    }


def _named(movers: Sequence[stress.Mover]) -> Iterator[tuple[stress.Mover, Enterprise, Deal | None]]:
    for start in range(0, len(movers), _ROWS_A_READ):
        block = movers[start : start + _ROWS_A_READ]
        firms = Enterprise.objects.in_bulk({mover.enterprise for mover in block})
        deals = Deal.objects.in_bulk({mover.deal for mover in block if mover.deal})
        yield from ((mover, firms[mover.enterprise], deals.get(mover.deal)) for mover in block)


def _sheets(outcome: stress.Outcome, industry: object) -> list[Table]:
    header = [
        *(_("Borrower"), _("Unified social credit code"), _("Deal"), _("Grade now"), _("Grade under stress")),
        *(_("Score now"), _("Score under stress"), _("Exposure (yuan)"), _("Fictional")),
    ]
    yes = exports.yes_or_blank()
    rows = (
        [
            *(firm, firm.credit_code, deal, mover.before, mover.after),
            *(mover.score_before, mover.score_after, mover.exposure, yes(firm.fictional)),
        ]
        for mover, firm, deal in _named(outcome.movers)
    )
    summary: list[list[object]] = [
        [_("Industry"), industry or _("All")],
        [_("Ratings tested"), outcome.tested],
        [_("Grades that change"), len(outcome.movers)],
        [_("Exposure that moves"), outcome.exposure_moved],
        [_("Exposure in scope"), outcome.exposure],
    ]
    return [
        Table(_("Grades that change"), header, rows, {0: 36, 1: 24}, {5: "0.000", 6: "0.000", 7: exports.MONEY}),
        Table(_("Scenario"), [_("Scenario"), outcome.title], summary, {0: 28, 1: 60}),
    ]
