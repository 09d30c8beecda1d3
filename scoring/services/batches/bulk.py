"""Submitting, approving and discarding a batch's ratings, under the rules for a single one.

Nobody reads each report here, so a rating whose own page would show a caution is left for that page.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from django.db import transaction
from django.db.models import Count
from django.utils.translation import gettext_noop

from scoring.files.cases import Document
from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import User
from scoring.models.audit import AuditEntry
from scoring.models.batches import Batch, BatchStep
from scoring.models.indexes import MasterGrade
from scoring.models.panels import Assignment
from scoring.models.ratings import Rating
from scoring.services import audit, jobs
from scoring.services.experts import scoresheets
from scoring.services.grading import approvals, rating_inputs, rating_locks, rating_rules, ratings
from scoring.services.systems import versions

from . import carrying, choosing, steps
from .carrying import Key
from .rating import CLOSED, measure

Kind = BatchStep.Kind
Grade = MasterGrade | int | None
ASKED = {
    Kind.SUBMIT: audit.action("batch.submitted", gettext_noop("Submitted a batch's drafts")),
    Kind.APPROVE: audit.action("batch.approved", gettext_noop("Approved a batch's ratings")),
    Kind.DISCARD: audit.action("batch.discarded", gettext_noop("Discarded a batch's drafts")),
}
# A returned rating is not among them, since its approver asked for a closer look.
TAKES = {Kind.SUBMIT: Rating.State.DRAFT, Kind.APPROVE: Rating.State.SUBMITTED, Kind.DISCARD: Rating.State.DRAFT}
ON_ITS_OWN = Message("Deal with it on its own page.")
_LARGE = ("typed", "inputs", "result")


def submit_all(
    *, actor: User, batch: Batch, movement: str = "", grade: Grade = None, expected: int | None = None
) -> BatchStep:
    """`movement` and `grade` narrow the selection. `expected` is the number that the actor saw in it."""
    return _begin(Kind.SUBMIT, actor, batch, movement, grade, expected)


def approve_all(
    *, actor: User, batch: Batch, movement: str = "", grade: Grade = None, expected: int | None = None
) -> BatchStep:
    return _begin(Kind.APPROVE, actor, batch, movement, grade, expected)


def discard_all(
    *, actor: User, batch: Batch, movement: str = "", grade: Grade = None, expected: int | None = None
) -> BatchStep:
    return _begin(Kind.DISCARD, actor, batch, movement, grade, expected)


@transaction.atomic
def _begin(kind: Kind, actor: User, batch: Batch, movement: str, grade: Grade, expected: int | None) -> BatchStep:
    rating_locks.require_role(actor, steps.role_for(kind))
    if steps.progress(steps.lock(actor, batch)).state == "running":
        raise Refusal("This batch is still at work. Wait for it to finish, or cancel it.")
    chosen = choosing.ratings_of(actor, batch, movement, grade).filter(state=TAKES[kind])
    # With its revision, so that a rating which changes before its turn is refused.
    items = list(chosen.order_by("enterprise", "pk").values_list("enterprise", "deal", "pk", "revision"))
    if not items:
        raise Refusal("No rating in this selection is ready for that step.")
    if expected not in (None, len(items)):
        refusal = Refusal("The selection has changed and now holds %(count)s. Look at it again.", count=len(items))
        raise refusal.about("expected")
    step = batch.steps.create(kind=kind, actor=actor)
    steps.plan(step, steps.cut(step, items))
    selection = {"ratings": len(items), "movement": movement, "grade": getattr(grade, "pk", grade)}
    audit.record(actor, ASKED[kind], batch, after=selection)
    return step


class _Held:
    """A chunk's ratings, locked and unchanged since they were chosen."""

    def __init__(self, step: BatchStep, faults: list[steps.Fault]) -> None:
        self.actor, self.version, self.faults = step.actor, step.batch.version, faults
        self.ratings: list[Rating] = []

    def drop(self, reasons_against: Callable[[Rating], Sequence[Message]]) -> None:
        """Leave out, with their reasons, those for which there are any or which are refused."""
        kept = []
        for rating in self.ratings:
            try:
                reasons = reasons_against(rating)
            except Refusal as refusal:
                reasons = refusal.messages
            if reasons:
                self.faults.append(steps.Fault(*_key(rating), reasons))
            else:
                kept.append(rating)
        self.ratings = kept

    def current(self) -> dict[Key, Rating]:
        found = carrying.ratings_for([_key(rating) for rating in self.ratings]).current()
        return {_key(rating): rating for rating in found.select_related("enterprise", "deal").defer(*_LARGE)}

    def sheets(self) -> dict[int, tuple[int, int]]:
        """By rating id: how many experts were asked for scores, and how many have sent them."""
        rows = Assignment.objects.filter(rating__in=self.ratings).values_list("rating").order_by()
        return {pk: (asked, sent) for pk, asked, sent in rows.annotate(Count("pk"), Count("submitted_at"))}


def _key(rating: Rating) -> Key:
    return rating.enterprise_id, rating.deal_id


@contextmanager
def _holding(run: jobs.Run, *deferred: str) -> Iterator[_Held]:
    chunk = steps.take(run)
    step, revisions = chunk.step, {pk: revision for _enterprise, _deal, pk, revision in chunk.items}
    with steps.finishing(run, chunk) as faults:
        held = _Held(step, faults)
        visible = rating_locks.lock_enterprises(
            step.actor, steps.role_for(step.kind), {item[0] for item in chunk.items}
        )
        locked = Rating.objects.select_for_update(of=["self"]).select_related("enterprise", "deal").defer(*deferred)
        found = locked.in_bulk(revisions)
        for enterprise, deal, pk, _revision in chunk.items:
            if enterprise in visible and pk in found:
                found[pk].version = held.version
                held.ratings.append(found[pk])
            else:
                reason = rating_locks.discarded(pk) if enterprise in visible else steps.OTHER_BRANCH
                faults.append(steps.Fault(enterprise, deal, [reason]))
        held.drop(lambda rating: rating_locks.changes(rating, [TAKES[Kind(step.kind)]], revisions[rating.pk]))
        yield held


@jobs.handler("batch.submit")
def _submit(run: jobs.Run) -> None:
    with _holding(run, "result") as held:
        system, current, sheets = versions.load(held.version).system, held.current(), held.sheets()
        measured: dict[Rating, Document] = {}
        for as_of in {rating.as_of for rating in held.ratings}:
            dated = [rating for rating in held.ratings if rating.as_of == as_of]
            measured |= dict(zip(dated, measure(system, [_key(rating) for rating in dated], as_of), strict=True))

        def reasons(rating: Rating) -> list[Message]:
            asked, sent = sheets.get(rating.pk, (0, 0))
            if sent < asked:
                return [Message("Some experts have not sent their scores."), ON_ITS_OWN]
            if rating.deal and rating.deal.closed_on:
                return [CLOSED]
            evidence = rating_inputs.Evidence(measured[rating], scoresheets.collected(rating) if sent else {})
            moved = approvals.drift_from(rating, rating_inputs.combine(system, evidence, rating.typed, brief=True))
            return [moved, ON_ITS_OWN] if moved else approvals.faults_against(rating, current.get(_key(rating)))

        held.drop(reasons)
        approvals.mark_submitted(held.actor, held.ratings)


@jobs.handler("batch.approve")
def _approve(run: jobs.Run) -> None:
    with _holding(run, *_LARGE) as held:
        current, cautions_by_id = held.current(), approvals.cautions_for(held.ratings)

        def reasons(rating: Rating) -> list[Message]:
            rating_rules.check_independent(rating, held.actor)
            replaced = current.get(_key(rating))
            if faults := rating_rules.order_faults(rating, replaced):
                return faults
            cautions = cautions_by_id[rating.pk]
            if (replaced.grade_id if replaced else None) != rating.grade_before_id:
                cautions.append(Message("Another rating has changed the grade since the batch was made."))
            elif replaced and replaced.overridden and replaced.grade_id != rating.grade_id:
                cautions.append(Message("The current grade was set by an override, and this rating would change it."))
            return [*cautions, ON_ITS_OWN] if cautions else []

        held.drop(reasons)
        replaced = [current[key] for key in map(_key, held.ratings) if key in current]
        approvals.mark_approved(held.actor, approvals.APPROVED, held.ratings, replaced)


@jobs.handler("batch.discard")
def _discard(run: jobs.Run) -> None:
    with _holding(run, *_LARGE) as held:
        sheets, worked_on = held.sheets(), [Message("Someone has worked on this draft."), ON_ITS_OWN]
        held.drop(lambda rating: worked_on if rating.revision or rating.pk in sheets else [])
        AuditEntry.objects.bulk_create(ratings.discarding_entry(held.actor, rating) for rating in held.ratings)
        Rating.objects.filter(pk__in=[rating.pk for rating in held.ratings]).only("pk").delete()
