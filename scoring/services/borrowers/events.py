"""Credit events: overdue payments, defaults and their cures."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.enterprises import CreditEvent, Enterprise, WithdrawnEvent
from scoring.services import audit
from scoring.services.book import causes
from scoring.services.grading import standing

from . import records

RECORDED = audit.action("event.recorded", gettext_noop("Recorded a credit event"))
WITHDRAWN = audit.action("event.withdrawn", gettext_noop("Withdrew a credit event"))
FIELDS = ("kind", "date", "amount", "note")
_EARLIEST = date(1980, 1, 1)


@transaction.atomic
def record(
    *, actor: User, enterprise: Enterprise, kind: str, date: date, amount: Decimal | None = None, note: str = ""
) -> CreditEvent:
    enterprise = records.lock_enterprise(actor, enterprise.pk)
    event = CreditEvent(enterprise=enterprise, created_by=actor)
    records.assign(event, {"kind": kind, "date": date, "amount": amount, "note": note}, FIELDS)
    if event.date > timezone.localdate():
        raise Refusal("A credit event cannot be in the future.").about("date")
    check_year(event.date, "date")
    if event.kind == CreditEvent.Kind.CURE and event.amount is not None:
        raise Refusal("A cure settles everything that is overdue or in default, so leave the amount empty.").about(
            "amount"
        )
    if enterprise.events.filter(**audit.snapshot(event, FIELDS)).exists():
        raise Refusal("This event is already recorded. If it is a second one, say so in the note.")
    event.save()
    if event.kind == CreditEvent.Kind.CURE and (cure := _cure_of_nothing(enterprise)):
        if cure == event:
            raise Refusal("There is nothing to cure: no overdue payment or default is open on that date.").about("kind")
        raise Refusal("The cure of %(date)s already covers this. Withdraw it first.", date=cure.date).about("date")
    audit.record(actor, RECORDED, enterprise, after=audit.snapshot(event, ("id", *FIELDS)))
    standing.refresh(enterprise)
    causes.event_recorded(event)
    return event


@transaction.atomic
def withdraw(*, actor: User, event: CreditEvent, reason: str) -> WithdrawnEvent:
    """Take back an event that was recorded by mistake. It stays on the enterprise's page, and no longer counts."""
    enterprise = records.lock_enterprise(actor, event.enterprise_id)
    before = audit.snapshot(event, ("id", *FIELDS))
    kept = WithdrawnEvent(
        enterprise=enterprise, withdrawn_by=actor, **audit.snapshot(event, (*FIELDS, "created_by_id", "created_at"))
    )
    records.assign(kept, {"reason": reason}, ["reason"])
    deleted, _by_model = enterprise.events.filter(pk=event.pk).delete()
    if not deleted:
        raise Refusal("This event has already been withdrawn.")
    if cure := _cure_of_nothing(enterprise):
        raise Refusal("The cure of %(date)s would have nothing to cure. Withdraw it first.", date=cure.date)
    kept.save()
    audit.record(actor, WITHDRAWN, enterprise, before=before, after={"reason": kept.reason})
    standing.refresh(enterprise)
    causes.event_withdrawn(actor, event)
    return kept


def check_year(day: date, field: str) -> None:
    """A date field takes 0026 for a year as readily as 2026."""
    if not _EARLIEST <= day <= date(timezone.localdate().year + 5, 12, 31):
        raise Refusal("The year %(year)s looks mistyped.", year=day.year).about(field)


def _cure_of_nothing(enterprise: Enterprise) -> CreditEvent | None:
    """A cure settles everything before it, so it must follow an overdue payment or a default."""
    for earlier, event in pairwise([None, *enterprise.events.all()]):
        if event and event.kind == CreditEvent.Kind.CURE and (earlier is None or earlier.kind == event.kind):
            return event
    return None
