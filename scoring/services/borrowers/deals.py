"""Deals: financing given to a member of a supply chain."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from scoring.services import audit
from scoring.services.book import causes

from . import records
from .events import check_year

CREATED = audit.action("deal.created", gettext_noop("Added a deal"))
EDITED = audit.action("deal.edited", gettext_noop("Edited a deal"))
CLOSED = audit.action("deal.closed", gettext_noop("Closed a deal"))
REOPENED = audit.action("deal.reopened", gettext_noop("Reopened a deal"))
# The facts that only some kinds of deal have.
KINDS_BY_FACT = {
    "receivable_age_days": (Deal.Kind.RECEIVABLES,),
    "bad_debt_rate": (Deal.Kind.RECEIVABLES,),
    "price_volatility": (Deal.Kind.INVENTORY, Deal.Kind.PREPAYMENT),
}
FIELDS = (
    "reference",
    "chain",
    "kind",
    "amount",
    "starts_on",
    "term_months",
    "support",
    "guarantee_share",
    "asset_value",
    *KINDS_BY_FACT,
)


@transaction.atomic
def create(*, actor: User, borrower: Enterprise, **values: Any) -> Deal:
    """Takes any of `FIELDS`. Shares, rates and volatility are fractions."""
    deal = Deal(borrower=records.lock_enterprise(actor, borrower.pk), created_by=actor)
    _fill(deal, values)
    deal.save()
    audit.record(actor, CREATED, deal, after=audit.snapshot(deal, ("borrower", *FIELDS)))
    causes.deal_changed(actor, deal, new_core=True)
    return deal


@transaction.atomic
def update(*, actor: User, deal: Deal, seen: str | None = None, **values: Any) -> Deal:
    """Change the given ones of `FIELDS`, and return a fresh copy. Its ratings keep the terms that they were made on."""
    deal = _lock(actor, deal)
    if deal.closed_on:
        raise Refusal("This deal is closed. Reopen it to change it.")
    records.check_seen(deal, FIELDS, seen)
    before, core_before = audit.snapshot(deal, FIELDS), deal.chain.core_id
    _fill(deal, values)
    for name in ("chain", "kind"):
        if deal.serializable_value(name) != before[name] and deal.ratings.exclude(submitted_at=None).exists():
            raise Refusal("A rated deal keeps its chain and kind. Close it and add a new deal instead.").about(name)
    # A new reference changes nothing that a rating rests on.
    terms_changed = audit.snapshot(deal, FIELDS) != {**before, "reference": deal.reference}
    if records.save_changes(actor, EDITED, deal, before) and terms_changed:
        deal.edited_at = timezone.now()
        deal.save(update_fields=["edited_at"])
        if new_core := deal.chain.core_id != core_before:
            causes.deal_left_core(actor, deal)
        causes.deal_changed(actor, deal, new_core=new_core)
    return deal


@transaction.atomic
def close(*, actor: User, deal: Deal, closed_on: date) -> Deal:
    """End a deal that was repaid, written off or never drawn. It no longer counts as exposure."""
    deal, today = _lock(actor, deal), timezone.localdate()
    if deal.closed_on:
        raise Refusal("This deal was already closed on %(date)s.", date=deal.closed_on)
    if closed_on > today:
        raise Refusal("The closing date cannot be in the future.").about("closed_on")
    if closed_on < min(deal.starts_on, today):
        raise Refusal("The closing date cannot be before the start date.").about("closed_on")
    deal.closed_on = closed_on
    records.save_changes(actor, CLOSED, deal, {"closed_on": None})
    causes.deal_changed(actor, deal)
    return deal


@transaction.atomic
def reopen(*, actor: User, deal: Deal) -> Deal:
    deal = _lock(actor, deal)
    before, deal.closed_on = {"closed_on": deal.closed_on}, None
    if records.save_changes(actor, REOPENED, deal, before):
        causes.deal_changed(actor, deal, new_core=True)
    return deal


def _lock(actor: User, deal: Deal) -> Deal:
    return records.lock_enterprise(actor, deal.borrower_id).deals.get(pk=deal.pk)


def _fill(deal: Deal, values: dict[str, Any]) -> None:
    records.assign(deal, values, FIELDS)
    check_year(deal.starts_on, "starts_on")
    if not deal.borrower.memberships.filter(chain=deal.chain).exists():
        raise Refusal("The borrower is not a member of this chain. Add it to the chain first.").about("chain")
    if deal.borrower.deals.exclude(pk=deal.pk).filter(reference=deal.reference).exists():
        raise Refusal("This borrower already has a deal with that reference.").about("reference")
    if deal.support == Deal.Support.NONE and deal.guarantee_share:
        raise Refusal("A share is covered only under a guarantee or a buy-back.").about("guarantee_share")
    if deal.support != Deal.Support.NONE and deal.guarantee_share == Decimal(0):
        raise Refusal("Enter the share of the amount that the core enterprise covers.").about("guarantee_share")
    for name, kinds in KINDS_BY_FACT.items():
        if deal.kind not in kinds and getattr(deal, name) is not None:
            raise Refusal("This does not apply to this kind of deal. Leave it empty.").about(name)
