"""Passwords, one-time codes and sessions."""

import time
import unicodedata

import pyotp
from axes.utils import reset as reset_attempts
from django.core.management import call_command
from django.db import transaction
from django.utils.crypto import constant_time_compare, get_random_string
from django.utils.translation import gettext_noop

from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.services import audit, jobs

from . import api_access

SIGNED_IN = audit.action("user.signed-in", gettext_noop("Signed in"))
SIGNED_OUT = audit.action("user.signed-out", gettext_noop("Signed out"))
SIGN_IN_FAILED = audit.action("user.sign-in-failed", gettext_noop("Failed to sign in"))
PASSWORD_CHANGED = audit.action("user.password-changed", gettext_noop("Changed their password"))
SIGN_IN_RESET = audit.action("user.sign-in-reset", gettext_noop("Reset a user's sign-in"))
UNLOCKED = audit.action("user.unlocked", gettext_noop("Unlocked a user"))
TOTP_ON = audit.action("user.totp-on", gettext_noop("Turned on two-step sign-in"))
TOTP_OFF = audit.action("user.totp-off", gettext_noop("Turned off two-step sign-in"))
_STEP_SECONDS = 30


def temporary_password() -> str:
    # It will be read out or typed from paper, so it has no letters that look alike.
    return "-".join(get_random_string(4, "abcdefghjkmnpqrstuvwxyz23456789") for _ in range(4))


@transaction.atomic
def change_password(*, user: User, password: str) -> None:
    """Also ends the user's other sessions, which are tied to the old password."""
    if user.check_password(password):
        raise Refusal("The new password must differ from the old one.").about("new_password1")
    user.set_password(password)
    user.must_change_password = False
    user.save(update_fields=["password", "must_change_password"])
    reset_attempts(username=user.username.lower())
    audit.record(user, PASSWORD_CHANGED, user)


@transaction.atomic
def reset_sign_in(*, actor: User | None, user: User) -> str:
    """For a user who lost their password or phone: a temporary password, and no second step, lock or token."""
    password = temporary_password()
    user.set_password(password)
    user.must_change_password, user.totp_secret = True, ""
    user.save(update_fields=["password", "must_change_password", "totp_secret"])
    reset_attempts(username=user.username.lower())
    api_access.end_tokens(actor=actor, user=user)
    audit.record(actor, SIGN_IN_RESET, user)
    return password


@transaction.atomic
def unlock(*, actor: User, user: User) -> None:
    reset_attempts(username=user.username.lower())
    audit.record(actor, UNLOCKED, user)


@transaction.atomic
def turn_on_totp(*, user: User, secret: str, code: str) -> None:
    step = _matching_step(secret, code)
    if step is None:
        raise _wrong_code()
    user.totp_secret, user.totp_step = secret, step
    user.save(update_fields=["totp_secret", "totp_step"])
    audit.record(user, TOTP_ON, user)


@transaction.atomic
def turn_off_totp(*, user: User) -> None:
    user.totp_secret = ""
    user.save(update_fields=["totp_secret"])
    audit.record(user, TOTP_OFF, user)


def spend_code(*, user: User, code: str) -> None:
    step = _matching_step(user.totp_secret, code)
    if step is None or not User.objects.filter(pk=user.pk, totp_step__lt=step).update(totp_step=step):
        raise _wrong_code()


@jobs.handler("clear-sessions", daily=True)
def clear_expired_sessions(run: jobs.Run) -> None:
    call_command("clearsessions")


def _matching_step(secret: str, code: str) -> int | None:
    typed = "".join(unicodedata.normalize("NFKC", code).split())
    now = int(time.time()) // _STEP_SECONDS
    # One step either way allows for a phone's clock.
    steps = (now - 1, now, now + 1) if secret else ()
    return next((step for step in steps if constant_time_compare(pyotp.TOTP(secret).generate_otp(step), typed)), None)


def _wrong_code() -> Refusal:
    return Refusal("This code is wrong or already used. Type the next one that your app shows.").about("code")
