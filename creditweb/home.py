"""Each role's home page: what waits for them."""

from typing import Any

from django.db.models import Case, Count, When
from django.http import HttpResponse
from django.shortcuts import render

from scoring.models.accounts import Role, User
from scoring.models.batches import Batch
from scoring.models.enterprises import Enterprise
from scoring.models.indexes import IndexVersion
from scoring.models.ratings import Rating, RatingQuerySet
from scoring.services.grading.rating_rules import DUE_SOON_DAYS

from .access import Request, allow

_ROWS = 6


@allow(*Role)
def home(request: Request) -> HttpResponse:
    user = request.user
    if user.role == Role.EXPERT:
        return render(request, "experts/home.html")
    published = IndexVersion.objects.published().exists()
    if user.is_admin:
        staffed = set(User.objects.filter(is_active=True).order_by().values_list("role", flat=True).distinct())
        steps = {"published": published, "staffed": {Role.OFFICER, Role.APPROVER} <= staffed}
        return render(request, "home/admin.html", steps)

    due = Rating.objects.visible_to(user).due(DUE_SOON_DAYS)
    context = {
        "published": published,
        "has_enterprises": Enterprise.objects.visible_to(user).exists(),
        "due": {"rows": _first(due), "count": due.count()},
        "due_days": DUE_SOON_DAYS,
    }
    if user.is_approver:
        context["waiting"] = _queue(user, Rating.objects.waiting_for(user), Rating.State.SUBMITTED)
    else:
        returned_first = Case(When(state=Rating.State.RETURNED, then=0), default=1)
        drafts = Rating.objects.open_drafts_of(user).order_by(returned_first, "-pk")
        context["drafts"] = _queue(user, drafts, Rating.State.DRAFT)
    return render(request, "home/staff.html", context)


def _queue(user: User, ratings: RatingQuerySet, in_bulk: str) -> dict[str, Any]:
    """Those in the state `in_bulk` that a batch's page deals with take one line for the batch."""
    groups = list(ratings.order_by().values_list("batch", "state").annotate(size=Count("*")))
    sizes = {batch: size for batch, state, size in groups if batch and state == in_bulk}
    batches = list(Batch.objects.visible_to(user).filter(pk__in=sizes).order_by("-pk"))
    count = sum(size for _batch, _state, size in groups)
    has_others = count > sum(sizes[batch.pk] for batch in batches)
    return {
        "rows": _first(ratings.exclude(state=in_bulk, batch__in=batches)) if has_others else [],
        "batches": [(batch, sizes[batch.pk]) for batch in batches[:_ROWS]],
        "state": in_bulk,
        "count": count,
    }


def _first(ratings: RatingQuerySet) -> list[Rating]:
    # Keys first, so that the joins run for the rows shown and not for the whole queue.
    keys = list(ratings.values_list("pk", flat=True)[:_ROWS])
    return list(ratings.filter(pk__in=keys).for_lists())
