from datetime import date, datetime
from typing import Annotated, Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_noop
from ninja import Query
from pydantic import AliasPath, Field

from creditweb.access import Request
from scoring.files.credit_codes import compact
from scoring.models.accounts import User
from scoring.models.enterprises import MAX_STAFF, Enterprise, EnterpriseQuerySet, Industry
from scoring.services.borrowers import enterprises

from ..fields import (
    BranchCode,
    Count,
    Flag,
    GradeName,
    Input,
    Line,
    Money,
    Output,
    Term,
    Username,
    one_of,
    optional,
    text,
)
from ..paging import Page, Paging, page
from ..routing import Routes
from . import fetch

routes = Routes("enterprises", gettext_noop("Borrowers and core enterprises, with their current grades."))
IndustryKey = Annotated[str, *one_of(Industry)]
# What a list that shows each row's current rating need not load.
BULK_OF_CURRENT_RATING = ("current_rating__typed", "current_rating__inputs", "current_rating__result")


class NewEnterprise(Input):
    name: Term
    name_en: Line = optional()
    credit_code: Line | None = None
    foreign: Flag = optional(gettext_noop("Only a foreign firm can do without a credit code."))
    industry: IndustryKey
    region: Annotated[str, *text(100)] = optional()
    branch: Term = optional(gettext_noop("A branch's code. By default, that of the token's user."))
    owner: Term = optional(gettext_noop("The responsible officer's username. By default, the token's user."))
    staff: Annotated[Count, Field(le=MAX_STAFF)] | None = None
    revenue: Money | None = None
    total_assets: Money | None = None


class EnterpriseEdit(NewEnterprise):
    name: Term = optional()
    industry: IndustryKey = optional()


class EnterpriseQuery(Paging):
    q: Term = optional(gettext_noop("Words that must all be in the name or credit code."))
    credit_code: Term = optional()
    industry: IndustryKey = optional()
    branch: Term = optional(gettext_noop("A branch's code. The branches below it are included."))
    grade: Term = optional(gettext_noop("On the master scale."))


class CurrentRating(Output):
    id: int
    grade: GradeName
    score: float
    as_of: date
    valid_until: date
    expired: bool = Field(validation_alias="is_expired")


class EnterpriseOut(Output):
    id: int
    name: str
    name_en: str
    credit_code: str | None
    foreign: bool
    industry: IndustryKey
    region: str
    branch: BranchCode
    owner: Username
    staff: int | None
    revenue: Money | None
    total_assets: Money | None
    size_class: str
    grade: GradeName = Field(
        description=gettext_noop("The current rating's grade, or the default grade while the borrower is in default.")
    )
    in_default: bool = Field(False, validation_alias=AliasPath("grade", "is_default"))
    current_rating: CurrentRating | None
    created_at: datetime


def _shown(request: Request) -> EnterpriseQuerySet:
    visible = Enterprise.objects.visible_to(request.user)
    return visible.select_related("branch", "owner", "grade", "current_rating__grade").defer(*BULK_OF_CURRENT_RATING)


def _values(request: Request, body: NewEnterprise) -> dict[str, Any]:
    values = body.given()
    if body.branch:
        values["branch"] = fetch.branch(request, body.branch)
    if body.owner:
        values["owner"] = fetch.chosen(User.objects.all(), "owner", username__iexact=body.owner)
    return values


@routes.get("/enterprises", Page[EnterpriseOut], gettext_noop("List or search the enterprises"))
def list_enterprises(request: Request, query: Query[EnterpriseQuery]) -> object:
    rows = _shown(request).matching(query.q or "").filter(**query.filters("industry"))
    if query.credit_code:
        rows = rows.filter(credit_code=compact(query.credit_code))
    if query.branch:
        rows = rows.filter(branch__in=fetch.branch(request, query.branch).subtree())
    if query.grade:
        rows = rows.filter(grade=fetch.grade(query.grade))
    return page(rows, query)


@routes.create("/enterprises", EnterpriseOut, gettext_noop("Register an enterprise"))
def create_enterprise(request: Request, body: NewEnterprise) -> object:
    return enterprises.register(actor=request.user, **_values(request, body))


@routes.get("/enterprises/{int:enterprise_id}", EnterpriseOut, gettext_noop("Read an enterprise and its grade"))
def get_enterprise(request: Request, enterprise_id: int) -> object:
    return get_object_or_404(_shown(request), pk=enterprise_id)


@routes.patch("/enterprises/{int:enterprise_id}", EnterpriseOut, gettext_noop("Change an enterprise's details"))
def update_enterprise(request: Request, enterprise_id: int, body: EnterpriseEdit) -> object:
    enterprise = fetch.enterprise(request, enterprise_id)
    return enterprises.update(actor=request.user, enterprise=enterprise, **_values(request, body))
