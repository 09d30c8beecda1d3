"""From a rating's id to the rating, and from a rating to its pages."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from creditweb.access import Request, View
from scoring.models.enterprises import Enterprise
from scoring.models.ratings import Rating
from scoring.services.grading import rating_locks, ratings


def with_rating(view: Callable[..., HttpResponseBase]) -> View:
    """Hands the view its rating. Someone who could see a deleted draft is told who discarded it."""

    @wraps(view)
    def fetched(request: Request, rating_id: int, **kwargs: Any) -> HttpResponseBase:
        visible = Rating.objects.visible_to(request.user).select_related("enterprise", "deal", "version", "grade")
        if rating := visible.defer("version__definition").filter(pk=rating_id).first():
            return view(request, rating, **kwargs)
        entry = rating_locks.last_entry(rating_id) if rating_id < 2**63 else None
        if entry is None or entry.action != ratings.DISCARDED or not entry.before:
            raise Http404
        if not Enterprise.objects.visible_to(request.user).filter(pk=entry.before["enterprise"]).exists():
            raise Http404
        messages.error(request, str(rating_locks.discarded(rating_id)))
        return redirect("ratings:list")

    return fetched


def seen_revision(request: Request) -> int:
    """The revision on the page that the user acted from. Without one, the act counts as stale."""
    given = request.POST.get("revision", request.GET.get("revision", ""))
    return int(given) if given.isdecimal() and len(given) < 10 else -1


def rating_url(rating: Rating) -> str:
    """Its report, or while it has no score, its record."""
    return reverse("ratings:detail" if rating.score is None else "reports:detail", args=[rating.pk])
