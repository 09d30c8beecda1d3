"""What an expert is asked, how far they are, and whether the task still takes answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop

from scoring.methods.case import Node, System
from scoring.methods.hints import short_pairs
from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import User
from scoring.models.indexes import IndexVersion
from scoring.models.panels import Assignment, Panel
from scoring.models.ratings import Rating
from scoring.models.responses import Comparison, ScoreSheet
from scoring.services import audit
from scoring.services.systems import versions

from .comparisons import is_answered, pairs_of

Pair = tuple[str, str]
Key = TypeVar("Key")
SUBMITTED = audit.action("assignment.submitted", gettext_noop("Submitted answers"))
REOPENED = audit.action("assignment.reopened", gettext_noop("Took back submitted answers"))
OPEN_RATINGS = (Rating.State.DRAFT, Rating.State.RETURNED)
_HANDING_IN = ("submitted_at", "return_note")
_short_pairs = cache(short_pairs)


class Conflict(Refusal):
    """The answer was changed elsewhere since this page showed it."""


@dataclass(frozen=True)
class NodeProgress:
    answered: int
    asked: int
    skipped: int
    # Whether the pairs that were not skipped connect all the items.
    linked: bool

    @property
    def abstained(self) -> bool:
        return self.skipped == self.asked

    @property
    def complete(self) -> bool:
        return self.answered == self.asked and (self.linked or self.abstained)

    @property
    def share(self) -> float:
        return self.answered / self.asked


@dataclass(frozen=True)
class Progress:
    answered: int
    asked: int
    complete: bool
    # False again once a change to the tree has left something to answer.
    submitted: bool
    nodes: dict[str, NodeProgress] = field(default_factory=dict)

    @property
    def share(self) -> float:
        return self.answered / self.asked if self.asked else 0.0


@dataclass(frozen=True)
class Task:
    assignment: Assignment
    title: str
    progress: Progress


def assignments() -> QuerySet[Assignment]:
    related = ("expert__user", "panel__version", "rating__version", "rating__enterprise", "rating__deal")
    return Assignment.objects.select_related(*related).defer(
        "panel__version__definition", "rating__version__definition"
    )


def find(assignment_id: int) -> Assignment | None:
    """One assignment. It is read twice for each saved answer, so a rating's wide rows are left until they are used."""
    rows = Assignment.objects.select_related("expert__user", "panel__version").defer("panel__version__definition")
    return rows.filter(pk=assignment_id).first()


def open_assignments() -> QuerySet[Assignment]:
    open_panel = Q(panel__closed_at=None, panel__version__state=IndexVersion.State.DRAFT)
    return assignments().filter(
        open_panel | Q(rating__state__in=OPEN_RATINGS), expert__is_active=True, left_out_because=""
    )


def tasks_of(user: User) -> list[Task]:
    """The user's open tasks: those still to do first, the soonest first."""
    mine = open_assignments().filter(expert__user=user).order_by("due_on", "pk")
    tasks = [Task(each, title_of(each), progress(each)) for each in mine]
    return sorted(tasks, key=lambda task: task.progress.submitted)


def panel_of(assignment: Assignment) -> Panel:
    assert assignment.panel is not None
    return assignment.panel


def rating_of(assignment: Assignment) -> Rating:
    assert assignment.rating is not None
    return assignment.rating


def version_of(assignment: Assignment) -> IndexVersion:
    return (assignment.panel or rating_of(assignment)).version


def system_of(assignment: Assignment) -> System:
    return versions.load(version_of(assignment)).system


def title_of(assignment: Assignment) -> str:
    if assignment.rating:
        return gettext("Score %(enterprise)s") % {"enterprise": assignment.rating.enterprise}
    return gettext("Compare the indicators of “%(system)s”") % {"system": version_of(assignment).name}


def is_open(assignment: Assignment) -> bool:
    if assignment.panel:
        return assignment.panel.is_open and not assignment.left_out_because
    return rating_of(assignment).is_editable


def asked_nodes(assignment: Assignment, system: System) -> list[Node]:
    return [node for node in system.branches if len(node.children) > 1 and assignment.covers(node.code)]


def scored_leaves(system: System) -> list[Node]:
    return [leaf for leaf in system.leaves if leaf.source.kind == "expert" and not leaf.measured]


def asked_pairs(node: Node, short_mode: bool, comparison: Comparison | None = None) -> list[Pair]:
    """The pairs put to the expert, in the upper triangle's order."""
    if not short_mode:
        return pairs_of(node)
    codes = [child.code for child in node.children]
    dealt = {frozenset(pair) for pair in comparison.asked} if comparison else set()
    chosen = {pair for pair in pairs_of(node) if frozenset(pair) in dealt} if dealt else set()
    ring = [(codes[first], codes[second]) for first, second in _short_pairs(len(codes))]
    if not chosen:
        chosen = set(ring)
    elif len(groups := linked_groups(codes, chosen)) > 1:
        # The tree has changed. Two pairs tie in each new item, so that its answers can be checked.
        groups.sort(key=len, reverse=True)
        known = set(groups[0])
        for group in groups[1:]:
            bridges = (
                pair
                for pair in dict.fromkeys([*ring, *pairs_of(node)])
                if not known.isdisjoint(pair) and not set(group).isdisjoint(pair)
            )
            chosen.update(list(bridges)[:2])
            known.update(group)
    answers = comparison.answers if comparison else {}
    return [pair for pair in pairs_of(node) if pair in chosen or is_answered(answers, *pair)]


def linked_groups(codes: list[str], pairs: Iterable[Pair]) -> list[list[str]]:
    """The groups that these pairs connect. In plain Python, since a panel's page asks thousands of times."""
    group_of = {code: [code] for code in codes}
    for first, second in pairs:
        if group_of[first] is not group_of[second]:
            merged = group_of[first] + group_of[second]
            group_of.update(dict.fromkeys(merged, merged))
    return list({id(group): group for group in group_of.values()}.values())


def node_progress(node: Node, short_mode: bool, comparison: Comparison | None) -> NodeProgress:
    asked, answers = asked_pairs(node, short_mode, comparison), comparison.answers if comparison else {}
    answered = [pair for pair in asked if is_answered(answers, *pair)]
    judged = [(a, b) for a, b in answered if answers.get(a, {}).get(b) or answers.get(b, {}).get(a)]
    linked = len(judged) == len(asked) or len(linked_groups([child.code for child in node.children], judged)) == 1
    return NodeProgress(len(answered), len(asked), len(answered) - len(judged), linked)


def comparisons_of(assignment: Assignment) -> dict[str, Comparison]:
    """The current round's, by node."""
    return {each.node: each for each in assignment.comparisons.filter(round=panel_of(assignment).current_round())}


def scores_of(assignment: Assignment) -> dict[str, Any]:
    sheet = ScoreSheet.objects.filter(assignment=assignment).first()
    return sheet.scores if sheet else {}


def progress(
    assignment: Assignment, comparisons: Mapping[str, Comparison] | None = None, system: System | None = None
) -> Progress:
    """Makes no query when given the system and the current round's comparisons by node."""
    system, handed_in = system or system_of(assignment), assignment.submitted_at is not None
    if assignment.rating_id:
        leaves, scores = scored_leaves(system), scores_of(assignment)
        answered = sum(leaf.code in scores for leaf in leaves)
        return Progress(answered, len(leaves), answered == len(leaves), handed_in)
    comparisons = comparisons_of(assignment) if comparisons is None else comparisons
    short_mode = panel_of(assignment).short_mode
    nodes = {
        node.code: node_progress(node, short_mode, comparisons.get(node.code))
        for node in asked_nodes(assignment, system)
    }
    complete = all(each.complete for each in nodes.values())
    answered, asked = sum(each.answered for each in nodes.values()), sum(each.asked for each in nodes.values())
    return Progress(answered, asked, complete, handed_in and complete, nodes)


def lock(assignment: Assignment) -> Assignment:
    """The assignment as it is now. Until the transaction ends, its panel or rating cannot close."""
    subjects: QuerySet[Any] = Panel.objects.all() if assignment.panel_id else Rating.objects.all()
    subjects.select_for_update(no_key=True).values("pk").filter(pk=assignment.panel_id or assignment.rating_id).first()
    current = find(assignment.pk)
    if current is None or not is_open(current):
        raise Refusal("This task is closed and takes no more answers.")
    return current


def lock_for_answers(assignment: Assignment) -> Assignment:
    """Like `lock`, but also refuses work that is submitted."""
    current = lock(assignment)
    if current.submitted_at:
        if progress(current).submitted:
            raise Refusal("These answers are submitted. To change them, choose “Change my answers” first.")
        _take_back(current)
    return current


def _take_back(assignment: Assignment) -> None:
    before = {"submitted_at": assignment.submitted_at}
    assignment.submitted_at = None
    assignment.save(update_fields=["submitted_at"])
    audit.record(actor_of(assignment), REOPENED, assignment, before=before, after={"submitted_at": None})


def actor_of(assignment: Assignment) -> User | str:
    return assignment.expert.user or assignment.expert.name


@transaction.atomic
def submit(*, assignment: Assignment) -> None:
    """Hand the work in. A matrix that fails may be submitted: the panel's rule decides what becomes of it."""
    assignment = lock(assignment)
    state = progress(assignment)
    if state.submitted:
        return
    if not state.asked:
        raise Refusal("There is nothing to answer in this task just now.")
    if not state.complete:
        nodes = system_of(assignment).nodes
        unfinished = [
            Message("“%(group)s” is not finished.", group=nodes[code])
            for code, each in state.nodes.items()
            if not each.complete
        ]
        raise Refusal.listing(unfinished or [Message("Score every indicator, or mark it “Cannot judge”.")])
    before = audit.snapshot(assignment, _HANDING_IN)
    assignment.submitted_at, assignment.return_note = timezone.now(), ""
    assignment.save(update_fields=_HANDING_IN)
    after = audit.snapshot(assignment, _HANDING_IN)
    audit.record(actor_of(assignment), SUBMITTED, assignment, before=before, after=after)


@transaction.atomic
def reopen(*, assignment: Assignment) -> None:
    assignment = lock(assignment)
    if assignment.submitted_at:
        _take_back(assignment)


def changes_among(
    given: Mapping[Key, Any], stored: Mapping[Key, Any], seen: Mapping[Key, Any], *, stale: bool
) -> dict[Key, Any]:
    """The given answers that differ from the stored ones, so that a save which is sent twice changes nothing.

    A page with a stale revision may replace only the answers that are still as it has seen them.
    """
    changes = {key: answer for key, answer in given.items() if stored.get(key, ...) != answer}
    if stale and any(stored.get(key, ...) != seen.get(key, ...) for key in changes):
        raise Conflict.listing(
            [
                Message(
                    "This answer was changed in another window and is shown as it is now. Choose again to replace it."
                )
            ]
        )
    return changes
