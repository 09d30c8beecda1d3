"""Everything that a report says, as figures. It rests on what the rating stored, and reads no statement or panel."""

import math
from dataclasses import dataclass, replace
from datetime import date
from decimal import ROUND_DOWN, Decimal

from django.db.models import Q

from scoring.files.cases import Document
from scoring.methods.case import Grade, System
from scoring.methods.explanation.firmness import Firmness, firmness
from scoring.methods.explanation.highlights import Alone, borrower_alone
from scoring.methods.explanation.improvements import Crossing, improvement, slip
from scoring.methods.explanation.movement import Movement, movement
from scoring.methods.rating import Result
from scoring.models.accounts import User
from scoring.models.audit import AuditEntry
from scoring.models.indexes import MasterGrade
from scoring.models.ratings import Rating, RatingQuerySet
from scoring.services import audit
from scoring.services.grading import rating_sources, replay, standing

MOST_EARLIER_RATINGS = 9
_ONCE_APPROVED = (Rating.State.APPROVED, Rating.State.SUPERSEDED)


@dataclass(frozen=True)
class Limit:
    amount: Decimal
    share: float
    limit: Decimal


@dataclass(frozen=True)
class Lending:
    """What may be lent today. `grade` carries the advice, which a default turns to "decline" whatever the grade."""

    grade: Grade
    limit: Limit | None
    in_default: bool


@dataclass(frozen=True, eq=False)
class Report:
    rating: Rating
    # The replay of the stored inputs. `score` and the two grades are the stored ones.
    result: Result
    score: float
    model_grade: Grade
    final_grade: Grade
    lending: Lending
    alone: Alone | None
    firmness: Firmness
    improvement: Crossing | None
    slip: Crossing | None
    # The subject's approved ratings before this one, oldest first.
    earlier: list[Rating]
    movement: Movement | None
    trail: list[AuditEntry]
    sources: dict[str, Document]
    # These three and `lending` are as of today. The master scale is by name.
    masters: dict[str, MasterGrade]
    own_rating: Rating | None
    unseen_default: date | None

    @property
    def system(self) -> System:
        return self.result.case.system

    @property
    def replays(self) -> bool:
        """Whether the stored inputs still give the stored score and grade."""
        return math.isclose(self.result.score, self.score, abs_tol=1e-9) and self.result.grade == self.model_grade

    @property
    def once_approved(self) -> bool:
        return self.rating.state in _ONCE_APPROVED

    def band(self, grade: Grade) -> str:
        master = self.masters.get(grade.master)
        return master.band if master else "none"


def reportable(user: User) -> RatingQuerySet:
    """The ratings whose reports this user may read, with the rows that a report names."""
    related = ("enterprise__branch", "enterprise__grade", "deal__chain__core__grade", "grade", "version__panel")
    people = ("created_by", "submitted_by", "decided_by", "version__published_by")
    scored = Rating.objects.visible_to(user).exclude(score=None)
    return scored.select_related(*related, *people).defer("version__definition")


def build(rating: Rating) -> Report:
    """For a rating in any state that has a score."""
    result = replay.result_of(rating)
    system = result.case.system
    final_grade = system.grade_named(rating.final_grade or rating.model_grade)
    earlier = _earlier(rating)
    own_id = rating.enterprise.current_rating_id if rating.deal_id else None
    return Report(
        rating=rating,
        result=result,
        score=result.score if rating.score is None else rating.score,
        model_grade=system.grade_named(rating.model_grade),
        final_grade=final_grade,
        lending=lending_for(rating, final_grade),
        alone=borrower_alone(result) if rating.deal_id else None,
        firmness=firmness(result),
        improvement=improvement(result),
        slip=slip(result),
        earlier=earlier,
        movement=movement(replay.result_of(earlier[-1]), result) if earlier else None,
        trail=list(
            AuditEntry.objects.about(rating).exclude(action=audit.EXPORTED).select_related("actor").order_by("pk")
        ),
        sources=rating_sources.sources_of(rating),
        masters={master.name: master for master in MasterGrade.objects.all()},
        own_rating=Rating.objects.for_lists().get(pk=own_id) if own_id else None,
        unseen_default=_unseen_default(rating),
    )


def lending_for(rating: Rating, grade: Grade) -> Lending:
    if in_default := standing.in_default(rating.enterprise):
        grade = replace(grade, advice="decline")
    return Lending(grade, _limit(rating, grade), in_default)


def _limit(rating: Rating, grade: Grade) -> Limit | None:
    """The grade's share of the deal's amount as it was rated, rounded down to the fen."""
    amount = rating.inputs.get("deal", {}).get("amount")
    share = 0.0 if grade.advice == "decline" else grade.share
    if amount is None or share is None:
        return None
    return Limit(Decimal(amount), share, (Decimal(amount) * Decimal(str(share))).quantize(Decimal("0.01"), ROUND_DOWN))


def _unseen_default(rating: Rating) -> date | None:
    """A cure gives the borrower its old grade back, which the cap on a recent default has never been applied to."""
    if rating.submitted_at is None:
        return None
    unseen = Q(date__gt=rating.as_of) | Q(created_at__gt=rating.submitted_at)
    return rating.enterprise.events.filter(unseen, kind="default").values_list("date", flat=True).last()


def _earlier(rating: Rating) -> list[Rating]:
    """An approved rating's history ends at its approval, so that its report does not change afterwards."""
    found = Rating.objects.for_lists().filter(
        enterprise=rating.enterprise_id, deal=rating.deal_id, state__in=_ONCE_APPROVED, as_of__lte=rating.as_of
    )
    if rating.state in _ONCE_APPROVED:
        found = found.filter(Q(as_of__lt=rating.as_of) | Q(decided_at__lt=rating.decided_at))
    return list(found.order_by("-as_of", "-decided_at", "-pk")[:MOST_EARLIER_RATINGS])[::-1]
