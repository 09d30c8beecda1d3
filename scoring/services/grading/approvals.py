"""Submitting a rating (发起), and the approver's decision: return, approve (认定) or override (推翻)."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.files.cases import Document
from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import Role, User
from scoring.models.audit import AuditEntry
from scoring.models.chains import Deal
from scoring.models.enterprises import CreditEvent
from scoring.models.indexes import MasterGrade
from scoring.models.lookups import Among
from scoring.models.ratings import EDITABLE_STATES, Rating, ReturnedSubmission
from scoring.models.statements import Statement
from scoring.services import audit
from scoring.services.systems import versions

from . import rating_inputs, rating_locks, rating_rules, ratings, standing

SUBMITTED = audit.action("rating.submitted", gettext_noop("Submitted a rating"))
RETURNED = audit.action("rating.returned", gettext_noop("Returned a rating"))
APPROVED = audit.action("rating.approved", gettext_noop("Approved a rating"))
OVERRIDDEN = audit.action("rating.overridden", gettext_noop("Overrode and approved a rating"))
SUPERSEDED = audit.action("rating.superseded", gettext_noop("Superseded a rating"))
_AUDITED = ("state", "score", "model_grade", "final_grade", "override_reason", "decision_note", "valid_until")
_NAMED_CHANGES = 8
# Each record's own date, and when it was recorded or withdrawn.
_Dated = Sequence[tuple[date, datetime]]


def faults(rating: Rating) -> list[Message]:
    """Everything in the saved draft that stands in the way of submitting it."""
    return faults_against(rating, ratings.current_for(rating))


def faults_against(rating: Rating, current: Rating | None) -> list[Message]:
    system = versions.load(rating.version).system
    found = rating_rules.submission_faults(system, rating.inputs, rating.coverage)
    if rating.model_grade and rating.grade_id is None:
        found.append(_unmapped(rating, rating.model_grade))
    return found + rating_rules.order_faults(rating, current)


def drift(rating: Rating) -> Message | None:
    """Names the figures that would differ from the saved ones if the rating were measured now."""
    return drift_from(rating, ratings.fresh_inputs(rating))


def drift_from(rating: Rating, fresh: Document) -> Message | None:
    names = rating_inputs.differences(versions.load(rating.version).system, rating.inputs, fresh)
    if not names:
        return None
    shown = " · ".join(map(str, names[:_NAMED_CHANGES])) + (" …" if len(names) > _NAMED_CHANGES else "")
    return Message("These have changed since the rating was last saved: %(figures)s.", figures=shown)


def cautions(rating: Rating) -> list[Message]:
    """What an approver should know of a submitted rating, and its report cannot show."""
    return cautions_for([rating])[rating.pk]


def cautions_for(submitted: Sequence[Rating]) -> dict[int, list[Message]]:
    """By rating's id, in three queries."""
    of_borrowers = Among("enterprise", {rating.enterprise_id for rating in submitted})
    first = min((rating.submitted_at for rating in submitted if rating.submitted_at), default=timezone.now())
    events, statements = defaultdict(list), defaultdict(list)
    for borrower, day, at in CreditEvent.objects.filter(of_borrowers).values_list("enterprise", "date", "created_at"):
        events[borrower].append((day, at))
    touched = Statement.objects.annotate(at=Coalesce("withdrawn_at", "created_at")).filter(of_borrowers, at__gt=first)
    for borrower, day, at in touched.values_list("enterprise", "period_end", "at"):
        statements[borrower].append((day, at))
    deals = Deal.objects.only("edited_at").in_bulk({rating.deal_id for rating in submitted if rating.deal_id})
    return {
        each.pk: _cautions(each, events[each.enterprise_id], statements[each.enterprise_id], deals.get(each.deal_id))
        for each in submitted
    }


def _cautions(rating: Rating, events: _Dated, statements: _Dated, deal: Deal | None) -> list[Message]:
    found = []
    since = rating.submitted_at or timezone.now()
    if unseen := [day for day, recorded_at in events if day > rating.as_of or recorded_at > since]:
        found.append(Message("This rating does not count the credit event dated %(date)s.", date=max(unseen)))
    if changed := [day for day, changed_at in statements if day <= rating.as_of and changed_at > since]:
        found.append(Message("The statements to %(date)s have changed since it was submitted.", date=max(changed)))
    if deal and deal.changed_since(since):
        found.append(Message("The deal's terms have changed since it was submitted."))
    if (last_day := rating_rules.valid_until(rating.as_of)) < timezone.localdate():
        found.append(Message("Its validity ended on %(date)s, so it will be expired once approved.", date=last_day))
    return found


@transaction.atomic
def submit(*, actor: User, rating: Rating, revision: int | None) -> Rating:
    """Freeze the figures that the officer last saw. If they have moved since, refuse and name them."""
    rating = rating_locks.lock(actor, Role.OFFICER, rating, EDITABLE_STATES, revision)
    if moved := drift(rating):
        raise Refusal.listing([moved, Message("Nothing was submitted. Update the figures and check them first.")])
    if found := faults(rating):
        raise Refusal.listing(found)
    mark_submitted(actor, [rating])
    return rating


@transaction.atomic
def send_back(*, actor: User, rating: Rating, revision: int | None, reason: str) -> Rating:
    """Return a rating to the officer, keeping a copy of what was submitted."""
    rating = _lock_for_decision(actor, rating, revision)
    reason, now = rating_rules.checked_note(reason, "reason"), timezone.now()
    copied = {name: getattr(rating, name) for name in ReturnedSubmission.COPIED}
    ReturnedSubmission.objects.create(rating=rating, returned_by=actor, returned_at=now, reason=reason, **copied)
    _step(
        actor, RETURNED, [rating], state=Rating.State.RETURNED, decided_by=actor, decided_at=now, decision_note=reason
    )
    return rating


@transaction.atomic
def approve(*, actor: User, rating: Rating, revision: int | None) -> Rating:
    return _make_current(actor, APPROVED, _lock_for_decision(actor, rating, revision))


@transaction.atomic
def override(*, actor: User, rating: Rating, revision: int | None, grade: str, reason: str, note: str) -> Rating:
    """Approve with another of the index system's grades. The model's grade is kept beside it."""
    rating = _lock_for_decision(actor, rating, revision)
    system = versions.load(rating.version).system
    if fault := rating_rules.override_fault(system, rating.model_grade, rating.inputs.get("facts", {}), grade):
        raise Refusal.listing([fault]).about("grade")
    if reason not in Rating.OverrideReason.values:
        raise Refusal("Choose a reason code for the override.").about("reason")
    note = rating_rules.checked_note(note, "note")
    master = MasterGrade.objects.filter(name=system.grade_named(grade).master).first()
    if master is None:
        raise Refusal.listing([_unmapped(rating, grade)]).about("grade")
    return _make_current(
        actor, OVERRIDDEN, rating, final_grade=grade, grade=master, override_reason=reason, decision_note=note
    )


def _lock_for_decision(actor: User, rating: Rating, revision: int | None) -> Rating:
    rating = rating_locks.lock(actor, Role.APPROVER, rating, [Rating.State.SUBMITTED], revision)
    rating_rules.check_independent(rating, actor)
    return rating


def _make_current(actor: User, action: str, rating: Rating, **changes: Any) -> Rating:
    current = ratings.current_for(rating)
    if found := rating_rules.order_faults(rating, current):
        raise Refusal.listing(found)
    mark_approved(actor, action, [rating], [current] if current else [], **changes)
    return rating


def mark_submitted(actor: User, checked: Sequence[Rating]) -> None:
    """The write of `submit`, for ratings that are locked and have passed its checks."""
    signed = {"submitted_by": actor, "submitted_at": timezone.now()}
    undecided = {"decided_by": None, "decided_at": None, "decision_note": ""}
    _step(actor, SUBMITTED, checked, state=Rating.State.SUBMITTED, **signed, **undecided)


def mark_approved(
    actor: User, action: str, checked: Sequence[Rating], replaced: Sequence[Rating], **changes: Any
) -> None:
    """The write of `approve`, for ratings that are locked and have passed its checks."""
    now = timezone.now()
    _step(actor, SUPERSEDED, replaced, state=Rating.State.SUPERSEDED, superseded_at=now)
    for as_of in {rating.as_of for rating in checked}:
        signed = {"decided_by": actor, "decided_at": now, "valid_until": rating_rules.valid_until(as_of)}
        dated = [rating for rating in checked if rating.as_of == as_of]
        _step(actor, action, dated, state=Rating.State.APPROVED, **signed, **changes)
    standing.refresh_many({rating.enterprise_id for rating in checked})


def _step(actor: User, action: str, rows: Sequence[Rating], **changes: Any) -> None:
    Rating.objects.filter(pk__in=[rating.pk for rating in rows]).advance(**changes)
    entries = []
    for rating in rows:
        before = audit.snapshot(rating, _AUDITED)
        for name, value in {**changes, "revision": rating.revision + 1}.items():
            setattr(rating, name, value)
        entries.append(audit.entry(actor, action, rating, before=before, after=audit.snapshot(rating, _AUDITED)))
    AuditEntry.objects.bulk_create(entries)


def _unmapped(rating: Rating, key: str) -> Message:
    name = versions.load(rating.version).system.grade_named(key).name
    return Message("The grade %(grade)s has no place on the master scale. Ask an admin.", grade=name)
