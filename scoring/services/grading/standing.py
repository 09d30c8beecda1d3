"""Keeping each borrower's and deal's current grade, and passing on what follows from a change."""

from collections.abc import Collection

from django.db import transaction
from django.db.models import BigIntegerField, Case, OuterRef, Subquery, Value, When

from scoring.models.api import GradeChange
from scoring.models.chains import Deal
from scoring.models.enterprises import CreditEvent, Enterprise
from scoring.models.indexes import MasterGrade
from scoring.models.ratings import Rating
from scoring.services.book import causes, warnings

from . import grade_changes

# By borrower and deal, which is None for the borrower itself: the current rating and the grade. All are ids.
Standings = dict[tuple[int, int | None], tuple[int | None, int | None]]


def in_default(enterprise: Enterprise) -> bool:
    """From a default event until the next cure."""
    return CreditEvent.objects.uncured_defaults().filter(enterprise=enterprise).exists()


def refresh(enterprise: Enterprise) -> None:
    refresh_many([enterprise.pk])


@transaction.atomic(savepoint=False)
def refresh_many(enterprise_ids: Collection[int]) -> None:
    """Call inside the transaction that approved ratings or changed credit events, for a few thousand at most.

    It also closes the warnings that new ratings settle, and flags the deals of core enterprises that fell.
    """
    scale = list(MasterGrade.objects.all())
    before = _read(enterprise_ids)
    _write(enterprise_ids, default=scale[-1])
    changes = [
        GradeChange(
            enterprise_id=enterprise,
            deal_id=deal,
            rating_id=rating,
            grade_id=grade,
            previous_rating_id=was[0],
            previous_grade_id=was[1],
        )
        for (enterprise, deal), (rating, grade) in _read(enterprise_ids).items()
        if (was := before[enterprise, deal]) != (rating, grade)
    ]
    if changes:
        grade_changes.record(changes)
        warnings.close_rated(enterprise_ids)
        causes.flag_deals(_falls(changes, scale))


def _read(enterprise_ids: Collection[int]) -> Standings:
    firms = Enterprise.objects.filter(pk__in=enterprise_ids).select_for_update(no_key=True).order_by("pk")
    found: Standings = {(row[0], None): row[1:] for row in firms.values_list("pk", "current_rating", "grade")}
    deals = Deal.objects.filter(borrower__in=enterprise_ids).values_list("borrower", "pk", "current_rating", "grade")
    return found | {row[:2]: row[2:] for row in deals}


def _write(enterprise_ids: Collection[int], default: MasterGrade) -> None:
    own = Rating.objects.current().filter(enterprise=OuterRef("pk"), deal=None)
    defaults = CreditEvent.objects.uncured_defaults().filter(enterprise__in=enterprise_ids)
    defaulted = When(pk__in=defaults.values("enterprise"), then=Value(default.pk))
    Enterprise.objects.filter(pk__in=enterprise_ids).update(
        current_rating=Subquery(own.values("pk")),
        grade=Case(defaulted, default=Subquery(own.values("grade")), output_field=BigIntegerField()),
    )
    its = Rating.objects.current().filter(deal=OuterRef("pk"))
    Deal.objects.filter(borrower__in=enterprise_ids).update(
        current_rating=Subquery(its.values("pk")), grade=Subquery(its.values("grade"))
    )


def _falls(changes: list[GradeChange], scale: list[MasterGrade]) -> dict[int, causes.Fall]:
    grades: dict[int | None, MasterGrade] = {grade.pk: grade for grade in scale}
    falls = {}
    for change in changes:
        was, now = grades.get(change.previous_grade_id), grades.get(change.grade_id)
        if change.deal_id is None and now and (now.rank > was.rank if was else now.is_default):
            falls[change.enterprise_id] = causes.Fall(was, now)
    return falls
