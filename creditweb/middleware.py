from collections.abc import Callable
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render, resolve_url
from django.utils import translation
from django_htmx.http import HttpResponseClientRedirect

from creditweb.api import errors
from scoring.methods.limits import MAX_UPLOAD_BYTES

# Room for the form's other fields, so that a file of just the limit still reaches its reader.
_FORM_OVERHEAD = 1024**2
API_ROOT = "/api/v1/"
_API_PAGES = (f"{API_ROOT}docs", f"{API_ROOT}openapi.json")


def _calls_api(request: HttpRequest) -> bool:
    return request.path_info.startswith(API_ROOT) and request.path_info not in _API_PAGES


class UploadLimitMiddleware:
    """Refuses an oversized request before anything parses it."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or ""
        if str(length).isdigit() and int(length) > MAX_UPLOAD_BYTES + _FORM_OVERHEAD:
            if _calls_api(request):
                return errors.too_large().response()
            return render(request, "413.html", {"limit": MAX_UPLOAD_BYTES // 1024**2}, status=413)
        return self.get_response(request)


class SignInRequiredMiddleware(LoginRequiredMiddleware):
    def process_request(self, request: HttpRequest) -> None:
        if _calls_api(request):
            # A browser's cookies say nothing to the API: neither who is asking, nor in which language.
            request.user, request.COOKIES = AnonymousUser(), {}
            translation.activate(translation.get_language_from_request(request))

    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        if request.headers.get("HX-Request"):
            # A plain redirect would put the login page inside the fragment.
            return HttpResponseClientRedirect(resolve_url("accounts:login"))
        return super().handle_no_permission(request, view_func)
