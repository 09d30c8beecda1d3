"""Supply chains and their members. A chain is shared: each branch looks after its own members."""

from typing import Any

from django.db import transaction
from django.utils.translation import gettext_noop

from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.chains import Chain, Membership
from scoring.models.enterprises import Enterprise
from scoring.services import audit

from . import records

CREATED = audit.action("chain.created", gettext_noop("Created a supply chain"))
EDITED = audit.action("chain.edited", gettext_noop("Edited a supply chain"))
JOINED = audit.action("member.added", gettext_noop("Added a member to a supply chain"))
MEMBER_EDITED = audit.action("member.edited", gettext_noop("Edited a member of a supply chain"))
LEFT = audit.action("member.removed", gettext_noop("Removed a member from a supply chain"))
FIELDS = ("name", "name_en", "core")
MEMBER_FIELDS = ("role", "years_of_trade", "trade_volume")
_MEMBER_AUDITED = ("chain", "enterprise", *MEMBER_FIELDS)


@transaction.atomic
def create(*, actor: User, name: str, core: Enterprise, name_en: str = "") -> Chain:
    """The actor's branch keeps the chain. The core enterprise may be any branch's."""
    records.require_officer(actor, actor.branch)
    chain = Chain(branch_id=actor.branch_id)
    records.assign(chain, {"name": name, "name_en": name_en, "core": core}, FIELDS)
    with records.unless_taken(_name_taken()):
        chain.save()
    audit.record(actor, CREATED, chain, after=audit.snapshot(chain, FIELDS))
    return chain


@transaction.atomic
def update(*, actor: User, chain: Chain, seen: str | None = None, **values: Any) -> Chain:
    chain = _lock(chain)
    records.require_officer(actor, chain.branch)
    records.check_seen(chain, FIELDS, seen)
    before = audit.snapshot(chain, FIELDS)
    records.assign(chain, values, FIELDS)
    # Members' years and volume of trade, and their deals' guarantees, are with this core enterprise.
    if chain.core_id != before["core"] and chain.members.exists():
        raise Refusal("A chain with members keeps its core enterprise. Create a new chain instead.").about("core")
    with records.unless_taken(_name_taken()):
        records.save_changes(actor, EDITED, chain, before)
    return chain


@transaction.atomic
def add_member(*, actor: User, chain: Chain, enterprise: Enterprise, **values: Any) -> Membership:
    """Put one of the actor's enterprises in any branch's chain, with any of `MEMBER_FIELDS`."""
    enterprise = records.lock_enterprise(actor, enterprise.pk)
    chain = _lock(chain)
    if chain.core_id == enterprise.pk:
        raise Refusal("%(name)s is this chain's core enterprise, so it cannot also be a member.", name=enterprise)
    member = Membership(chain=chain, enterprise=enterprise)
    records.assign(member, values, MEMBER_FIELDS)
    with records.unless_taken(Refusal("%(name)s is already a member of this chain.", name=enterprise)):
        member.save()
    audit.record(actor, JOINED, member, after=audit.snapshot(member, _MEMBER_AUDITED))
    return member


@transaction.atomic
def update_member(*, actor: User, member: Membership, seen: str | None = None, **values: Any) -> Membership:
    member = _lock_member(actor, member)
    records.check_seen(member, MEMBER_FIELDS, seen)
    before = audit.snapshot(member, MEMBER_FIELDS)
    records.assign(member, values, MEMBER_FIELDS)
    records.save_changes(actor, MEMBER_EDITED, member, before)
    return member


@transaction.atomic
def remove_member(*, actor: User, member: Membership) -> None:
    member = _lock_member(actor, member)
    if member.enterprise.deals.filter(chain=member.chain).exists():
        raise Refusal("%(name)s has deals in this chain, so it stays a member.", name=member.enterprise)
    audit.record(actor, LEFT, member, before=audit.snapshot(member, _MEMBER_AUDITED))
    member.delete()


def _lock(chain: Chain) -> Chain:
    return Chain.objects.select_for_update(no_key=True).get(pk=chain.pk)


def _lock_member(actor: User, member: Membership) -> Membership:
    if fresh := records.lock_enterprise(actor, member.enterprise_id).memberships.filter(pk=member.pk).first():
        return fresh
    raise Refusal("This enterprise is no longer a member of the chain.")


def _name_taken() -> Refusal:
    return Refusal("This core enterprise already has a chain of that name. Join it from the member's page.").about(
        "name"
    )
