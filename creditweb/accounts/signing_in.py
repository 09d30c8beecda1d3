"""Signing in and out, and creating the first admin."""

import time
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from axes.helpers import get_lockout_response
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.signals import user_login_failed
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.http.request import split_domain_port
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from creditweb.access import Request, allow
from creditweb.ui.forms import posted, refusal_on, render_form
from scoring.models.accounts import Role, User
from scoring.services import audit
from scoring.services.access import credentials, people

from .forms import CodeForm, FirstAdminForm
from .middleware import note_activity

_HALF_SIGNED_IN = "half_signed_in"
_CODE_SECONDS = 300


class LoginView(auth_views.LoginView):
    template_name = "accounts/login.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().get(request, *args, **kwargs) if User.objects.exists() else redirect("accounts:setup")

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user = form.get_user()
        if user.totp_secret:
            self.request.session[_HALF_SIGNED_IN] = {
                "user": user.pk,
                "hash": user.get_session_auth_hash(),
                "until": time.time() + _CODE_SECONDS,
                "next": self.get_success_url(),
            }
            return redirect("accounts:code")
        _sign_in(self.request, user)
        return redirect(self.get_success_url())

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        if username := form.cleaned_data.get("username"):
            # An unknown name is not logged: it is often a password typed in the wrong box.
            _note_failure(self.request, User.objects.filter(username__iexact=username).first())
        return super().form_invalid(form)


@login_not_required
def second_step(request: HttpRequest) -> HttpResponseBase:
    half = request.session.get(_HALF_SIGNED_IN, {})
    user = User.objects.filter(pk=half["user"], is_active=True).first() if half else None
    if not user or time.time() > half["until"] or user.get_session_auth_hash() != half["hash"]:
        return redirect("accounts:login")
    attempt = {"username": user.username}
    if not AxesProxyHandler.is_allowed(request, attempt):
        return get_lockout_response(request, credentials=attempt)
    form = CodeForm(posted(request))
    if form.is_valid():
        with refusal_on(form):
            credentials.spend_code(user=user, code=form.cleaned_data["code"])
            del request.session[_HALF_SIGNED_IN]
            _sign_in(request, user)
            return redirect(half["next"])
        user_login_failed.send(sender=__name__, credentials=attempt, request=request)
        _note_failure(request, user)
    lead = _("Type the code that your authenticator app shows. If you have lost your phone, ask an admin.")
    return render_form(
        request, form, title=_("Two-step sign-in"), lead=lead, back=reverse("accounts:login"), submit=_("Sign in")
    )


@require_POST
@allow(*Role)
def sign_out(request: Request) -> HttpResponse:
    audit.record(request.user, credentials.SIGNED_OUT, request.user)
    auth.logout(request)
    return redirect("accounts:login")


@login_not_required
def setup(request: HttpRequest) -> HttpResponse:
    if User.objects.exists():
        return redirect("accounts:login")
    if not _at_the_server(request):
        return render(request, "accounts/setup_elsewhere.html", status=403)
    form = FirstAdminForm(posted(request))
    if form.is_valid():
        with refusal_on(form):
            data = form.cleaned_data
            admin = people.create_first_admin(username=data["username"], name=data["name"], password=data["password1"])
            _sign_in(request, admin)
            messages.success(request, _("Your account is ready."))
            return redirect("home")
    lead = _("This is the first start. The admin adds everyone else, and builds the index systems.")
    return render_form(request, form, title=_("Create the admin"), lead=lead, back="", submit=_("Create the admin"))


def _at_the_server(request: HttpRequest) -> bool:
    """Otherwise the first person on the network to find a new site would own it."""
    return (
        request.META["REMOTE_ADDR"] in ("127.0.0.1", "::1")
        and split_domain_port(request.get_host())[0] in ("localhost", "127.0.0.1", "[::1]")
        and not (settings.TLS or "X-Forwarded-For" in request.headers or "Forwarded" in request.headers)
    )


def _sign_in(request: HttpRequest, user: User) -> None:
    auth.login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    note_activity(request)
    audit.record(user, credentials.SIGNED_IN, user, after=_origin(request))


def _note_failure(request: HttpRequest, user: User | None) -> None:
    audit.record("?", credentials.SIGN_IN_FAILED, user, after=_origin(request))


def _origin(request: HttpRequest) -> dict[str, str]:
    forwarded = request.headers.get("X-Forwarded-For", "")[:200]
    return {"address": request.META["REMOTE_ADDR"], **({"forwarded_for": forwarded} if forwarded else {})}
