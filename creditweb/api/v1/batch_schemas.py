from base64 import b64decode
from datetime import date, datetime
from typing import Annotated, Literal

from django.utils.translation import gettext_noop
from pydantic import BeforeValidator, Field, WithJsonSchema

from scoring.methods.wording import Refusal
from scoring.models.batches import BatchStep

from ..fields import (
    Count,
    Day,
    Flag,
    GradeName,
    Id,
    IdInQuery,
    Input,
    Line,
    Output,
    Sentence,
    Term,
    Username,
    one_of,
    optional,
)
from ..paging import Paging
from .enterprises import IndustryKey
from .rating_schemas import RatingState

Movement = Literal["same", "up", "down", "first"]
StepKind = Annotated[str, *one_of(BatchStep.Kind)]


def _decoded(text: object) -> bytes:
    try:
        return b64decode("".join(text.split()) if isinstance(text, str) else "?", validate=True)
    except ValueError:
        raise Refusal("This must be the file's content in Base64.") from None


class TableFile(Input):
    filename: Term
    base64: Annotated[bytes, BeforeValidator(_decoded), WithJsonSchema({"type": "string", "format": "byte"})]


class NewBatch(Input):
    version_id: Id
    as_of: Day = optional(gettext_noop("The rating date. By default, today."))
    branch: Term = optional(gettext_noop("A branch's code. The branches below it are included."))
    industry: IndustryKey = optional()
    chain_id: Id = optional()
    grade: Term = optional(gettext_noop("On the master scale."))
    due: Literal["expired", "30", "90", "unrated"] = optional(
        gettext_noop("Expired; expired or due in so many days; or not rated.")
    )
    same_system: Flag = optional(gettext_noop("Only those whose current rating is on a version of this index system."))
    table: TableFile = optional(gettext_noop("In place of filters: a table of values, as the batch page takes it."))
    reason: Line = Field("", description=gettext_noop("Say where the table's values come from."))
    another: Flag = Field(False, description=gettext_noop("Start it even if a rating is already in progress."))


class Selection(Input):
    movement: Movement = optional()
    grade: Term = optional(gettext_noop("On the master scale."))
    expected: Count = optional(gettext_noop("If the selection holds another number of ratings, this is refused."))


class BatchRatingQuery(Paging):
    state: RatingState = optional()
    movement: Movement = optional()
    grade: Term = optional(gettext_noop("On the master scale."))


class FaultQuery(Paging):
    step_id: IdInQuery = optional()


class StepOut(Output):
    id: int
    kind: StepKind
    state: Literal["running", "done", "cancelled", "stopped"]
    total: int
    done: int
    refused: int
    messages: list[Sentence]
    resumable: bool
    created_at: datetime


class BatchOut(Output):
    id: int
    version_id: int
    as_of: date
    owner: Username
    filename: str
    created_at: datetime
    steps: list[StepOut] = Field(description=gettext_noop("Oldest first. Only the last one can be running."))


class BatchCount(Output):
    state: RatingState
    grade: GradeName
    previous_grade: GradeName = Field(validation_alias="before")
    movement: str
    count: int = Field(validation_alias="size")


class BatchDetail(BatchOut):
    counts: list[BatchCount]
    warnings: list[Sentence]


class BatchFaultOut(Output):
    id: int
    step_id: int
    enterprise_id: int | None
    deal_id: int | None
    line: int | None = Field(description=gettext_noop("The row's number in the table."))
    key: str
    messages: list[Sentence]
