"""How borrowers' own grades moved between two dates."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from django.db.models import BigIntegerField, Case, Count, F, FilteredRelation, Q, QuerySet, Value, When
from django.utils import timezone

from scoring.models.enterprises import CreditEvent, EnterpriseQuerySet
from scoring.models.indexes import MasterGrade
from scoring.models.ratings import Rating

# By the ids of the grades at the start and at the end. None stands for no grade.
Moves = Counter[tuple[int | None, int | None]]


@dataclass(frozen=True)
class Period:
    """From the end of one day to the end of another."""

    since: date
    until: date


def with_grades(enterprises: EnterpriseQuerySet, period: Period, default: MasterGrade) -> QuerySet[Any]:
    """Adds the grade ids `was` and `now`. A default within the period counts, even if it was cured by the end."""
    events = CreditEvent.objects.all()
    during = events.filter(kind=CreditEvent.Kind.DEFAULT, date__gt=period.since, date__lte=period.until)

    def unless(defaults: QuerySet[CreditEvent], grade: str) -> Case:
        in_default = When(pk__in=defaults.values("enterprise"), then=Value(default.pk))
        return Case(in_default, default=F(grade), output_field=BigIntegerField())

    rows = enterprises.alias(first=_in_force(period.since))
    rows = rows.annotate(was=unless(events.uncured_defaults(period.since), "first__grade"))
    if period.until >= timezone.localdate():
        return rows.annotate(now=unless(during, "grade"))
    defaulted = during | events.uncured_defaults(period.until)
    return rows.alias(last=_in_force(period.until)).annotate(now=unless(defaulted, "last__grade"))


def having(rows: QuerySet[Any], **grades: int | None) -> QuerySet[Any]:
    """Those that the matrix counts with these grades for `was` and `now`."""
    rated = Q(was__isnull=False) | Q(now__isnull=False)
    return rows.filter(**grades) if any(grades.values()) else rows.filter(rated, **grades)


def count_moves(enterprises: EnterpriseQuerySet, period: Period, default: MasterGrade) -> Moves:
    """Enterprises with no grade on either date are left out."""
    counts = with_grades(enterprises, period, default).values_list("was", "now").annotate(n=Count("*"))
    return Counter({(was, now): count for was, now, count in counts if was or now})


def _in_force(day: date) -> FilteredRelation:
    """The borrower's rating that had been approved, and not yet replaced, when the day ended."""
    end = datetime.combine(day + timedelta(days=1), time.min, timezone.get_current_timezone())
    signed = Q(ratings__state__in=[Rating.State.APPROVED, Rating.State.SUPERSEDED], ratings__deal=None)
    current = Q(ratings__superseded_at=None) | Q(ratings__superseded_at__gte=end)
    return FilteredRelation("ratings", condition=signed & Q(ratings__decided_at__lt=end) & current)
