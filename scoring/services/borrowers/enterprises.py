"""Registering enterprises and keeping their details."""

from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet, Value
from django.db.models.functions import Lower
from django.utils.translation import gettext_noop

from scoring.files.credit_codes import compact, read_credit_code
from scoring.methods.financials.size_class import size_class
from scoring.methods.limits import MAX_YUAN
from scoring.methods.wording import Refusal
from scoring.models.accounts import Branch, User
from scoring.models.chains import Chain
from scoring.models.enterprises import Enterprise
from scoring.services import audit
from scoring.services.book import warnings

from . import records

REGISTERED = audit.action("enterprise.registered", gettext_noop("Registered an enterprise"))
EDITED = audit.action("enterprise.edited", gettext_noop("Edited an enterprise"))
FIELDS = (
    "name",
    "name_en",
    "credit_code",
    "foreign",
    "industry",
    "region",
    "branch",
    "owner",
    "staff",
    "revenue",
    "total_assets",
)
AUDITED = (*FIELDS, "size_class")


@transaction.atomic
def register(*, actor: User, fictional: bool = False, **values: Any) -> Enterprise:
    """Takes any of `FIELDS`. The branch and the responsible officer are the actor's unless given."""
    records.require_officer(actor, actor.branch)
    enterprise = Enterprise(branch_id=actor.branch_id, owner=actor, fictional=fictional)
    _fill(actor, enterprise, values)
    check_owner(enterprise.owner, enterprise.branch)
    with records.unless_taken(_just_taken()):
        enterprise.save()
    audit.record(actor, REGISTERED, enterprise, after=audit.snapshot(enterprise, AUDITED))
    return enterprise


@transaction.atomic
def update(*, actor: User, enterprise: Enterprise, seen: str | None = None, **values: Any) -> Enterprise:
    """Change the given ones of `FIELDS`, and return a fresh copy."""
    enterprise = records.lock_enterprise(actor, enterprise.pk)
    records.check_seen(enterprise, FIELDS, seen)
    before = audit.snapshot(enterprise, AUDITED)
    _fill(actor, enterprise, values)
    changed_hands = (enterprise.owner_id, enterprise.branch_id) != (before["owner"], before["branch"])
    if changed_hands:
        check_owner(enterprise.owner, enterprise.branch)
    with records.unless_taken(_just_taken()):
        records.save_changes(actor, EDITED, enterprise, before)
    if changed_hands:
        warnings.follow_owners(actor, [enterprise.pk])
    return enterprise


def update_figures(
    *, actor: User, enterprise: Enterprise, revenue: Decimal | None = None, total_assets: Decimal | None = None
) -> Enterprise:
    """Take the last full year's figures from its statements. One that is None or out of range is left as it was."""
    figures = {"revenue": revenue, "total_assets": total_assets}
    rounded = {name: round(Decimal(value), 2) for name, value in figures.items() if value is not None}
    usable = {name: value for name, value in rounded.items() if 0 <= value < MAX_YUAN}
    return update(actor=actor, enterprise=enterprise, seen=None, **usable)


def core_candidates(user: User, query: str) -> QuerySet[Enterprise]:
    """What a search for a core enterprise finds.

    Another branch's book cannot be browsed: its enterprises are found only by their whole name or code, or by part
    of the name if they already lead a chain.
    """
    query = " ".join(query.replace("\x00", "").split())
    own = Enterprise.objects.visible_to(user).matching(query)
    if not query:
        return own
    leaders = list(Chain.objects.matching(query).values_list("core", flat=True)[:200])
    return own | Enterprise.objects.filter(
        Q(name=query) | Q(name_en=query) | Q(credit_code=compact(query)) | Q(pk__in=leaders)
    )


def check_owner(owner: User, branch: Branch) -> None:
    if not (owner.is_officer and owner.is_active and records.covers(owner, branch)):
        raise Refusal(
            "The responsible officer must be an active officer of the enterprise's branch, or of one above it."
        ).about("owner")


def code_needed() -> Refusal:
    return Refusal("Enter the credit code. Only a foreign firm can do without one.").about("credit_code")


def held_elsewhere() -> Refusal:
    return Refusal("Another branch has already registered this enterprise. Ask the head office who looks after it.")


def _just_taken() -> Refusal:
    return Refusal("Someone has just registered this enterprise, so nothing was saved.")


def _fill(actor: User, enterprise: Enterprise, values: dict[str, Any]) -> None:
    if "credit_code" in values:
        try:
            written = values["credit_code"]
            values["credit_code"] = read_credit_code(written) if written and compact(str(written)) else None
        except Refusal as refusal:
            raise refusal.about("credit_code") from None
    records.assign(enterprise, values, FIELDS)
    if not records.covers(actor, enterprise.branch):
        raise Refusal("Choose your own branch or one below it.").about("branch")
    if not (enterprise.credit_code or enterprise.foreign):
        raise code_needed()
    others = Enterprise.objects.exclude(pk=enterprise.pk)
    if enterprise.credit_code:
        _refuse_twin(actor, others.filter(credit_code=enterprise.credit_code), "credit_code")
    if enterprise.foreign:
        namesakes = others.alias(folded=Lower("name")).filter(foreign=True, folded=Lower(Value(enterprise.name)))
        _refuse_twin(actor, namesakes, "name")
    enterprise.size_class = size_class(
        enterprise.industry, staff=enterprise.staff, revenue=enterprise.revenue, total_assets=enterprise.total_assets
    )


def _refuse_twin(actor: User, twins: QuerySet[Enterprise], field: str) -> None:
    if twin := twins.first():
        if records.covers(actor, twin.branch):
            raise Refusal("This enterprise is already registered, as %(name)s.", name=twin).about(field)
        raise held_elsewhere().about(field)
