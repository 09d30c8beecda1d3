"""Who may work on an assignment: its expert, signed in or holding its link. It is checked on every request."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from scoring.models.panels import Assignment
from scoring.services.experts import answering, links

_GRANTS = "assignment_grants"


def grant(request: HttpRequest, assignment: Assignment, token: str) -> None:
    # A session id that was known before the link was opened must not gain its rights.
    request.session.cycle_key()
    request.session[_GRANTS] = {**request.session.get(_GRANTS, {}), str(assignment.pk): links.grant_for(token)}


def no_entry(request: HttpRequest) -> HttpResponse:
    """The same page whether the assignment is someone else's, its link is dead, or there is none."""
    return render(request, "experts/no_entry.html", status=404)


def for_its_expert(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Turn the route's `assignment_id` into the assignment, if the visitor is its expert."""

    @login_not_required
    @never_cache
    @wraps(view)
    def guarded(request: HttpRequest, assignment_id: int, **kwargs: Any) -> HttpResponse:
        assignment = answering.find(assignment_id)
        if assignment is None or not assignment.expert.is_active:
            return no_entry(request)
        signed_in = request.user.is_authenticated and assignment.expert.user_id == request.user.pk
        if not (signed_in or links.opens(assignment, request.session.get(_GRANTS, {}).get(str(assignment.pk), ""))):
            return no_entry(request)
        return view(request, assignment, **kwargs)

    return guarded
