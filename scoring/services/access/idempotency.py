"""Doing a write once, however often its request is sent."""

import hashlib
from collections.abc import Callable
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from scoring.models.accounts import User
from scoring.models.api import IdempotencyKey
from scoring.services import jobs

KEPT_FOR = timedelta(days=7)


class KeyReused(Exception):
    """The key was first sent with another request."""


@transaction.atomic
def once(*, actor: User, key: str, request: bytes, write: Callable[[], str]) -> tuple[str, bool]:
    """The reply of `write`, and whether it is the kept one of an earlier request.

    The key is committed with the write or not at all. A twin that arrives meanwhile waits at the key's unique
    index, and a request that fails leaves its key free.
    """
    digest = hashlib.sha256(request).hexdigest()
    kept, is_new = IdempotencyKey.objects.get_or_create(user=actor, key=key, defaults={"request_digest": digest})
    if kept.request_digest != digest:
        raise KeyReused
    if is_new:
        kept.reply = write()
        kept.save(update_fields=["reply"])
    return kept.reply, not is_new


@jobs.handler("clear-idempotency-keys", daily=True)
def clear_old_keys(run: jobs.Run) -> None:
    IdempotencyKey.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
