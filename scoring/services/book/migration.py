"""How borrowers' own grades moved between two dates."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any

from django.db.models import BigIntegerField, Case, Count, F, FilteredRelation, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce
from django.db.models.lookups import GreaterThanOrEqual
from django.utils import timezone

from scoring.models.enterprises import CreditEvent, EnterpriseQuerySet
from scoring.models.indexes import MasterGrade
from scoring.models.ratings import NEVER, SIGNED_STATES

# By the ids of the grades at the start and at the end. None stands for no grade.
Moves = Counter[tuple[int | None, int | None]]


@dataclass(frozen=True)
class Period:
    """From the end of one day to the end of another."""

    since: date
    until: date


def with_grades(
    enterprises: EnterpriseQuerySet, period: Period, default: MasterGrade, **wanted: int | None
) -> QuerySet[Any]:
    """Adds the grade ids `was` and `now`, and keeps those with the ones `wanted`.

    A default within the period counts, even if it was cured by the end.
    """
    events = CreditEvent.objects.all()
    during = events.filter(kind=CreditEvent.Kind.DEFAULT, date__gt=period.since, date__lte=period.until)
    rows = enterprises.alias(first=_in_force(period.since))
    sides = {"was": (events.uncured_defaults(period.since), "first__grade"), "now": (during, "grade")}
    if period.until < timezone.localdate():
        rows = rows.alias(last=_in_force(period.until))
        sides["now"] = (during | events.uncured_defaults(period.until), "last__grade")
    for side, (defaults, field) in sides.items():
        in_default, rated = Q(pk__in=defaults.values("enterprise")), f"{side}_rated"
        grade = Case(When(in_default, then=Value(default.pk)), default=F(rated), output_field=BigIntegerField())
        rows = rows.alias(**{rated: F(field)}).annotate(**{side: grade})
        if side in wanted:
            # Spelled out, since the database takes a test of the CASE to keep few rows, and plans badly.
            has_it = Q((rated, wanted[side]))
            rows = rows.filter(in_default | has_it if wanted[side] == default.pk else ~in_default & has_it)
    return rows


def movers(
    enterprises: EnterpriseQuerySet, period: Period, default: MasterGrade, **wanted: int | None
) -> QuerySet[Any]:
    """Those that the matrix counts with these grades for `was` and `now`."""
    rows = with_grades(enterprises, period, default, **wanted)
    return rows if any(wanted.values()) else rows.filter(Q(was__isnull=False) | Q(now__isnull=False))


def count_moves(enterprises: EnterpriseQuerySet, period: Period, default: MasterGrade) -> Moves:
    """Enterprises with no grade on either date are left out."""
    counts = with_grades(enterprises, period, default).values_list("was", "now").annotate(n=Count("*"))
    return Counter({(was, now): count for was, now, count in counts if was or now})


def _in_force(day: date) -> FilteredRelation:
    """The borrower's rating that had been approved, and not yet replaced, when the day ended."""
    end = datetime.combine(day + timedelta(days=1), time.min, timezone.get_current_timezone())
    signed = Q(ratings__state__in=SIGNED_STATES, ratings__deal=None, ratings__decided_at__lt=end)
    current = GreaterThanOrEqual(Coalesce("ratings__superseded_at", NEVER), end)
    return FilteredRelation("ratings", condition=signed & Q(current))
