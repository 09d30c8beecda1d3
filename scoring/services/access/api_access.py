"""API tokens: issuing, checking and ending them."""

import hashlib
import secrets
from datetime import date, timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.methods.wording import Refusal
from scoring.models.accounts import Role, User
from scoring.models.api import Token
from scoring.services import audit
from scoring.services.borrowers import records

ISSUED = audit.action("token.issued", gettext_noop("Created an API token"))
REVOKED = audit.action("token.revoked", gettext_noop("Revoked an API token"))
_FIELDS = ("name", "valid_until")
# Noting every use would make a write of every read.
_NOTE_USE_EVERY = timedelta(minutes=1)


@transaction.atomic
def issue(*, actor: User, name: str, valid_until: date | None = None) -> tuple[Token, str]:
    """A token of the actor's own, and its secret, which cannot be had again."""
    # Locked, so that no token slips in while the user's tokens are being ended.
    user = User.objects.select_for_update(no_key=True).get(pk=actor.pk)
    if user.role == Role.EXPERT or not user.is_active or user.must_change_password:
        raise Refusal("Your role does not allow this step.")
    secret = f"cw_{secrets.token_urlsafe(32)}"
    token = Token(user=user, digest=_digest(secret), prefix=secret[:9])
    records.assign(token, {"name": name, "valid_until": valid_until}, _FIELDS)
    if token.is_expired:
        raise Refusal("Choose today or a later day, or leave it empty.").about("valid_until")
    token.save()
    audit.record(actor, ISSUED, token, after=audit.snapshot(token, _FIELDS))
    return token, secret


def authenticate(secret: str) -> Token | None:
    """The token in force with this secret, with its user as they are now."""
    tokens = Token.objects.usable().filter(user__is_active=True, user__must_change_password=False)
    token, now = tokens.select_related("user__branch").filter(digest=_digest(secret)).first(), timezone.now()
    if token and (token.last_used_at is None or now - token.last_used_at > _NOTE_USE_EVERY):
        Token.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


@transaction.atomic
def revoke(*, actor: User, token: Token) -> None:
    if not (actor.is_admin or actor.pk == token.user_id):
        raise Refusal("Only its user or an admin can revoke a token.")
    _revoke(actor, token)


@transaction.atomic
def end_tokens(*, actor: User | None, user: User) -> None:
    """Revoke all of a user's tokens, as part of disabling the user or resetting their sign-in."""
    for token in user.tokens.filter(revoked_at=None):
        _revoke(actor, token)


def _revoke(actor: User | None, token: Token) -> None:
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(actor, REVOKED, token, before={"user": token.user.username, **audit.snapshot(token, _FIELDS)})


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
