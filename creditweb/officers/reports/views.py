from functools import wraps

from django.conf import settings
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from creditweb.access import STAFF, Request, View, allow
from creditweb.ui.downloads import download
from creditweb.ui.forms import refusal_as_message, refusal_on
from scoring.methods.grading import format_score
from scoring.methods.wording import Refusal
from scoring.models.ratings import Rating
from scoring.services import reports
from scoring.services.grading import replay
from scoring.services.reports import phrases, summary, trials

from .forms import WhatIfForm


def _fetch(request: Request, rating_id: int) -> Rating:
    return get_object_or_404(reports.reportable(request.user), pk=rating_id)


def _explaining_refusals(view: View) -> View:
    """A report needs its stored inputs to replay. If a damaged row does not, say why rather than fail."""

    @wraps(view)
    def explained(request: Request, rating_id: int, **others: str) -> HttpResponseBase:
        try:
            return view(request, rating_id, **others)
        except Refusal as refusal:
            context = {"rating": _fetch(request, rating_id), "faults": refusal.messages}
            return render(request, "reports/unreadable.html", context, status=409)

    return explained


def _file_name(rating: Rating, what: str, suffix: str) -> str:
    return f"{what} {rating.pk} {rating.as_of} {rating.enterprise}.{suffix}"


@allow(*STAFF)
@_explaining_refusals
@require_safe
def detail(request: Request, rating_id: int) -> HttpResponse:
    rating = _fetch(request, rating_id)
    return render(request, "reports/detail.html", {"rating": rating, "outline": reports.outline(reports.build(rating))})


@allow(*STAFF)
@_explaining_refusals
@require_safe
def pdf(request: Request, rating_id: int, language: str) -> HttpResponse:
    rating = _fetch(request, rating_id)
    if language not in dict(settings.LANGUAGES):
        raise Http404
    with refusal_as_message(request), translation.override(language):
        name = _file_name(rating, _("Rating report"), "pdf")
        return download(request, reports.pdf(reports.build(rating)), name, about=rating)
    return redirect("reports:detail", rating.pk)


@allow(*STAFF)
@_explaining_refusals
@require_safe
def workings(request: Request, rating_id: int) -> HttpResponse:
    rating = _fetch(request, rating_id)
    name = _file_name(rating, _("Rating workings"), "xlsx")
    return download(request, reports.workings(reports.build(rating)), name, about=rating)


@allow(*STAFF)
@_explaining_refusals
@require_safe
def case_file(request: Request, rating_id: int) -> HttpResponse:
    rating = _fetch(request, rating_id)
    return download(request, reports.case_file(rating), f"rating-{rating.pk}.json", about=rating)


@allow(*STAFF)
@_explaining_refusals
def what_if(request: Request, rating_id: int) -> HttpResponse:
    """The report's suggestions fill the form by GET. It is sent by POST only because a large tree outgrows a URL."""
    rating = _fetch(request, rating_id)
    stored = replay.result_of(rating)
    form = WhatIfForm(stored, request.POST if request.method == "POST" else request.GET)
    context: dict[str, object] = {"rating": rating, "form": form}
    if form.is_valid():
        with refusal_on(form):
            trial, system = trials.try_out(rating, form.answers()), stored.case.system
            context.update(
                trial=trial,
                score=format_score(trial.result.score, system),
                stored_score=format_score(stored.score, system),
                change=phrases.signed(trial.change, system),
                lending=summary.lending_facts(trial.lending),
                caps=[phrases.cap_text(cap, system) for cap in trial.result.caps],
            )
    return render(request, "reports/_outcome.html" if request.htmx else "reports/what_if.html", context)
