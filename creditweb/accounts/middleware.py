import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _

from scoring.models.accounts import User

_ACTIVE_AT = "active_at"
# Noting every request would be a database write for each.
_NOTE_EVERY_SECONDS = 30
_OPEN_BEFORE_PASSWORD_CHANGE = {"accounts:password", "accounts:logout", "set_language", "guide"}


def note_activity(request: HttpRequest) -> None:
    request.session[_ACTIVE_AT] = time.time()


class SessionRulesMiddleware:
    """Signs out idle users, and holds those with a temporary password at the page that changes it."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not request.user.is_authenticated:
            return self.get_response(request)
        idle = time.time() - request.session.get(_ACTIVE_AT, time.time())
        if idle > settings.IDLE_MINUTES * 60:
            auth.logout(request)
            messages.info(request, _("You were signed out because you had been idle. Sign in to carry on."))
        # A progress bar that polls is not the user.
        elif idle > _NOTE_EVERY_SECONDS and "X-Background" not in request.headers:
            note_activity(request)
        response = self.get_response(request)
        # On a shared desktop, Back after signing out must not show a borrower.
        add_never_cache_headers(response)
        return response

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        held = isinstance(request.user, User) and request.user.must_change_password
        if held and request.resolver_match and request.resolver_match.view_name not in _OPEN_BEFORE_PASSWORD_CHANGE:
            return redirect("accounts:password")
        return None
