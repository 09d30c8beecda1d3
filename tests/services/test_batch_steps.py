import pytest

from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.audit import AuditEntry
from scoring.models.enterprises import Enterprise
from scoring.models.ratings import Rating
from scoring.services import batches
from scoring.services.borrowers import events
from scoring.services.experts import scoresheets
from scoring.services.grading import approvals, ratings
from scoring.services.operations import verification
from tests import builders
from tests.batching import done, from_table, left_out, rated
from tests.rating_steps import approved, days_ago, send_sheet, small_version, submitted


@pytest.fixture
def batch(cast):
    """Three firms graded A now score 75, 95 and 55, and a fourth gets its first rating, of 75."""
    version = small_version(cast)
    firms = [*(approved(cast, version, ago=30).enterprise for _ in range(3)), builders.enterprise(cast)]
    rows = [[firm.credit_code, n / 500, n, n] for firm, n in zip(firms, (75, 95, 55, 75), strict=True)]
    return from_table(cast, version, ["Credit code", "M", "O", "P"], *rows)


def rows_of(batch):
    return list(batch.ratings.order_by("enterprise"))


def states(batch):
    return [rating.state for rating in rows_of(batch)]


def overdue(cast, rating):
    events.record(actor=cast.officer, enterprise=rating.enterprise, kind="overdue", date=days_ago(0), amount=100)


def test_bulk_steps_leave_what_single_steps_would(cast, batch):
    done(batches.submit_all, cast.officer, batch, expected=4)
    done(batches.approve_all, cast.approver, batch, expected=4)
    rows = rows_of(batch)
    standing = Enterprise.objects.order_by("pk").values_list("current_rating", "grade__name")
    assert list(standing) == [(rating.pk, grade) for rating, grade in zip(rows, ["A", "AAA", "BB", "A"], strict=True)]
    for rating in rows:
        assert (rating.submitted_by, rating.decided_by, rating.revision) == (cast.officer, cast.approver, 2)
        trail = AuditEntry.objects.about(rating).order_by("pk").values_list("action", "actor", "after__state")
        assert list(trail) == [
            ("rating.submitted", cast.officer.pk, "submitted"),
            ("rating.approved", cast.approver.pk, "approved"),
        ]
    assert Rating.objects.filter(state="superseded").count() == 3
    assert AuditEntry.objects.filter(action="rating.superseded").count() == 3
    assert verification.verify() == verification.Verdict(7, {})


@pytest.mark.parametrize(("place", "movement"), list(enumerate(["same", "up", "down", "first"])))
def test_a_step_can_be_limited_to_one_movement(cast, batch, place, movement):
    done(batches.submit_all, cast.officer, batch, movement=movement)
    assert [state == "submitted" for state in states(batch)] == [each == place for each in range(4)]


def test_approval_can_be_limited_to_one_grade(cast, batch):
    done(batches.submit_all, cast.officer, batch)
    done(batches.approve_all, cast.approver, batch, grade=rows_of(batch)[0].grade)
    assert states(batch) == ["approved", "submitted", "submitted", "approved"]


def test_submission_leaves_out_what_changed_and_says_why(cast, batch):
    drifted, edited, gone, _fine = rows_of(batch)
    overdue(cast, drifted)
    step = batches.submit_all(actor=cast.officer, batch=batch)
    ratings.save(actor=cast.officer, rating=edited, revision=None)
    ratings.discard(actor=cast.officer, rating=gone, revision=None)
    builders.run_jobs()
    reasons = left_out(step)
    assert "Overdue payments in the last 12 months" in reasons[drifted.enterprise]
    assert "saved this rating" in reasons[edited.enterprise] and "discarded this rating" in reasons[gone.enterprise]
    assert states(batch) == ["draft", "draft", "submitted"]


def test_submission_checks_edited_drafts_and_their_score_sheets(cast, batch):
    emptied, scored, unseen, asked = rows_of(batch)
    ratings.save(actor=cast.officer, rating=emptied, revision=None, typed={"O": {"scores": [50]}})
    for rating in (scored, unseen):
        send_sheet(cast, rating, {"O": 10})
    ratings.save(actor=cast.officer, rating=scored, revision=None)
    scoresheets.ask(actor=cast.officer, rating=asked, due_on=days_ago(-7), newcomer={"name": "Test expert 9"})
    reasons = left_out(done(batches.submit_all, cast.officer, batch))
    assert "M Margin is required" in reasons[emptied.enterprise] and "O Owner" in reasons[unseen.enterprise]
    assert "have not sent" in reasons[asked.enterprise]
    assert states(batch) == ["draft", "submitted", "draft", "draft"]


def test_approval_leaves_out_what_needs_a_closer_look(cast, batch):
    done(batches.submit_all, cast.officer, batch)
    event, overtaken, returned, _fine = rows_of(batch)
    overdue(cast, event)
    approved(cast, batch.version, overtaken.enterprise)
    step = batches.approve_all(actor=cast.approver, batch=batch)
    approvals.send_back(actor=cast.approver, rating=returned, revision=None, reason="Check")
    builders.run_jobs()
    reasons = left_out(step)
    assert "does not count the credit event" in reasons[event.enterprise]
    assert "submitted later and approved" in reasons[overtaken.enterprise]
    assert "returned this rating" in reasons[returned.enterprise]
    assert states(batch) == ["submitted", "submitted", "returned", "approved"]


def test_an_unchanged_grade_is_not_approved_once_the_current_one_has_moved(cast, batch):
    firm = rows_of(batch)[0].enterprise
    approved(cast, batch.version, firm, score=55, ago=5)
    done(batches.submit_all, cast.officer, batch)
    assert "changed the grade" in left_out(done(batches.approve_all, cast.approver, batch, movement="same"))[firm]


def test_an_override_is_not_undone_in_bulk(cast):
    rating = submitted(cast, small_version(cast))
    approvals.override(actor=cast.approver, rating=rating, revision=1, grade="BB", reason="outlook", note="Weak trade")
    batch = rated(cast, rating.version)
    done(batches.submit_all, cast.officer, batch)
    assert "set by an override" in left_out(done(batches.approve_all, cast.approver, batch))[rating.enterprise]


def test_nobody_approves_what_they_submitted(cast, batch):
    done(batches.submit_all, cast.officer, batch)
    User.objects.filter(pk=cast.officer.pk).update(role="approver")
    reasons = left_out(done(batches.approve_all, User.objects.get(pk=cast.officer.pk), batch))
    assert ["another approver" in reason for reason in reasons.values()] == [True] * 4


def test_a_step_stops_when_its_actor_is_disabled(cast, batch):
    step = batches.submit_all(actor=cast.officer, batch=batch)
    User.objects.filter(pk=cast.officer.pk).update(is_active=False)
    builders.run_jobs()
    assert (batches.progress(step).state, states(batch)) == ("stopped", ["draft"] * 4)


def test_a_step_needs_its_role_and_branch_and_the_selection_that_was_seen(cast, batch):
    for service, actor, selection, words in [
        (batches.submit_all, cast.approver, {}, "role"),
        (batches.approve_all, cast.officer, {}, "role"),
        (batches.discard_all, cast.other_officer, {}, "another branch"),
        (batches.approve_all, cast.approver, {}, "No rating"),
        (batches.submit_all, cast.officer, {"expected": 3}, "now holds 4"),
    ]:
        with pytest.raises(Refusal, match=words):
            service(actor=actor, batch=batch, **selection)
    batches.submit_all(actor=cast.officer, batch=batch)
    with pytest.raises(Refusal, match="still at work"):
        batches.discard_all(actor=cast.officer, batch=batch)


def test_discarding_spares_drafts_that_were_worked_on_or_submitted(cast, batch):
    edited, sent, gone, _also_gone = rows_of(batch)
    ratings.save(actor=cast.officer, rating=edited, revision=None)
    approvals.submit(actor=cast.officer, rating=sent, revision=0)
    assert list(left_out(done(batches.discard_all, cast.officer, batch))) == [edited.enterprise]
    assert rows_of(batch) == [edited, sent]
    assert AuditEntry.objects.about(gone).get().action == "rating.discarded"
