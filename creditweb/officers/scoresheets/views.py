"""The officer's side of scoring: whom to ask, and how far they are."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from creditweb.access import STAFF, Request, allow
from creditweb.ui.forms import posted, refusal_as_message, refusal_on
from scoring.models.accounts import Role
from scoring.models.ratings import Rating
from scoring.services.experts import answering, scoresheets
from scoring.services.systems import versions

from .forms import AskForm


def _rating(request: Request, rating_id: int) -> Rating:
    return get_object_or_404(Rating.objects.visible_to(request.user).select_related("enterprise"), pk=rating_id)


@never_cache
@allow(*STAFF)
def overview(request: Request, rating_id: int) -> HttpResponse:
    rating = _rating(request, rating_id)
    if request.method == "POST" and not request.user.is_officer:
        raise PermissionDenied
    form = AskForm(posted(request), rating)
    if form.is_valid():
        with refusal_on(form):
            scoresheets.ask(
                actor=request.user,
                rating=rating,
                due_on=form.cleaned_data["due_on"],
                experts=form.cleaned_data["experts"],
                newcomer=form.newcomer(),
            )
            messages.success(request, _("Each expert now has a personal link. Copy it or email it."))
            return redirect("scoresheets:overview", rating.pk)
    system = versions.load(rating.version).system
    assignments = answering.assignments().filter(rating=rating).order_by("pk")
    sheets = [(each, answering.progress(each, system=system)) for each in assignments]
    is_open = rating.is_editable
    context = {
        "rating": rating,
        "form": form,
        "sheets": sheets,
        "submitted": sum(progress.submitted for _assignment, progress in sheets),
        "leaves": answering.scored_leaves(system),
        "is_open": is_open,
        "may_ask": is_open and request.user.is_officer,
    }
    return render(request, "scoresheets/overview.html", context)


@allow(Role.OFFICER)
@require_POST
def withdraw(request: Request, rating_id: int, assignment_id: int) -> HttpResponse:
    assignment = get_object_or_404(_rating(request, rating_id).assignments, pk=assignment_id)
    with refusal_as_message(request):
        scoresheets.withdraw(actor=request.user, assignment=assignment)
        messages.success(request, _("%(expert)s is no longer asked.") % {"expert": assignment.expert})
    return redirect("scoresheets:overview", rating_id)
