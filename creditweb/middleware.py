from collections.abc import Callable
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render, resolve_url
from django_htmx.http import HttpResponseClientRedirect

from scoring.methods.limits import MAX_UPLOAD_BYTES

# Room for the form's other fields, so that a file of just the limit still reaches its reader.
_FORM_OVERHEAD = 1024**2


class UploadLimitMiddleware:
    """Refuses an oversized request before anything parses it."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or ""
        if str(length).isdigit() and int(length) > MAX_UPLOAD_BYTES + _FORM_OVERHEAD:
            return render(request, "413.html", {"limit": MAX_UPLOAD_BYTES // 1024**2}, status=413)
        return self.get_response(request)


class SignInRequiredMiddleware(LoginRequiredMiddleware):
    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        if request.headers.get("HX-Request"):
            # A plain redirect would put the login page inside the fragment.
            return HttpResponseClientRedirect(resolve_url("accounts:login"))
        return super().handle_no_permission(request, view_func)
