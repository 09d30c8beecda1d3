"""Locking a username after repeated failures, by django-axes."""

import unicodedata
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.db.models import Sum
from django.http import HttpRequest
from django.utils import timezone


def attempted_username(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """Spelt one way, or "Admin" and "admin" would each get their own tries at the same password."""
    typed = (credentials or request.POST).get("username") or ""
    return unicodedata.normalize("NFKC", typed).strip().lower()


def locked_usernames() -> set[str]:
    recent = AccessAttempt.objects.filter(attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME)
    totals = recent.values("username").annotate(failures=Sum("failures_since_start"))
    return {row["username"] or "" for row in totals.filter(failures__gte=settings.AXES_FAILURE_LIMIT)}
