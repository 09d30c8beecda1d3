"""A warning's life: raised once, looked after by an owner, and closed with a note or by a new rating."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.methods.wording import Refusal
from scoring.models.accounts import Branch, Role, User
from scoring.models.audit import AuditEntry
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from scoring.models.ratings import Rating
from scoring.models.warnings import STANDING, EarlyWarning, WarningQuerySet
from scoring.services import audit
from scoring.services.borrowers import records
from scoring.services.grading import rating_rules

RAISED = audit.action("warning.raised", gettext_noop("Raised a warning"))
CLOSED = audit.action("warning.closed", gettext_noop("Closed a warning"))
REOPENED = audit.action("warning.reopened", gettext_noop("Reopened a warning"))
REASSIGNED = audit.action("warning.reassigned", gettext_noop("Reassigned a warning"))
Kind, Outcome = EarlyWarning.Kind, EarlyWarning.Outcome
_ROWS_A_WRITE = 500


def raise_all(drafts: Sequence[EarlyWarning]) -> None:
    """Store those that do not stand already. Each needs its `enterprise` and any `deal` loaded."""
    if not drafts:
        return
    standing = EarlyWarning.objects.filter(STANDING, cause__in={draft.cause for draft in drafts})
    known = set(standing.values_list("kind", "cause", "deal"))
    new = [draft for draft in drafts if (draft.kind, draft.cause, draft.deal_id) not in known]
    for draft in new:
        draft.owner_id, draft.urgency = draft.enterprise.owner_id, Kind.values.index(draft.kind)
    # Whoever raises a warning holds the lock on its cause, so nobody else is storing the same one.
    EarlyWarning.objects.bulk_create(new, batch_size=_ROWS_A_WRITE)
    fields = ("kind", "cause", "owner", "exposure")
    _log([audit.entry(None, RAISED, draft, after=audit.snapshot(draft, fields)) for draft in new])


@transaction.atomic
def close(*, actor: User, warning: EarlyWarning, note: str, on_all_deals: bool = False) -> None:
    """`on_all_deals` gives the same note to every warning of this cause in the actor's branches."""
    found = of_same_cause(actor, warning) if on_all_deals else EarlyWarning.objects.all().filter(pk=warning.pk)
    lock_borrowers(found.values("enterprise"))
    _lock(actor, warning)
    close_all(found, Outcome.NOTED, actor=actor, note=rating_rules.checked_note(note, "note"))


def of_same_cause(user: User, warning: EarlyWarning) -> WarningQuerySet:
    return EarlyWarning.objects.all().visible_to(user).open().filter(kind=warning.kind, cause=warning.cause)


def lock_borrowers(ids: Iterable[Any]) -> dict[int, Enterprise]:
    """Always in the order of their ids, so that two transactions cannot wait for each other."""
    locked = Enterprise.objects.filter(pk__in=ids).select_for_update(no_key=True).order_by("pk")
    return {firm.pk: firm for firm in locked}


@transaction.atomic
def reassign(*, actor: User, warning: EarlyWarning, owner: User) -> None:
    warning = _lock(actor, warning)
    if not possible_owners(warning.enterprise.branch).filter(pk=owner.pk).exists():
        raise Refusal("Choose an active officer of the borrower's branch, or of one above it.").about("owner")
    before, warning.owner = audit.snapshot(warning, ["owner"]), owner
    records.save_changes(actor, REASSIGNED, warning, before)


def possible_owners(branch: Branch) -> QuerySet[User]:
    upwards = [int(pk) for pk in branch.path.strip("/").split("/")]
    return User.objects.filter(role=Role.OFFICER, is_active=True, branch__in=upwards)


def close_all(found: WarningQuerySet, outcome: str, *, actor: User | None = None, note: str = "") -> int:
    """Close the open ones, and say how many they were."""
    return _close(list(found.open().select_related("enterprise", "deal")), outcome, actor, note)


def lapse(found: WarningQuerySet, actor: User | None) -> int:
    """Their cause has gone. Those that were closed with their deal must not reopen with it either."""
    found.filter(outcome=Outcome.DEAL_CLOSED).update(outcome=Outcome.LAPSED)
    return close_all(found, Outcome.LAPSED, actor=actor)


def close_rated(enterprise_ids: Collection[int]) -> None:
    """Close the warnings of these borrowers and their deals that the ratings now in force have seen."""
    waiting = EarlyWarning.objects.open().filter(enterprise__in=enterprise_ids).select_related("enterprise", "deal")
    if not waiting:
        return
    current = Rating.objects.current().filter(enterprise__in={warning.enterprise_id for warning in waiting})
    rows = current.values_list("pk", "enterprise", "deal", "as_of", "submitted_at", named=True)
    ratings: dict[object, Any] = {(row.enterprise, row.deal): row for row in rows}
    settled = [each for each in waiting if _has_seen(ratings.get((each.enterprise_id, each.deal_id)), each)]
    if settled and _close(settled, Outcome.RATED):
        closed = EarlyWarning.objects.filter(pk__in=[each.pk for each in settled], outcome=Outcome.RATED)
        closed.filter(deal=None).update(closing_rating=_field_of(Enterprise, "enterprise", "current_rating"))
        closed.exclude(deal=None).update(closing_rating=_field_of(Deal, "deal", "current_rating"))


def follow_deal(actor: User, deal: Deal) -> None:
    """Keep the warnings in step with a deal that was added, changed, closed or reopened."""
    if deal.closed_on:
        close_all(EarlyWarning.objects.filter(deal=deal), Outcome.DEAL_CLOSED, actor=actor)
    else:
        for warning in deal.warnings.filter(outcome=Outcome.DEAL_CLOSED):
            before = audit.snapshot(warning, ("outcome", "closed_at", "closed_by", "owner"))
            warning.outcome, warning.closed_at, warning.closed_by = "", None, None
            warning.owner_id = deal.borrower.owner_id
            records.save_changes(actor, REOPENED, warning, before)
        close_rated([deal.borrower_id])
    waiting = EarlyWarning.objects.open().filter(enterprise=deal.borrower_id)
    waiting.filter(deal=deal).update(exposure=deal.amount)
    waiting.filter(deal=None).update(exposure=Deal.objects.exposure_by("borrower", "enterprise"))


def follow_owners(actor: User, enterprise_ids: Collection[int]) -> None:
    """Pass the open warnings of enterprises that changed hands to their responsible officers."""
    waiting = EarlyWarning.objects.open().filter(enterprise__in=enterprise_ids)
    _log(
        [
            audit.entry(actor, REASSIGNED, each, before={"owner": each.owner_id}, after={"owner": new})
            for each in waiting.select_related("enterprise", "deal")
            if (new := each.enterprise.owner_id) != each.owner_id
        ]
    )
    waiting.update(owner=_field_of(Enterprise, "enterprise", "owner"))


def _has_seen(rating: Any, warning: EarlyWarning) -> bool:
    if rating is None:
        return False
    if warning.kind == Kind.EXPIRY:
        return bool(rating.pk != warning.cause)
    return bool(rating.submitted_at >= warning.raised_at and rating.as_of >= (warning.counts_from or rating.as_of))


def _close(rows: list[EarlyWarning], outcome: str, actor: User | None = None, note: str = "") -> int:
    changes = {"outcome": outcome, "note": note}
    still_open = EarlyWarning.objects.open().filter(pk__in=[row.pk for row in rows])
    _log([audit.entry(actor, CLOSED, row, before={"outcome": ""}, after=changes) for row in rows])
    return still_open.update(closed_at=timezone.now(), closed_by=actor, **changes)


def _lock(actor: User, warning: EarlyWarning) -> EarlyWarning:
    enterprise = records.lock_enterprise(actor, warning.enterprise_id)
    warning = enterprise.warnings.select_for_update().get(pk=warning.pk)
    if warning.outcome:
        raise Refusal("This warning has already been closed.")
    return warning


def _field_of(model: type[Enterprise] | type[Deal], link: str, field: str) -> Subquery:
    return Subquery(model.objects.filter(pk=OuterRef(link)).values(field))


def _log(entries: list[AuditEntry]) -> None:
    AuditEntry.objects.bulk_create(entries, batch_size=_ROWS_A_WRITE)
