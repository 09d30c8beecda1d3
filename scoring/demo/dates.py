"""The demo is dated from today, so that it never looks stale."""

from datetime import date, timedelta

from django.utils import timezone


def days_ago(days: int) -> date:
    return timezone.localdate() - timedelta(days=days)
