from typing import Annotated

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_noop
from ninja import Query
from pydantic import Field, ValidationInfo, field_validator

from creditweb.access import Request
from scoring.files.credit_codes import compact
from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.chains import Chain, Membership
from scoring.models.enterprises import Enterprise
from scoring.services.borrowers import chains, records

from ..fields import GradeName, Id, Input, Line, Money, Output, Term, Years, one_of, optional
from ..paging import Page, Paging, page
from ..routing import Routes
from . import fetch

routes = Routes("chains", gettext_noop("Supply chains and their members."))
MemberRole = Annotated[str, *one_of(Membership.Role)]
_RELATED = ("core__branch", "core__grade")


class NewChain(Input):
    name: Term
    name_en: Line = ""
    core_id: Id = optional()
    core_credit_code: Term = optional(gettext_noop("In place of core_id. It also finds another branch's enterprise."))


class ChainQuery(Paging):
    q: Term = optional(gettext_noop("Words of its or its core's name. An officer also finds other branches' chains."))


class Core(Output):
    id: int | None = Field(description=gettext_noop("Null if another branch looks after it."))
    name: str
    name_en: str
    grade: GradeName


class ChainOut(Output):
    id: int
    name: str
    name_en: str
    core: Core

    @field_validator("core", mode="before")
    @classmethod
    def _only_name_and_grade_elsewhere(cls, core: Enterprise, info: ValidationInfo) -> object:
        known = isinstance(info.context, User) and records.covers(info.context, core.branch)
        return {"id": core.pk if known else None, "name": core.name, "name_en": core.name_en, "grade": core.grade}


class MembershipEdit(Input):
    role: MemberRole = optional()
    years_of_trade: Years | None = None
    trade_volume: Money | None = None


class NewMembership(MembershipEdit):
    chain_id: Id
    role: MemberRole = Field()


class MembershipOut(Output):
    id: int
    chain_id: int
    enterprise_id: int
    role: MemberRole
    years_of_trade: Years | None
    trade_volume: Money | None


@routes.get("/chains", Page[ChainOut], gettext_noop("List or search the supply chains"))
def list_chains(request: Request, query: Query[ChainQuery]) -> object:
    words = (query.q or "").strip()
    rows = Chain.objects.all() if words and request.user.is_officer else Chain.objects.visible_to(request.user)
    return page(rows.matching(words).select_related(*_RELATED), query)


@routes.create("/chains", ChainOut, gettext_noop("Create a supply chain"))
def create_chain(request: Request, body: NewChain) -> object:
    if bool(body.core_id) == bool(body.core_credit_code):
        raise Refusal("Give either core_id or core_credit_code.").about("core_id")
    if body.core_id:
        core = fetch.chosen(Enterprise.objects.visible_to(request.user), "core_id", pk=body.core_id)
    else:
        core = fetch.chosen(Enterprise.objects.all(), "core_credit_code", credit_code=compact(body.core_credit_code))
    return chains.create(actor=request.user, name=body.name, name_en=body.name_en, core=core)


@routes.get("/chains/{int:chain_id}", ChainOut, gettext_noop("Read a supply chain"))
def get_chain(request: Request, chain_id: int) -> Chain:
    return get_object_or_404(Chain.objects.visible_to(request.user).select_related(*_RELATED), pk=chain_id)


@routes.get("/chains/{int:chain_id}/members", Page[MembershipOut], gettext_noop("List your members of a chain"))
def list_members(request: Request, chain_id: int, query: Query[Paging]) -> object:
    return page(Membership.objects.visible_to(request.user).filter(chain=get_chain(request, chain_id)), query)


_OF_ENTERPRISE = "/enterprises/{int:enterprise_id}/memberships"


@routes.get(_OF_ENTERPRISE, Page[MembershipOut], gettext_noop("List an enterprise's places in chains"))
def list_memberships(request: Request, enterprise_id: int, query: Query[Paging]) -> object:
    return page(fetch.enterprise(request, enterprise_id).memberships.all(), query)


@routes.create(_OF_ENTERPRISE, MembershipOut, gettext_noop("Add an enterprise to any branch's chain"))
def create_membership(request: Request, enterprise_id: int, body: NewMembership) -> object:
    enterprise, values = fetch.enterprise(request, enterprise_id), body.given()
    chain = fetch.chosen(Chain.objects.all(), "chain_id", pk=values.pop("chain_id"))
    return chains.add_member(actor=request.user, chain=chain, enterprise=enterprise, **values)


@routes.patch("/memberships/{int:membership_id}", MembershipOut, gettext_noop("Change a member's role or trade"))
def update_membership(request: Request, membership_id: int, body: MembershipEdit) -> object:
    member = get_object_or_404(Membership.objects.visible_to(request.user), pk=membership_id)
    return chains.update_member(actor=request.user, member=member, **body.given())
