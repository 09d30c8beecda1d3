from datetime import date, datetime
from typing import Annotated, Any

from django.utils.translation import gettext_noop
from pydantic import Field

from scoring.models.ratings import Rating

from ..fields import (
    Count,
    Day,
    Flag,
    GradeName,
    Id,
    IdInQuery,
    Input,
    Money,
    Output,
    Sentence,
    Term,
    Username,
    Words,
    one_of,
    optional,
)
from ..paging import Paging
from .answers import Answers, NodeOut

RatingState = Annotated[str, *one_of(Rating.State)]
OverrideReason = Annotated[str, *one_of(Rating.OverrideReason)]
SystemGrade = Annotated[str, Field(description=gettext_noop("One of the index system's own grades."))]


class NewRating(Input):
    version_id: Id
    as_of: Day = optional(gettext_noop("The rating date. By default, today."))
    answers: Answers = Field(default_factory=dict)
    another: Flag = Field(False, description=gettext_noop("Start it even if a rating is already in progress."))


class Step(Input):
    revision: Count = Field(description=gettext_noop("As last read. If the rating has changed since, this is refused."))


class RatingEdit(Step):
    as_of: Day = optional()
    answers: Answers = optional(gettext_noop("Replaces all the answers that were sent before."))


class Return(Step):
    reason: Words


class Override(Step):
    grade: Term = Field(description=gettext_noop("One of the index system's own grades."))
    reason: OverrideReason
    note: Words


class RatingQuery(Paging):
    state: RatingState = optional()
    enterprise_id: IdInQuery = optional(gettext_noop("Its own ratings and those of its deals."))
    deal_id: IdInQuery = optional()


class RatingOut(Output):
    id: int
    enterprise_id: int
    deal_id: int | None
    version_id: int
    state: RatingState
    revision: int
    as_of: date
    score: float | None
    coverage: float | None
    grade: GradeName
    model_grade: SystemGrade
    final_grade: SystemGrade
    override_reason: str
    decision_note: str
    valid_until: date | None
    expired: bool = Field(validation_alias="is_expired")
    created_at: datetime
    submitted_by: Username | None
    submitted_at: datetime | None
    decided_by: Username | None
    decided_at: datetime | None
    superseded_at: datetime | None


class RatingResult(Output):
    uncapped_grade: SystemGrade
    caps: list[str]
    advice: str
    limit: Money | None = Field(description=gettext_noop("The part of a deal's amount that its grade allows."))
    nodes: list[NodeOut]


class RatingDetail(RatingOut):
    answers: dict[str, dict[str, Any]] = Field(
        description=gettext_noop("All that was rated, whether measured or sent, by indicator code.")
    )
    typed_answers: dict[str, dict[str, Any]] = Field(description=gettext_noop("The answers that were sent or typed."))
    result: RatingResult | None
    warnings: list[Sentence]
    faults: list[Sentence] = Field(description=gettext_noop("What stands in the way of submitting such a rating."))


class Discarded(Output):
    id: int
