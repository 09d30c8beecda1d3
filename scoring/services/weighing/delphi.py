"""Further rounds, in which experts reconsider in the light of the others' anonymous answers."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_noop

from scoring.methods.case import Node
from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.panels import Assignment, Panel, Round
from scoring.models.responses import Comparison, RepairProposal
from scoring.services import audit
from scoring.services.experts import comparisons

from . import panels
from .panel_tally import tally

ROUND_OPENED = audit.action("panel.round_opened", gettext_noop("Opened a further round"))
# With two answers, an expert could work out the other's from the median.
FEWEST_TO_SHOW = 3


@dataclass(frozen=True)
class PairFeedback:
    """The last round's answers to one pair, first over second. The three figures are None where too few answered."""

    count: int
    median: float | None
    # The quartiles.
    low: float | None
    high: float | None
    # The expert's own last answer, as a case file's cell.
    own: Any


@transaction.atomic
def open_round(*, actor: User, panel: Panel, due_on: date) -> Round:
    """End the current round. Each expert starts the next from their last answers, and submits again."""
    panel = panels.lock_open(actor, panel)
    last = panel.current_round()
    last.submitted = list(panel.assignments.exclude(submitted_at=None).values_list("pk", flat=True))
    if not last.submitted:
        raise Refusal("Nobody has submitted in this round, so a further one would have nothing to show.")
    last.save(update_fields=["submitted"])
    panels.move_due(panel, due_on)
    following = Round.objects.create(panel=panel, number=last.number + 1)
    copy_comparisons(
        {
            row: Comparison(
                round=following,
                assignment_id=row.assignment_id,
                node=row.node,
                answers=row.answers,
                asked=row.asked,
                revision=row.revision + 1,
            )
            for row in last.comparisons.exclude(assignment=None)
        }
    )
    panel.assignments.update(submitted_at=None, return_note="")
    audit.record(
        actor, ROUND_OPENED, panel, before={"round": last.number}, after={"round": following.number, "due_on": due_on}
    )
    return following


def copy_comparisons(copies: dict[Comparison, Comparison]) -> None:
    """Save each comparison's copy, with its accepted repairs. Those apply only while the answers stay the same."""
    Comparison.objects.bulk_create(copies.values())
    by_id = {row.pk: copy for row, copy in copies.items()}
    accepted = RepairProposal.objects.filter(
        comparison__round__in={row.round_id for row in copies}, state=RepairProposal.State.ACCEPTED
    )
    proposals = [proposal for proposal in accepted.order_by("pk") if proposal.comparison_id in by_id]
    for proposal in proposals:
        proposal.pk, proposal.comparison = None, by_id[proposal.comparison_id]
    RepairProposal.objects.bulk_create(proposals)


def feedback(assignment: Assignment, node: Node) -> dict[tuple[str, str], PairFeedback]:
    """By pair of codes, in the order of an upper triangle. Empty in the first round."""
    panel = assignment.panel
    last = panel.rounds.exclude(submitted=None).order_by("number").last() if panel else None
    if panel is None or last is None:
        return {}
    found = tally(panel, last, [node]).nodes[0]
    own = next((each.answers for each in found.matrices if each.seat and each.seat.assignment == assignment), {})
    spreads = {(first.code, second.code): spread for (first, second), spread in found.spreads.items()}

    def about(pair: tuple[str, str]) -> PairFeedback:
        spread, cell = spreads.get(pair), comparisons.cell_of(own, *pair)
        if spread is None or spread.count < FEWEST_TO_SHOW:
            return PairFeedback(spread.count if spread else 0, None, None, None, cell)
        return PairFeedback(spread.count, spread.median, spread.low, spread.high, cell)

    return {pair: about(pair) for pair in comparisons.pairs_of(node)}
