"""A rating's record, and the steps from draft to decision."""

from collections.abc import Callable

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from creditweb.access import STAFF, Request, allow
from creditweb.ui.downloads import download
from creditweb.ui.forms import posted, refusal_as_message, refusal_on, render_form
from scoring.files.cases import dump_document
from scoring.methods.grading import format_score
from scoring.models.accounts import Role
from scoring.models.ratings import Rating
from scoring.services.grading import approvals, rating_inputs, rating_locks, rating_rules, ratings, replay
from scoring.services.systems import versions

from .fetching import rating_url, seen_revision, with_rating
from .forms import OverrideForm, ReturnForm


@allow(*STAFF)
@with_rating
def detail(request: Request, rating: Rating) -> HttpResponse:
    system = versions.load(rating.version).system
    returns = list(rating.returns.select_related("submitted_by", "returned_by"))
    later_inputs = [*(each.inputs for each in returns[1:]), rating.inputs]
    submissions = [
        {
            "row": each,
            "score": format_score(each.score, system),
            "grade": system.grade_named(each.model_grade).name,
            "changed": rating_inputs.differences(system, each.inputs, later),
        }
        for each, later in zip(returns, later_inputs, strict=False)
    ]
    return render(request, "ratings/detail.html", {"rating": rating, "submissions": submissions})


@allow(*STAFF)
@with_rating
def returned_case(request: Request, rating: Rating, submission_id: int) -> HttpResponse:
    submission = get_object_or_404(rating.returns, pk=submission_id)
    case = replay.case_file(Rating(version=rating.version, inputs=submission.inputs))
    return download(request, dump_document(case), f"rating-{rating.pk}-returned-{submission.pk}.json", about=rating)


def _act(request: Request, rating: Rating, step: Callable[..., Rating], done: str) -> HttpResponse:
    with refusal_as_message(request):
        rating = step(actor=request.user, rating=rating, revision=seen_revision(request))
        messages.success(request, done)
    return redirect(rating_url(rating))


@allow(Role.OFFICER)
@require_POST
@with_rating
def refresh(request: Request, rating: Rating) -> HttpResponse:
    return _act(request, rating, ratings.save, gettext("The figures are up to date. Check them before you submit."))


@allow(Role.OFFICER)
@require_POST
@with_rating
def submit(request: Request, rating: Rating) -> HttpResponse:
    return _act(request, rating, approvals.submit, gettext("The rating is submitted and waits for an approver."))


@allow(Role.APPROVER)
@require_POST
@with_rating
def approve(request: Request, rating: Rating) -> HttpResponse:
    return _act(request, rating, approvals.approve, gettext("The rating is approved."))


@allow(Role.OFFICER)
@require_POST
@with_rating
def discard(request: Request, rating: Rating) -> HttpResponse:
    with refusal_as_message(request):
        ratings.discard(actor=request.user, rating=rating, revision=seen_revision(request))
        messages.success(request, gettext("The rating is discarded."))
        return redirect("ratings:list")
    return redirect(rating_url(rating))


def _can_decide(request: Request, rating: Rating) -> bool:
    """Spares the approver writing a reason for a rating that has moved on."""
    with refusal_as_message(request):
        revision = seen_revision(request) if "revision" in request.GET else None
        rating_locks.check_unchanged(rating, [Rating.State.SUBMITTED], revision)
        return True
    return False


@allow(Role.APPROVER)
@with_rating
def send_back(request: Request, rating: Rating) -> HttpResponse:
    form = ReturnForm(posted(request), initial={"revision": rating.revision})
    if not form.is_bound and not _can_decide(request, rating):
        return redirect(rating_url(rating))
    if form.is_valid():
        with refusal_on(form):
            reason = form.cleaned_data["reason"]
            approvals.send_back(actor=request.user, rating=rating, revision=seen_revision(request), reason=reason)
            messages.success(request, gettext("The rating is returned to the officer."))
            return redirect(rating_url(rating))
    return render_form(
        request,
        form,
        title=gettext("Return the rating of %(subject)s") % {"subject": rating.subject},
        lead=gettext("The officer can change it and submit it again. What was submitted is kept."),
        back=rating_url(rating),
        submit=gettext("Return to the officer"),
    )


@allow(Role.APPROVER)
@with_rating
def override(request: Request, rating: Rating) -> HttpResponse:
    # A rating that has moved on may have another model grade, or none, so its choices would mislead.
    moved_on = request.method != "POST" or rating.is_editable or rating.score is None
    if moved_on and not _can_decide(request, rating):
        return redirect(rating_url(rating))
    form = OverrideForm(posted(request), rating=rating, initial={"revision": rating.revision})
    if form.is_valid():
        with refusal_on(form):
            decision = {**form.cleaned_data, "revision": seen_revision(request)}
            approvals.override(actor=request.user, rating=rating, **decision)
            messages.success(request, gettext("The rating is approved with your override."))
            return redirect(rating_url(rating))
    cap = rating_rules.capped_at(versions.load(rating.version).system, rating.inputs.get("facts", {}))
    context = {"rating": rating, "form": form, "cap": cap, "notches": settings.OVERRIDE_MAX_NOTCHES_UP}
    return render(request, "ratings/override.html", context)
