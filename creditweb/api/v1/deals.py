from datetime import date, datetime
from typing import Annotated, Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_noop
from ninja import Query
from pydantic import Field

from creditweb.access import Request
from scoring.models.chains import MAX_AGE_DAYS, MAX_TERM_MONTHS, Chain, Deal, DealQuerySet
from scoring.services.borrowers import deals

from ..fields import Count, Day, Fraction, GradeName, Id, IdInQuery, Input, Money, Output, one_of, optional, text
from ..paging import Page, Paging, page
from ..routing import Routes
from . import fetch
from .enterprises import BULK_OF_CURRENT_RATING, CurrentRating

routes = Routes("deals", gettext_noop("Financing within a supply chain."))
DealKind = Annotated[str, *one_of(Deal.Kind)]
Reference = Annotated[str, *text(60, shortest=1)]
Months = Annotated[Count, Field(ge=1, le=MAX_TERM_MONTHS)]
Support = Annotated[str, *one_of(Deal.Support)]


class NewDeal(Input):
    reference: Reference
    chain_id: Id
    kind: DealKind
    amount: Money
    starts_on: Day
    term_months: Months
    support: Support = optional()
    guarantee_share: Fraction = optional()
    asset_value: Money | None = None
    receivable_age_days: Annotated[Count, Field(le=MAX_AGE_DAYS)] | None = None
    bad_debt_rate: Fraction | None = None
    price_volatility: Fraction | None = None


class DealEdit(NewDeal):
    reference: Reference = optional()
    chain_id: Id = optional()
    kind: DealKind = optional()
    amount: Money = optional()
    starts_on: Day = optional()
    term_months: Months = optional()


class Closing(Input):
    closed_on: Day


class DealQuery(Paging):
    enterprise_id: IdInQuery = optional()
    chain_id: IdInQuery = optional()
    reference: Reference = optional()
    open: bool = optional()


class DealOut(Output):
    id: int
    reference: str
    enterprise_id: int = Field(validation_alias="borrower_id")
    chain_id: int
    kind: DealKind
    amount: Money
    starts_on: date
    term_months: int
    ends_on: date
    closed_on: date | None
    support: Support
    guarantee_share: Fraction
    asset_value: Money | None
    receivable_age_days: int | None
    bad_debt_rate: Fraction | None
    price_volatility: Fraction | None
    grade: GradeName = Field(description=gettext_noop("The deal's own grade. It never replaces its borrower's."))
    current_rating: CurrentRating | None
    rating_is_outdated: bool = Field(description=gettext_noop("Whether its terms changed after it was rated."))
    created_at: datetime


def _shown(request: Request) -> DealQuerySet:
    visible = Deal.objects.visible_to(request.user)
    return visible.select_related("grade", "current_rating__grade").defer(*BULK_OF_CURRENT_RATING)


def _values(body: NewDeal) -> dict[str, Any]:
    values = body.given()
    if chain_id := values.pop("chain_id", None):
        values["chain"] = fetch.chosen(Chain.objects.all(), "chain_id", pk=chain_id)
    return values


@routes.get("/deals", Page[DealOut], gettext_noop("List the deals"))
def list_deals(request: Request, query: Query[DealQuery]) -> object:
    rows = _shown(request).filter(**query.filters("chain_id", "reference"))
    if query.enterprise_id:
        rows = rows.filter(borrower=query.enterprise_id)
    if query.open is not None:
        rows = rows.filter(closed_on__isnull=query.open)
    return page(rows, query)


@routes.create("/enterprises/{int:enterprise_id}/deals", DealOut, gettext_noop("Add a deal to a member of a chain"))
def create_deal(request: Request, enterprise_id: int, body: NewDeal) -> object:
    return deals.create(actor=request.user, borrower=fetch.enterprise(request, enterprise_id), **_values(body))


@routes.get("/deals/{int:deal_id}", DealOut, gettext_noop("Read a deal and its grade"))
def get_deal(request: Request, deal_id: int) -> object:
    return get_object_or_404(_shown(request), pk=deal_id)


@routes.patch("/deals/{int:deal_id}", DealOut, gettext_noop("Change a deal's terms"))
def update_deal(request: Request, deal_id: int, body: DealEdit) -> object:
    return deals.update(actor=request.user, deal=fetch.deal(request, deal_id), **_values(body))


@routes.act("/deals/{int:deal_id}/close", DealOut, gettext_noop("Close a deal"))
def close_deal(request: Request, deal_id: int, body: Closing) -> object:
    return deals.close(actor=request.user, deal=fetch.deal(request, deal_id), closed_on=body.closed_on)


@routes.act("/deals/{int:deal_id}/reopen", DealOut, gettext_noop("Reopen a closed deal"))
def reopen_deal(request: Request, deal_id: int) -> object:
    return deals.reopen(actor=request.user, deal=fetch.deal(request, deal_id))
