"""Taking hold of a rating for one step, so that two people acting at once give one outcome."""

from collections.abc import Collection
from datetime import datetime

from django.utils import timezone

from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import Role, User
from scoring.models.audit import AuditEntry
from scoring.models.enterprises import Enterprise
from scoring.models.lookups import Among
from scoring.models.ratings import Rating


def require_role(actor: User, role: Role) -> None:
    if actor.role != role or not actor.is_active:
        raise Refusal("Your role does not allow this step.")


def lock_enterprises(actor: User, role: Role, enterprise_ids: Collection[int]) -> set[int]:
    """Those of them that the actor may see, locked in one order so that two batches cannot deadlock."""
    require_role(actor, role)
    visible = Enterprise.objects.visible_to(actor).filter(Among("pk", enterprise_ids))
    return set(visible.select_for_update(no_key=True).order_by("pk").values_list("pk", flat=True))


def lock_enterprise(actor: User, role: Role, enterprise_id: int) -> Enterprise:
    """Every step locks the borrower first: its ratings then change one at a time, and in one order of locks."""
    require_role(actor, role)
    enterprise = Enterprise.objects.visible_to(actor).select_for_update(no_key=True).filter(pk=enterprise_id).first()
    if enterprise is None:
        raise Refusal("This enterprise belongs to another branch.")
    return enterprise


def lock(actor: User, role: Role, rating: Rating, states: Collection[str], revision: int | None) -> Rating:
    """The rating as it is now. Refuses, saying what happened, if it left `states` or changed since `revision`."""
    enterprise = lock_enterprise(actor, role, rating.enterprise_id)
    current = Rating.objects.select_for_update().filter(pk=rating.pk).first()
    if current is None:
        raise Refusal.listing([discarded(rating.pk)])
    current.enterprise, current.version = enterprise, rating.version
    check_unchanged(current, states, revision)
    return current


def check_unchanged(rating: Rating, states: Collection[str], revision: int | None) -> None:
    if found := changes(rating, states, revision):
        raise Refusal.listing(found)


def changes(rating: Rating, states: Collection[str], revision: int | None) -> list[Message]:
    unchanged = rating.state in states and revision in (None, rating.revision)
    return [] if unchanged else [_what_happened(rating)]


def last_entry(rating_id: int) -> AuditEntry | None:
    """The audit entry of the last change to the rating, which outlives a deleted draft."""
    entries = AuditEntry.objects.filter(target_type="rating", target_id=rating_id, action__startswith="rating.")
    return entries.order_by("pk").last()


def discarded(rating_id: int) -> Message:
    return Message("%(who)s discarded this rating at %(when)s.", **_last_act(rating_id))


def _what_happened(rating: Rating) -> Message:
    decision = _act(rating.decided_by, rating.decided_at)
    if rating.state == Rating.State.SUBMITTED:
        return Message(
            "%(who)s submitted this rating at %(when)s. Look at it again as it now stands.",
            **_act(rating.submitted_by, rating.submitted_at),
        )
    if rating.state == Rating.State.DISCARDED:
        return discarded(rating.pk)
    if rating.overridden:
        return Message("%(who)s already overrode and approved this rating at %(when)s.", **decision)
    if not rating.is_editable:
        return Message("%(who)s already approved this rating at %(when)s.", **decision)
    entry = last_entry(rating.pk)
    if rating.state == Rating.State.RETURNED and (entry is None or entry.action == "rating.returned"):
        return Message("%(who)s returned this rating at %(when)s.", **decision)
    return Message("%(who)s saved this rating at %(when)s, and it is not submitted.", **_last_act(rating.pk))


def _last_act(rating_id: int) -> dict[str, object]:
    entry = last_entry(rating_id)
    return _act(entry.actor, entry.at) if entry else _act(None, None)


def _act(who: User | None, when: datetime | None) -> dict[str, object]:
    return {"who": str(who or "–"), "when": f"{timezone.localtime(when):%Y-%m-%d %H:%M}" if when else "–"}
