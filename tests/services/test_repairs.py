import numpy as np
import pytest
from django.utils import timezone

from scoring.methods.wording import Refusal
from scoring.models.jobs import Job
from scoring.models.panels import Panel
from scoring.models.responses import Comparison, RepairProposal
from scoring.services import jobs
from scoring.services.experts import repairs
from tests import experts
from tests.builders import run_jobs
from tests.experts import CIRCLE, STRAINED


def ratio_of_three(ab, ac, bc):
    root = np.cbrt(ab * bc / ac)
    return (root + 1 / root - 2) / 2 / 0.58


def test_consistent_or_unfinished_answers_start_no_job(cast):
    experts.answer(experts.seat(cast), ["2", "4", "2"])
    unfinished = experts.seat(cast, experts.panel(cast, "ABCD"))
    experts.answer(unfinished, {("A", "B"): "9", ("A", "C"): "1/9", ("B", "C"): "9", ("A", "D"): "1"})
    assert not Job.objects.filter(kind=repairs.KIND).exists()


def test_an_accepted_proposal_passes_and_stands_beside_the_answers(cast):
    seat = experts.seat(cast)
    experts.answer(seat, STRAINED)
    run_jobs()
    proposal = experts.check(seat).proposal
    assert proposal.outcome["cr_before"] == pytest.approx(ratio_of_three(3, 2, 3))
    assert experts.check(seat).repaired is None
    repairs.decide(assignment=seat, proposal_id=proposal.pk, accept=True)
    assert ratio_of_three(*repairs.repair_of(experts.check(seat).proposal).upper) < 0.1
    assert list(experts.check(seat).cells.values()) == STRAINED
    repairs.decide(assignment=seat, proposal_id=proposal.pk, accept=False)
    assert experts.check(seat).repaired is None


def test_a_proposal_lapses_when_the_answers_change(cast):
    seat = experts.seat(cast)
    experts.answer(seat, STRAINED)
    run_jobs()
    proposal = experts.check(seat).proposal
    repairs.decide(assignment=seat, proposal_id=proposal.pk, accept=True)
    experts.answer(seat, {("A", "C"): "3"})
    assert experts.check(seat).repaired is None
    with pytest.raises(Refusal, match="have changed"):
        repairs.decide(assignment=seat, proposal_id=proposal.pk, accept=True)


def test_another_experts_proposal_cannot_be_decided(cast):
    seat = experts.seat(cast)
    experts.answer(seat, STRAINED)
    run_jobs()
    with pytest.raises(Refusal):
        repairs.decide(
            assignment=experts.seat(cast, seat.panel), proposal_id=experts.check(seat).proposal.pk, accept=True
        )


def test_a_newer_answer_cancels_the_search_for_the_older(cast):
    seat = experts.seat(cast)
    experts.answer(seat, STRAINED)
    experts.answer(seat, {("A", "C"): "3"})
    assert list(Job.objects.filter(kind=repairs.KIND).order_by("pk").values_list("state", flat=True)) == [
        "cancelled",
        "queued",
    ]


def test_running_the_job_again_keeps_the_experts_verdict(cast):
    seat = experts.seat(cast)
    experts.answer(seat, STRAINED)
    run_jobs()
    proposal = experts.check(seat).proposal
    repairs.decide(assignment=seat, proposal_id=proposal.pk, accept=False)
    Job.objects.update(state="queued")
    jobs.run(proposal.job_id)
    assert list(RepairProposal.objects.values_list("state", "outcome")) == [("declined", proposal.outcome)]


@pytest.mark.parametrize(("closed", "verdict"), [(False, "accepted"), (True, "proposed")])
def test_one_job_repairs_a_whole_panel_while_it_is_open(cast, closed, verdict):
    panel = experts.panel(cast)
    seats = [experts.seat(cast, panel) for _ in range(3)]
    for seat, cells in zip(seats, (STRAINED, CIRCLE, ["1", "1", "1"]), strict=True):
        experts.answer(seat, cells)
    job = repairs.request(actor=cast.admin, comparisons=Comparison.objects.order_by("pk"), accept=True)
    Panel.objects.update(closed_at=timezone.now() if closed else None)
    run_jobs()
    assert [each.state for each in RepairProposal.objects.filter(job=job).order_by("pk")] == [verdict, "impossible"]
