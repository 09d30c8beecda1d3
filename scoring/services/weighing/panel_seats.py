"""Who sits on a panel, what each is asked, and whether their answers count."""

from collections.abc import Iterable, Sequence

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.methods.limits import MAX_EXPERTS
from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.panels import Assignment, Expert, Panel
from scoring.services import audit
from scoring.services.experts import links

from . import panels

ASSIGNED = audit.action("seat.assigned", gettext_noop("Assigned an expert to a panel"))
NODES_CHANGED = audit.action("seat.nodes_changed", gettext_noop("Changed what an expert is asked"))
RETURNED = audit.action("seat.returned", gettext_noop("Returned answers to an expert"))
TAKEN = audit.action("seat.taken", gettext_noop("Counted an expert's answers as they stood"))
LEFT_OUT = audit.action("seat.left_out", gettext_noop("Left an expert's answers out"))
COUNTED_AGAIN = audit.action("seat.counted_again", gettext_noop("Counted an expert's answers again"))
REMOVED = audit.action("seat.removed", gettext_noop("Removed an expert from a panel"))


@transaction.atomic
def assign(
    *, actor: User, panel: Panel, experts: Sequence[Expert], nodes: Iterable[str] | None = None
) -> list[Assignment]:
    """Give each expert these nodes, by default all, and a personal link."""
    panel = panels.lock_open(actor, panel)
    codes = panels.chosen_codes(panels.covered(panel), nodes)
    for expert in experts:
        if not expert.is_active:
            raise Refusal("%(name)s is deactivated in the directory of experts.", name=expert.name).about("experts")
    seats = add_seats(actor, panel, dict.fromkeys(experts, codes))
    for seat in seats:
        links.issue(actor=actor, assignment=seat)
    return seats


def add_seats(actor: User, panel: Panel, nodes_by_expert: dict[Expert, list[str]]) -> list[Assignment]:
    """For a panel that is locked."""
    seated = set(panel.assignments.values_list("expert", flat=True))
    if len(seated) + len(nodes_by_expert) > MAX_EXPERTS:
        raise Refusal("A panel has at most %(limit)s experts.", limit=MAX_EXPERTS).about("experts")
    seats = []
    for expert, codes in nodes_by_expert.items():
        if expert.pk in seated:
            raise Refusal("%(name)s is already on this panel.", name=expert.name).about("experts")
        seat = Assignment.objects.create(expert=expert, panel=panel, nodes=codes, due_on=panel.due_on)
        audit.record(actor, ASSIGNED, seat, after={"expert": expert.pk, "nodes": codes})
        seats.append(seat)
    return seats


def has_answers(assignment: Assignment) -> bool:
    return assignment.comparisons.exclude(answers={}).exists()


def _lock(actor: User, assignment: Assignment) -> tuple[Panel, Assignment]:
    panel = panels.lock_open(actor, Panel.objects.get(assignments=assignment))
    return panel, panel.assignments.select_for_update().get(pk=assignment.pk)


@transaction.atomic
def set_nodes(*, actor: User, assignment: Assignment, nodes: Iterable[str] | None) -> None:
    panel, seat = _lock(actor, assignment)
    before, seat.nodes = seat.nodes, panels.chosen_codes(panels.covered(panel), nodes)
    if before != seat.nodes:
        seat.save(update_fields=["nodes"])
        audit.record(actor, NODES_CHANGED, seat, before={"nodes": before}, after={"nodes": seat.nodes})


@transaction.atomic
def hand_back(*, actor: User, assignment: Assignment, note: str) -> None:
    """Ask an expert to think again. None of their answers count until they submit again."""
    _panel, seat = _lock(actor, assignment)
    if seat.submitted_at is None:
        raise Refusal("%(name)s has not submitted, so there is nothing to return.", name=seat.expert.name)
    before = audit.snapshot(seat, ["submitted_at"])
    seat.submitted_at, seat.return_note = None, note
    seat.save(update_fields=["submitted_at", "return_note"])
    audit.record(actor, RETURNED, seat, before=before, after={"note": note})


@transaction.atomic
def take_as_submitted(*, actor: User, assignment: Assignment) -> None:
    """Count the nodes that an expert has finished, as when they forgot the last step or time has run out."""
    _panel, seat = _lock(actor, assignment)
    if not has_answers(seat):
        raise Refusal("%(name)s has not answered anything yet.", name=seat.expert.name)
    if seat.submitted_at is None:
        seat.submitted_at, seat.return_note = timezone.now(), ""
        seat.save(update_fields=["submitted_at", "return_note"])
        audit.record(actor, TAKEN, seat, after=audit.snapshot(seat, ["submitted_at"]))


@transaction.atomic
def leave_out(*, actor: User, assignment: Assignment, reason: str) -> None:
    """Keep an expert's answers, but do not count them."""
    _panel, seat = _lock(actor, assignment)
    if not reason.strip():
        raise Refusal("Give the reason. It is kept with the weights.").about("reason")
    seat.left_out_because = reason.strip()
    seat.save(update_fields=["left_out_because"])
    if seat.link_nonce:
        links.revoke(actor=actor, assignment=seat)
    audit.record(actor, LEFT_OUT, seat, after={"reason": seat.left_out_because})


@transaction.atomic
def count_again(*, actor: User, assignment: Assignment) -> None:
    panel, seat = _lock(actor, assignment)
    if seat.left_out_because:
        audit.record(actor, COUNTED_AGAIN, seat, before={"reason": seat.left_out_because})
        panel.assignments.filter(pk=seat.pk).update(left_out_because="")


@transaction.atomic
def remove(*, actor: User, assignment: Assignment) -> None:
    _panel, seat = _lock(actor, assignment)
    if has_answers(seat):
        raise Refusal("%(name)s has answered, and answers are kept. Leave them out instead.", name=seat.expert.name)
    audit.record(actor, REMOVED, seat, before={"expert": seat.expert_id, "nodes": seat.nodes})
    seat.delete()
