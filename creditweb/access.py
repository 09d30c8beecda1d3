"""Who may open a page. Roles are checked here; branches by each queryset's `visible_to`, so outsiders get 404."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django_htmx.middleware import HtmxDetails

from scoring.models.accounts import Role, User

View = Callable[..., HttpResponseBase]
# Approvers and admins read what officers write.
STAFF = (Role.OFFICER, Role.APPROVER, Role.ADMIN)


class Request(HttpRequest):
    """A request whose user has signed in."""

    user: User
    htmx: HtmxDetails


def allow(*roles: Role) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: Request, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if request.user.role not in roles:
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return guarded

    return decorate
