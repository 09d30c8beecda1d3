from datetime import date, datetime

from django.utils.translation import gettext_noop
from ninja import Query
from pydantic import AliasPath, Field

from creditweb.access import Request
from scoring.methods.wording import Refusal
from scoring.models.api import GradeChange
from scoring.services.grading import grade_changes

from ..fields import GradeName, Moment, Output, optional
from ..paging import Paging
from ..routing import Routes

routes = Routes("changes", gettext_noop("What has changed since you last asked."))


class ChangeQuery(Paging):
    since: Moment = optional(gettext_noop("Where to start when you have no cursor yet. By default, at the beginning."))


class ChangeOut(Output):
    at: datetime
    enterprise_id: int
    credit_code: str | None = Field(validation_alias=AliasPath("enterprise", "credit_code"))
    deal_id: int | None
    deal_reference: str | None = Field(None, validation_alias=AliasPath("deal", "reference"))
    grade: GradeName
    previous_grade: GradeName
    in_default: bool = Field(False, validation_alias=AliasPath("grade", "is_default"))
    rating_id: int | None
    previous_rating_id: int | None = Field(description=gettext_noop("If it is not rating_id, it was superseded."))
    valid_until: date | None = Field(None, validation_alias=AliasPath("rating", "valid_until"))


class Changes(Output):
    items: list[ChangeOut]
    next: str = Field(description=gettext_noop("Keep it, and pass it as the cursor next time."))
    more: bool = Field(description=gettext_noop("Whether more changes are waiting already."))


@routes.get("/ratings/changes", Changes, gettext_noop("Follow every change of a current rating or grade"))
def list_changes(request: Request, query: Query[ChangeQuery]) -> object:
    after, last = int(query.cursor or 0), grade_changes.last_position()
    if after > last:
        raise Refusal("This cursor is ahead of the log. If a backup was restored, read the grades afresh.").about(
            "cursor"
        )
    if query.since:
        after = max(after, grade_changes.position_before(query.since))
    rows = GradeChange.objects.visible_to(request.user).filter(position__gt=after, position__lte=last)
    rows = rows.select_related("enterprise", "deal", "rating", "grade", "previous_grade")
    found = list(
        rows.defer("rating__typed", "rating__inputs", "rating__result").order_by("position")[: query.limit + 1]
    )
    items, more = found[: query.limit], len(found) > query.limit
    return {"items": items, "next": str(items[-1].position if more else last), "more": more}
