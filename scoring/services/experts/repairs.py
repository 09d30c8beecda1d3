"""AGA-CAHP's proposals for failing matrices. The answers themselves are never changed."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np
from django.db import transaction
from django.utils.translation import gettext_noop

from scoring.methods.aga import repair
from scoring.methods.arrays import Floats
from scoring.methods.case import Repair, System
from scoring.methods.consistency import CR_LIMIT, consistency_ratio
from scoring.methods.pairs import fill_gaps, from_upper, upper_of
from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.indexes import IndexVersion
from scoring.models.jobs import Job
from scoring.models.panels import Assignment, Panel
from scoring.models.responses import Comparison, RepairProposal
from scoring.services import audit, jobs
from scoring.services.systems import versions

from . import answering
from .comparisons import cell_of, judgement_from, upper_cells

KIND = "repair"
REQUESTED = audit.action("repair.requested", gettext_noop("Asked AGA-CAHP for a repair"))
ACCEPTED = audit.action("repair.accepted", gettext_noop("Accepted a repair"))
DECLINED = audit.action("repair.declined", gettext_noop("Declined a repair"))
State = RepairProposal.State


@transaction.atomic
def request(*, actor: User | str, comparisons: Iterable[Comparison], accept: bool = False) -> Job | None:
    """Queue one job for those of a panel's comparisons that fail. With `accept`, its repairs apply unasked."""
    comparisons = list(comparisons)
    if not comparisons:
        return None
    if accept and not (isinstance(actor, User) and actor.is_admin):
        raise Refusal("Only an admin can repair a whole panel.")
    panel = comparisons[0].round.panel
    system = versions.load(panel.version).system
    current = current_for(comparisons, system)
    settled = {pk for pk, proposal in current.items() if proposal.state in (State.ACCEPTED, State.IMPOSSIBLE)}
    bases = [(each, _basis(each, system)) for each in comparisons if each.pk not in settled]
    failing = [(each, basis) for each, basis in bases if basis and _fails(basis)]
    if not failing:
        return None
    owner = actor if isinstance(actor, User) else None
    job = jobs.enqueue(KIND, {"panel": panel.pk, "accept": accept}, owner=owner)
    RepairProposal.objects.bulk_create(RepairProposal(comparison=each, job=job, basis=basis) for each, basis in failing)
    audit.record(actor, REQUESTED, panel, after={"comparisons": [each.pk for each, _ in failing], "accept": accept})
    return job


def withdraw(comparison: Comparison) -> None:
    """Stop the expert's own unfinished searches, since the answers that they started from have changed."""
    waiting = comparison.proposals.filter(state=State.PENDING, job__params__accept=False)
    if job_ids := list(waiting.values_list("job", flat=True)):
        shared = RepairProposal.objects.filter(job__in=job_ids).exclude(comparison=comparison).values("job")
        jobs.cancel(Job.objects.filter(pk__in=job_ids).exclude(pk__in=shared))
        RepairProposal.objects.filter(comparison=comparison, job__in=job_ids, state=State.PENDING).delete()


def current_for(comparisons: Iterable[Comparison], system: System) -> dict[int, RepairProposal]:
    """By comparison id, the newest proposal that was made for the answers as they are now, in the tree's order."""
    by_id = {each.pk: each for each in comparisons}
    rounds = {each.round_id for each in by_id.values()}
    rows = RepairProposal.objects.filter(comparison__round__in=rounds)
    found = {}
    for proposal in (rows.filter(comparison__in=by_id) if len(by_id) < 500 else rows).order_by("-pk"):
        comparison = by_id.get(proposal.comparison_id)
        if comparison and comparison.pk not in found:
            basis = _basis(comparison, system)
            if basis and (basis == proposal.basis or _follow_order(proposal, comparison, basis)):
                found[comparison.pk] = proposal
    return found


def _follow_order(proposal: RepairProposal, comparison: Comparison, basis: dict[str, Any]) -> bool:
    """If only the children's order has changed, put the proposal into the new one. The stored row stays as it is."""
    then = proposal.basis["codes"]
    cells = [cell_of(comparison.answers, *pair) for pair in combinations(then, 2)]
    if set(then) != set(basis["codes"]) or proposal.basis != {**basis, "codes": then, "upper": cells}:
        return False
    proposal.basis = basis
    if (outcome := proposal.outcome) and "upper" in outcome:
        order = [then.index(code) for code in basis["codes"]]
        matrix = from_upper(np.array(outcome["upper"]), len(then))[np.ix_(order, order)]
        outcome.update(upper=upper_of(matrix).tolist(), weights=[outcome["weights"][place] for place in order])
    return True


def repair_of(proposal: RepairProposal) -> Repair:
    assert proposal.outcome is not None
    return Repair(np.array(proposal.outcome["upper"]), np.array(proposal.outcome["weights"]))


@transaction.atomic
def decide(*, assignment: Assignment, proposal_id: int, accept: bool) -> None:
    """The expert's verdict on a proposal, which they may change until they submit."""
    assignment = answering.lock_for_answers(assignment)
    current = current_for(answering.comparisons_of(assignment).values(), answering.system_of(assignment))
    proposal = next((each for each in current.values() if each.pk == proposal_id), None)
    if proposal is None or proposal.state in (State.PENDING, State.IMPOSSIBLE):
        raise Refusal("Your answers have changed since this was suggested. Look at the group again.")
    before, proposal.state = proposal.state, State.ACCEPTED if accept else State.DECLINED
    proposal.save(update_fields=["state"])
    action, actor = ACCEPTED if accept else DECLINED, answering.actor_of(assignment)
    audit.record(actor, action, proposal, before={"state": before}, after={"state": proposal.state})


@jobs.handler(KIND)
def propose(run: jobs.Run) -> None:
    pending = RepairProposal.objects.filter(job=run.job, state=State.PENDING)
    proposals = list(pending.order_by("pk"))
    for done, proposal in enumerate(proposals):
        state, outcome = _search(proposal.basis, run, done, len(proposals))
        with run.holding():
            # A closed panel's weights must not change afterwards.
            still_open = Panel.objects.filter(
                pk=run.params["panel"], closed_at=None, version__state=IndexVersion.State.DRAFT
            )
            if state == State.PROPOSED and run.params["accept"] and still_open.exists():
                state = State.ACCEPTED
            if pending.filter(pk=proposal.pk).update(state=state, outcome=outcome) and state == State.ACCEPTED:
                proposal.state = state
                audit.record(run.job.owner, ACCEPTED, proposal, before={"state": State.PENDING}, after={"state": state})


def filled_matrix(basis: dict[str, Any]) -> Floats:
    """The matrix that AGA-CAHP starts from: ranges at their geometric middle, and gaps filled."""
    judgement = judgement_from(basis["upper"])
    return fill_gaps(from_upper(np.sqrt(judgement.low * judgement.high), len(basis["codes"])))


def _search(basis: dict[str, Any], run: jobs.Run, done: int, count: int) -> tuple[str, dict[str, Any]]:
    try:
        found = repair(filled_matrix(basis), ri=basis["ri"], progress=lambda part: run.progress((done + part) / count))
    except Refusal as refusal:
        return State.IMPOSSIBLE, {"refusal": [message.as_data() for message in refusal.messages]}
    figures = {name: getattr(found, name) for name in ("cic", "cic_before_local_step", "d", "cr_before", "cr_after")}
    return State.PROPOSED, {"upper": upper_of(found.matrix).tolist(), "weights": found.weights.tolist(), **figures}


def _basis(comparison: Comparison, system: System) -> dict[str, Any] | None:
    node = system.nodes.get(comparison.node)
    if node is None or len(node.children) < 3:
        return None
    codes = [child.code for child in node.children]
    return {"codes": codes, "upper": upper_cells(comparison.answers, node), "ri": system.weighting.ri}


def _fails(basis: dict[str, Any]) -> bool:
    try:
        return bool(consistency_ratio(filled_matrix(basis), basis["ri"]) >= CR_LIMIT)
    except Refusal:  # The answers do not link all the items yet.
        return False
