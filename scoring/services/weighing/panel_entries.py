"""Judgements that the admin enters: a meeting's agreed matrix, or experts' answers collected elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.files.panels import AGREED, Entered, Person
from scoring.files.panels.names import key
from scoring.methods.case import Judgement, Node
from scoring.methods.limits import MAX_EXPERTS
from scoring.methods.pairs import fill_gaps, from_upper, pair_count
from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import User
from scoring.models.panels import Assignment, Expert, Panel
from scoring.models.responses import Comparison
from scoring.services import audit
from scoring.services.experts import comparisons

from . import panel_experts, panel_seats, panels

ENTERED = audit.action("panel.judgements_entered", gettext_noop("Entered judgements for a panel"))
WITHDRAWN = audit.action("panel.agreed_withdrawn", gettext_noop("Withdrew an agreed matrix"))


@dataclass(frozen=True)
class Outcome:
    matrices: int
    # Those who were not in the directory before.
    added: list[Expert]
    # Those who have other answers under way, and so do not count until they submit.
    unfinished: list[Expert]


def set_agreed(*, actor: User, panel: Panel, node: Node, judgement: Judgement) -> None:
    enter(actor=actor, panel=panel, entries=[Entered(AGREED, node, judgement)], replace=True)


@transaction.atomic
def withdraw_agreed(*, actor: User, panel: Panel, code: str) -> None:
    panel = panels.lock_open(actor, panel)
    for row in panel.current_round().comparisons.filter(assignment=None, node=code):
        audit.record(actor, WITHDRAWN, panel, before={code: row.answers})
        row.delete()


@transaction.atomic
def enter(*, actor: User, panel: Panel, entries: Sequence[Entered], replace: bool = False) -> Outcome:
    """Store judgements in the current round, all or none. Answers that differ are overwritten only with `replace`."""
    panel = panels.lock_open(actor, panel)
    _check(panel, entries)
    experts, added = _experts(actor, panel, list(dict.fromkeys(e.person for e in entries if e.person is not AGREED)))
    judged: dict[Expert, list[str]] = {}
    for entry in entries:
        if entry.person is not AGREED:
            codes = judged.setdefault(experts[entry.person], [])
            if entry.node.code in codes:
                raise Refusal("%(expert)s judges %(node)s twice.", expert=entry.person.name, node=entry.node)
            codes.append(entry.node.code)
    seats = _seats(actor, panel, judged)

    current = panel.current_round()
    stored = {(row.assignment_id, row.node): row for row in current.comparisons.select_for_update()}
    clashes, fresh, before, after = [], [], {}, {}
    for entry in entries:
        seat = None if entry.person is AGREED else seats[experts[entry.person]]
        row = stored.get((seat.pk if seat else None, entry.node.code))
        answers, where = _answers(entry), f"{seat.pk if seat else 'agreed'}.{entry.node.code}"
        if row is None:
            fresh.append(Comparison(round=current, assignment=seat, node=entry.node.code, answers=answers, revision=1))
        elif replace or not _contradicts(row.answers, entry):
            before[where], row.answers, row.revision = row.answers, answers, row.revision + 1
            row.save()
        else:
            clashes.append(
                Message(
                    "%(expert)s already has other answers for %(node)s. Choose to replace them, or omit these.",
                    expert=entry.person.name or Message("Agreed matrix"),
                    node=entry.node,
                )
            )
        after[where] = answers
    if clashes:
        raise Refusal.listing(clashes)
    Comparison.objects.bulk_create(fresh)

    # Submitting for an expert who has other answers under way would count what they have not stood behind.
    entered = {(seats[expert].pk, code) for expert, codes in judged.items() for code in codes}
    at_work = {place[0] for place, row in stored.items() if row.answers and place not in entered}
    waiting = [seat for seat in seats.values() if seat.submitted_at is None]
    behind = [seat for seat in waiting if seat.pk in at_work]
    done = [seat.pk for seat in waiting if seat.pk not in at_work]
    panel.assignments.filter(pk__in=done).update(submitted_at=timezone.now(), return_note="")
    audit.record(actor, ENTERED, panel, before=before, after=after)
    return Outcome(len(entries), added, [seat.expert for seat in behind])


def _check(panel: Panel, entries: Sequence[Entered]) -> None:
    now = {node.code: comparisons.pairs_of(node) for node in panels.covered(panel)}
    for entry in entries:
        size = len(entry.node.children)
        if now.get(entry.node.code) != comparisons.pairs_of(entry.node) or len(entry.judgement.low) != pair_count(size):
            raise Refusal("These judgements do not fit %(node)s as the panel has it now.", node=entry.node)
        fill_gaps(from_upper(entry.judgement.low, size), entry.node.children)


def _experts(actor: User, panel: Panel, people: list[Person]) -> tuple[dict[Person, Expert], list[Expert]]:
    """Each person in the directory, by name and any organisation and email given. The unknown are added."""
    if len(people) > MAX_EXPERTS:
        raise Refusal("A panel has at most %(limit)s experts.", limit=MAX_EXPERTS)
    panel_experts.enrol_accounts()
    named: dict[str, list[Expert]] = {}
    for expert in Expert.objects.all():
        named.setdefault(key(expert.name), []).append(expert)
    seated = set(panel.assignments.values_list("expert", flat=True))
    experts, added, faults = {}, [], []
    for person in people:
        details = (key(person.organisation), key(person.email))
        listed = {each: (key(each.organisation), key(each.email)) for each in named.get(key(person.name), [])}
        fitting = [
            each
            for each, theirs in listed.items()
            if all(not ours or not other or ours == other for ours, other in zip(details, theirs, strict=True))
        ]
        fitting = [each for each in fitting if each.pk in seated] or fitting
        if len(fitting) > 1:
            fitting = [each for each in fitting if listed[each] == details] or fitting
        if len(fitting) > 1:
            faults.append(
                Message(
                    "Several experts are called %(name)s. Add a column “Email” or “Organisation”.", name=person.name
                )
            )
        elif fitting:
            experts[person] = fitting[0]
        else:
            experts[person] = panel_experts.save_expert(
                actor=actor, name=person.name, organisation=person.organisation, email=person.email
            )
            added.append(experts[person])
    if faults:
        raise Refusal.listing(faults)
    return experts, added


def _seats(actor: User, panel: Panel, judged: dict[Expert, list[str]]) -> dict[Expert, Assignment]:
    """Each expert's assignment, made or widened so that it covers what they judged."""
    nodes = panels.covered(panel)
    seats = {seat.expert: seat for seat in panel.assignments.select_related("expert") if seat.expert in judged}
    for expert, seat in seats.items():
        if not all(map(seat.covers, judged[expert])):
            wider = {*judged[expert], *(node.code for node in nodes if seat.covers(node.code))}
            before, seat.nodes = seat.nodes, panels.chosen_codes(nodes, wider)
            seat.save(update_fields=["nodes"])
            audit.record(actor, panel_seats.NODES_CHANGED, seat, before={"nodes": before}, after={"nodes": seat.nodes})
    newcomers = {expert: panels.chosen_codes(nodes, codes) for expert, codes in judged.items() if expert not in seats}
    return seats | {seat.expert: seat for seat in panel_seats.add_seats(actor, panel, newcomers)}


def _answers(entry: Entered) -> comparisons.Answers:
    answers: comparisons.Answers = {}
    bounds = zip(entry.judgement.low.tolist(), entry.judgement.high.tolist(), strict=True)
    for pair, (low, high) in zip(comparisons.pairs_of(entry.node), bounds, strict=True):
        comparisons.set_cell(answers, *pair, comparisons.cell_from(low, high))
    return answers


def _contradicts(answers: comparisons.Answers, entry: Entered) -> bool:
    """Whether storing the entry would change or drop an answer."""
    old, new = comparisons.judgement_from(comparisons.upper_cells(answers, entry.node)), entry.judgement
    same = np.isclose(old.low, new.low) & np.isclose(old.high, new.high)
    return not (same | np.isnan(old.low)).all()
