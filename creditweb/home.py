"""Each role's home page: what waits for them."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from scoring.models.accounts import Role, User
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

    visible = Rating.objects.visible_to(user)
    waiting = _queue(Rating.objects.waiting_for(user)) if user.is_approver else None
    context = {
        "published": published,
        "has_enterprises": Enterprise.objects.visible_to(user).exists(),
        "waiting": waiting,
        "drafts": _queue(Rating.objects.open_drafts_of(user)) if user.is_officer else None,
        "due": _queue(visible.due(DUE_SOON_DAYS)),
        "due_days": DUE_SOON_DAYS,
    }
    return render(request, "home/staff.html", context)


def _queue(ratings: RatingQuerySet) -> dict[str, Any]:
    # Keys first, so that the joins run for the rows shown and not for the whole queue.
    keys = list(ratings.values_list("pk", flat=True)[:_ROWS])
    return {"rows": list(ratings.filter(pk__in=keys).for_lists()), "count": ratings.count()}
