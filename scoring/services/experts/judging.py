"""Saving an expert's comparisons, and the check that they see as they go."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_noop

from scoring.files.cases.judgements import read_cell
from scoring.files.questionnaires.scales import check_judgement
from scoring.methods.case import Judgement, Node, Weighting
from scoring.methods.experts import ExpertWeights, weigh_experts
from scoring.methods.hints import Contradiction, Hint, fewest_steps, worst_contradiction
from scoring.methods.wording import Refusal
from scoring.models.panels import Assignment
from scoring.models.responses import Comparison, RepairProposal
from scoring.services import audit

from . import answering, repairs
from .answering import NodeProgress, Pair
from .comparisons import Answers, cell_from, cell_of, is_answered, judgement_from, pairs_of, set_cell, upper_cells

SAVED = audit.action("comparison.saved", gettext_noop("Saved comparisons"))


@dataclass(frozen=True, eq=False)
class Check:
    """One group's answers and what follows from them. Each part is worked out only when a page asks for it."""

    node: Node
    weighting: Weighting
    short_mode: bool
    comparison: Comparison | None
    proposal: RepairProposal | None

    @property
    def answers(self) -> Answers:
        return self.comparison.answers if self.comparison else {}

    @property
    def revision(self) -> int:
        return self.comparison.revision if self.comparison else 0

    @cached_property
    def pairs(self) -> list[Pair]:
        return answering.asked_pairs(self.node, self.short_mode, self.comparison)

    @cached_property
    def cells(self) -> dict[Pair, Any]:
        return _cells(self.answers, self.node)

    @cached_property
    def progress(self) -> NodeProgress:
        return answering.node_progress(self.node, self.short_mode, self.comparison)

    @cached_property
    def judgement(self) -> Judgement:
        return judgement_from(upper_cells(self.answers, self.node))

    @cached_property
    def groups(self) -> list[list[Node]]:
        """The items that the answers link. There are weights only once this is one group."""
        by_code = {child.code: child for child in self.node.children}
        found = answering.linked_groups(list(by_code), [pair for pair, cell in self.cells.items() if cell])
        return [[by_code[code] for code in group] for group in found]

    @cached_property
    def own(self) -> ExpertWeights | None:
        return self._weigh(self.judgement) if self.progress.linked else None

    @cached_property
    def repaired(self) -> ExpertWeights | None:
        if self.proposal is None or self.proposal.state != RepairProposal.State.ACCEPTED:
            return None
        return self._weigh(replace(self.judgement, repair=repairs.repair_of(self.proposal)))

    @property
    def failing(self) -> bool:
        return self.own is not None and not self.own.consistent and self.repaired is None

    @cached_property
    def contradiction(self) -> Contradiction | None:
        return worst_contradiction(self.judgement, len(self.node.children)) if self.failing else None

    @cached_property
    def hint(self) -> Hint | None:
        size, weighting = len(self.node.children), self.weighting
        return fewest_steps(self.judgement, size, scale=weighting.scale, ri=weighting.ri) if self.failing else None

    def _weigh(self, judgement: Judgement) -> ExpertWeights:
        return weigh_experts([judgement], self.node.children, self.weighting)[0]


def checks(assignment: Assignment) -> dict[str, Check]:
    """By node code, for every group that the expert is asked, in the tree's order."""
    system, found = answering.system_of(assignment), answering.comparisons_of(assignment)
    proposals, short_mode = repairs.current_for(found.values(), system), answering.panel_of(assignment).short_mode
    by_node = {code: proposals.get(each.pk) for code, each in found.items()}
    return {
        node.code: Check(node, system.weighting, short_mode, found.get(node.code), by_node.get(node.code))
        for node in answering.asked_nodes(assignment, system)
    }


@transaction.atomic
def save(
    *,
    assignment: Assignment,
    node: str,
    cells: Mapping[Pair, Any],
    revision: int | None,
    seen: Mapping[Pair, Any] | None = None,
    round_number: int | None = None,
) -> Comparison:
    """Store case-file cells by pair. From a stale `revision`, only those that are still as the page had `seen` them.

    A group that is now finished but inconsistent goes to AGA-CAHP.
    """
    assignment = answering.lock_for_answers(assignment)
    system, panel = answering.system_of(assignment), answering.panel_of(assignment)
    group = next((each for each in answering.asked_nodes(assignment, system) if each.code == node), None)
    current_round = panel.current_round()
    if group is None or round_number not in (None, current_round.number) or not set(cells) <= set(pairs_of(group)):
        raise Refusal("The questions have changed since this page was opened. Reload it.")
    given = {}
    for pair, cell in cells.items():
        check_judgement(*read_cell(cell), system.weighting.scale)
        given[pair] = cell_from(*read_cell(cell))
    comparison, _ = current_round.comparisons.get_or_create(assignment=assignment, node=node)
    stored = _cells(comparison.answers, group)
    changes = answering.changes_among(given, stored, seen or {}, stale=revision not in (None, comparison.revision))
    if not changes:
        return comparison
    if panel.short_mode:
        comparison.asked = answering.asked_pairs(group, True, comparison)
    for pair, cell in changes.items():
        set_cell(comparison.answers, *pair, cell)
    comparison.revision += 1
    comparison.save()
    actor = answering.actor_of(assignment)
    before = {f"{node}: {' / '.join(pair)}": stored[pair] for pair in changes if pair in stored}
    after = {f"{node}: {' / '.join(pair)}": cell for pair, cell in changes.items()}
    audit.record(actor, SAVED, assignment, before=before, after=after)
    repairs.withdraw(comparison)
    if answering.node_progress(group, panel.short_mode, comparison).complete:
        repairs.request(actor=actor, comparisons=[comparison])
    return comparison


@transaction.atomic
def take_hint(*, assignment: Assignment, node: str, revision: int) -> None:
    """Make the fewest-steps fix that was shown for the answers at `revision`."""
    assignment = answering.lock_for_answers(assignment)
    check = checks(assignment).get(node)
    if check is None or check.revision != revision or check.hint is None:
        raise Refusal("Your answers have changed since this was suggested. Look at the group again.")
    pairs = pairs_of(check.node)
    cells = {pairs[change.pair]: cell_from(change.low, change.high) for change in check.hint.changes}
    save(assignment=assignment, node=node, cells=cells, revision=revision)


@transaction.atomic
def ask_for_repair(*, assignment: Assignment, node: str) -> None:
    """For answers that have no proposal, such as imported ones, or whose job failed."""
    assignment = answering.lock_for_answers(assignment)
    if (check := checks(assignment).get(node)) and check.comparison:
        repairs.withdraw(check.comparison)
        repairs.request(actor=answering.actor_of(assignment), comparisons=[check.comparison])


def _cells(answers: Answers, node: Node) -> dict[Pair, Any]:
    return {pair: cell_of(answers, *pair) for pair in pairs_of(node) if is_answered(answers, *pair)}
