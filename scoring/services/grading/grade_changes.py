"""The log of changes of grade, in an order that a reader can follow without missing one.

Ids and clock times are given out before a transaction commits, so a slow one can land behind a reader's back.
A change therefore gets its position only after its commit, and positions are given out by one process at a time.
"""

from collections.abc import Sequence
from datetime import datetime

from django.db import connection, transaction
from django.db.models import F
from django.utils import timezone

from scoring.models.api import GradeChange

_AT_ONCE = 5000
# Any number that no other advisory lock on this database uses.
_NUMBERING_LOCK = 0x6772616465


def record(changes: Sequence[GradeChange]) -> None:
    """Call inside the transaction that makes the changes, with their enterprises locked."""
    if changes:
        GradeChange.objects.bulk_create(changes)
        transaction.on_commit(number, robust=True)


def number() -> None:
    """Give the committed changes their positions."""
    waiting = GradeChange.objects.filter(position=None)
    while waiting.exists():
        with transaction.atomic():
            _take_turn()
            if ids := list(waiting.order_by("pk").values_list("pk", flat=True)[:_AT_ONCE]):
                position, at = _latest()
                # Times keep the positions' order even if a clock goes back, since `position_before` relies on it.
                at = max(at, timezone.now())
                GradeChange.objects.filter(pk__in=ids).update(position=F("pk") + position + 1 - ids[0], at=at)
        if len(ids) < _AT_ONCE:
            return


def last_position() -> int:
    """Every change committed so far lies at or before it, and every other will lie after it."""
    # In case a writer died between its commit and its numbering.
    number()
    return _latest()[0]


def position_before(moment: datetime) -> int:
    """Every change committed at or after this moment lies after it."""
    earlier = GradeChange.objects.filter(at__lt=moment).order_by("at", "position")
    return earlier.values_list("position", flat=True).last() or 0


def _latest() -> tuple[int, datetime]:
    last = GradeChange.objects.filter(position__isnull=False).order_by("position").last()
    return (last.position, last.at) if last and last.position and last.at else (0, timezone.now())


def _take_turn() -> None:
    # SQLite has one writer at a time already.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_NUMBERING_LOCK])
