"""A user's own password and second step."""

from typing import Any

import pyotp
import segno
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordResetForm
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from creditweb.access import Request, allow
from creditweb.ui.forms import posted, refusal_on, render_form
from scoring.models.accounts import Role
from scoring.services.access import credentials

from .forms import ChangePasswordForm, OwnPasswordForm, ResetPasswordForm, TurnOnTotpForm

_NEW_SECRET = "new_totp_secret"


class _ResetTokens(PasswordResetTokenGenerator):
    """Disabling a user ends a link that was sent before, as it ends their sessions."""

    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        return f"{user.session_epoch}:{super()._make_hash_value(user, timestamp)}"


@allow(*Role)
def overview(request: Request) -> HttpResponse:
    return render(request, "accounts/security.html", {"idle_minutes": settings.IDLE_MINUTES})


@allow(*Role)
def change_password(request: Request) -> HttpResponse:
    form = ChangePasswordForm(request.user, posted(request))
    if form.is_valid():
        with refusal_on(form):
            credentials.change_password(user=request.user, password=form.cleaned_data["new_password1"])
            auth.update_session_auth_hash(request, request.user)
            messages.success(request, _("Your password is changed."))
            return redirect("home")
    if request.user.must_change_password:
        lead, back = _("Your password is temporary. Choose your own to carry on."), ""
    else:
        lead, back = _("This signs you out everywhere else."), reverse("accounts:security")
    return render_form(request, form, title=_("Change your password"), lead=lead, back=back)


@login_not_required
def ask_for_reset(request: HttpRequest) -> HttpResponse:
    form = PasswordResetForm(posted(request))
    if form.is_valid():
        form.save(
            request=request,
            token_generator=ResetView.token_generator,
            use_https=request.is_secure(),
            subject_template_name="accounts/reset_subject.txt",
            email_template_name="accounts/reset_email.txt",
        )
        messages.info(request, _("If that address belongs to a user, a link is on its way. It works for one hour."))
        return redirect("accounts:login")
    lead = _("We will email you a link. If your account has no email address, ask an admin to reset your sign-in.")
    return render_form(
        request,
        form,
        title=_("Reset your password"),
        lead=lead,
        back=reverse("accounts:login"),
        submit=_("Send the link"),
    )


class ResetView(auth_views.PasswordResetConfirmView):
    form_class = ResetPasswordForm
    token_generator = _ResetTokens()
    template_name = "accounts/reset.html"

    def form_valid(self, form: Any) -> HttpResponse:
        with refusal_on(form):
            credentials.change_password(user=form.user, password=form.cleaned_data["new_password1"])
            messages.success(self.request, _("Your password is changed."))
            return redirect("accounts:login")
        return self.form_invalid(form)


@allow(*Role)
def turn_on_totp(request: Request) -> HttpResponse:
    secret = request.session.setdefault(_NEW_SECRET, pyotp.random_base32())
    form = TurnOnTotpForm(request.user, posted(request))
    if form.is_valid():
        with refusal_on(form):
            credentials.turn_on_totp(user=request.user, secret=secret, code=form.cleaned_data["code"])
            del request.session[_NEW_SECRET]
            messages.success(request, _("Two-step sign-in is on."))
            return redirect("accounts:security")
    address = pyotp.TOTP(secret).provisioning_uri(request.user.username, issuer_name="CreditWeb")
    context = {"form": form, "secret": secret, "picture": segno.make(address).svg_data_uri(scale=4, light="#fff")}
    return render(request, "accounts/totp.html", context)


@allow(*Role)
def turn_off_totp(request: Request) -> HttpResponse:
    form = OwnPasswordForm(request.user, posted(request))
    if form.is_valid():
        credentials.turn_off_totp(user=request.user)
        messages.success(request, _("Two-step sign-in is off."))
        return redirect("accounts:security")
    title, lead = _("Turn off two-step sign-in"), _("Your password alone will then open your account.")
    return render_form(request, form, title=title, lead=lead, back=reverse("accounts:security"), submit=title)
