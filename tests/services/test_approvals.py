from datetime import date

import pytest

from scoring.methods.wording import Refusal
from scoring.models.audit import AuditEntry
from scoring.models.ratings import Rating
from scoring.services.borrowers import deals, events
from scoring.services.financials import statements
from scoring.services.grading import approvals, ratings
from tests import builders, statement_builders
from tests.rating_steps import approved, days_ago, drafted, scoring, send_sheet, small_version, submitted


@pytest.fixture
def version(cast):
    return small_version(cast)


def override(cast, rating, grade, reason="support", note="The parent guarantees it."):
    return approvals.override(actor=cast.approver, rating=rating, revision=None, grade=grade, reason=reason, note=note)


def grade_of(subject):
    subject.refresh_from_db()
    return subject.grade and subject.grade.name


def test_only_approval_gives_the_borrower_its_grade(cast, version):
    rating = submitted(cast, version, score=75)
    assert grade_of(rating.enterprise) is None
    approvals.approve(actor=cast.approver, rating=rating, revision=rating.revision)
    assert grade_of(rating.enterprise) == "A"
    assert rating.enterprise.current_rating == rating
    trail = AuditEntry.objects.about(rating).order_by("pk").values_list("action", "actor_name")
    assert list(trail) == [
        ("rating.started", "officer"),
        ("rating.submitted", "officer"),
        ("rating.approved", "approver"),
    ]


def test_a_deal_s_grade_stands_beside_its_borrower_s(cast, version):
    deal = builders.deal(cast)
    own = approved(cast, version, deal.borrower, score=55)
    approved(cast, small_version(cast, subject="deal"), deal.borrower, deal=deal, score=85)
    own.refresh_from_db()
    assert (grade_of(deal.borrower), grade_of(deal), own.state) == ("BB", "AA", "approved")


@pytest.mark.parametrize(
    ("left_out", "faults"),
    [("P", []), ("O", ["cover 70.0%"]), ("M", ["M Margin is required", "cover 50.0%"]), ("MOP", ["M", "No indicator"])],
)
def test_submission_needs_required_answers_and_the_minimum_coverage(cast, version, left_out, faults):
    rating = drafted(cast, version, typed={code: entry for code, entry in scoring(75).items() if code not in left_out})
    if not faults:
        assert approvals.submit(actor=cast.officer, rating=rating, revision=0).state == "submitted"
        return
    with pytest.raises(Refusal) as refused:
        approvals.submit(actor=cast.officer, rating=rating, revision=0)
    assert all(words in str(message) for words, message in zip(faults, refused.value.messages, strict=True))


def test_a_sheet_that_arrived_since_the_last_save_stops_the_submission(cast, version):
    rating = drafted(cast, version, score=80)
    send_sheet(cast, rating, {"O": 40, "P": None})
    with pytest.raises(Refusal, match=r"changed since the rating was last saved: O Owner\."):
        approvals.submit(actor=cast.officer, rating=rating, revision=0)
    rating = ratings.save(actor=cast.officer, rating=rating, revision=0)
    rating = approvals.submit(actor=cast.officer, rating=rating, revision=1)
    assert rating.score == pytest.approx(0.5 * 80 + 0.3 * 60 + 0.2 * 80)


def test_each_returned_submission_keeps_its_inputs_and_result(cast, version):
    rating = submitted(cast, version, score=85)
    for score in (75, 65):
        approvals.send_back(actor=cast.approver, rating=rating, revision=None, reason=f"Nearer {score}.")
        ratings.save(actor=cast.officer, rating=rating, revision=None, typed=scoring(score))
        rating = approvals.submit(actor=cast.officer, rating=rating, revision=None)
    kept = [(each.inputs["answers"], each.model_grade, each.reason) for each in rating.returns.all()]
    assert kept == [(scoring(85), "AA", "Nearer 75."), (scoring(75), "A", "Nearer 65.")]
    assert (rating.model_grade, rating.decided_by, rating.decision_note) == ("BBB", None, "")


@pytest.mark.parametrize("reason", [" \n", "a\x00b", "x" * 2001])
def test_a_return_needs_a_reason_that_can_be_stored(cast, version, reason):
    with pytest.raises(Refusal) as refused:
        approvals.send_back(actor=cast.approver, rating=submitted(cast, version), revision=1, reason=reason)
    assert refused.value.field == "reason"


def test_a_submitter_who_became_an_approver_cannot_decide(cast, version):
    rating = submitted(cast, version)
    cast.officer.role = "approver"
    with pytest.raises(Refusal, match="You submitted this rating"):
        approvals.approve(actor=cast.officer, rating=rating, revision=1)
    assert not Rating.objects.waiting_for(cast.officer)


@pytest.mark.parametrize(
    ("who", "fault"), [("admin", "role"), ("officer", "role"), ("other_approver", "another branch")]
)
def test_only_an_approver_of_the_branch_decides(cast, version, who, fault):
    with pytest.raises(Refusal, match=fault):
        approvals.approve(actor=getattr(cast, who), rating=submitted(cast, version), revision=1)


def test_a_decision_on_an_earlier_submission_is_refused(cast, version):
    rating = submitted(cast, version, score=65)
    approvals.send_back(actor=cast.approver, rating=rating, revision=1, reason="Again.")
    ratings.save(actor=cast.officer, rating=rating, revision=None, typed=scoring(95))
    approvals.submit(actor=cast.officer, rating=rating, revision=None)
    with pytest.raises(Refusal, match="Look at it again"):
        approvals.approve(actor=cast.approver, rating=rating, revision=1)


def test_an_override_keeps_the_model_s_grade_beside_the_final_one(cast, version):
    rating = override(cast, submitted(cast, version, score=65), "A")
    rating.refresh_from_db()
    assert (rating.state, rating.model_grade, rating.final_grade) == ("approved", "BBB", "A")
    assert (rating.override_reason, rating.decision_note) == ("support", "The parent guarantees it.")
    assert grade_of(rating.enterprise) == "A"


@pytest.mark.parametrize(
    ("grade", "reason", "note", "field"),
    [
        ("AA", "support", "Why", "grade"),
        ("BBB", "support", "Why", "grade"),
        ("D", "support", "Why", "grade"),
        ("A", "", "Why", "reason"),
        ("A", "support", " ", "note"),
    ],
)
def test_a_faulty_override_names_its_field_and_decides_nothing(cast, version, grade, reason, note, field):
    rating = submitted(cast, version, score=65)
    with pytest.raises(Refusal) as refused:
        override(cast, rating, grade, reason, note)
    rating.refresh_from_db()
    assert (refused.value.field, rating.state) == (field, "submitted")


def test_notches_are_the_system_s_own_grades_not_the_master_scale_s(cast):
    grades = [
        {"name": "Good", "from": 70, "master": "AA", "advice": "lend-first"},
        {"name": "Bad", "from": 0, "master": "B", "advice": "decline"},
    ]
    rating = submitted(cast, small_version(cast, grades=grades, rules={}), score=40)
    assert override(cast, rating, "Good").grade.name == "AA"


def test_a_borrower_in_default_keeps_the_default_grade_whatever_is_approved(cast, version):
    firm = builders.enterprise(cast)
    events.record(actor=cast.officer, enterprise=firm, kind="default", date=days_ago(500))
    approved(cast, version, firm, score=95)
    assert grade_of(firm) == "D"
    events.record(actor=cast.officer, enterprise=firm, kind="cure", date=days_ago(0))
    assert grade_of(firm) == "AAA"


def test_the_approver_is_told_of_events_that_the_rating_does_not_count(cast, version):
    rating = submitted(cast, version, ago=10)
    assert approvals.cautions(rating) == []
    events.record(actor=cast.officer, enterprise=rating.enterprise, kind="overdue", date=days_ago(20), amount=5)
    assert [str(each) for each in approvals.cautions(rating)] == [
        f"This rating does not count the credit event dated {days_ago(20)}."
    ]


def test_the_approver_is_told_of_statements_and_terms_that_changed_after_submission(cast):
    deal = builders.deal(cast)
    [stored] = statement_builders.store(deal.borrower, {date(2015, 12, 31): {"revenue": 100}})
    rating = builders.rating(cast, builders.published(cast, "luo"), deal, state="submitted")
    assert approvals.cautions(rating) == []
    statements.withdraw(actor=cast.officer, statement=stored, reason="Another firm's")
    deals.update(actor=cast.officer, deal=deal, term_months=36)
    assert [str(each) for each in approvals.cautions(rating)] == [
        "The statements to 2015-12-31 have changed since it was submitted.",
        "The deal's terms have changed since it was submitted.",
    ]


def test_a_new_rating_supersedes_the_old_one_which_is_kept(cast, version):
    old = approved(cast, version, score=85, ago=300)
    new = approved(cast, version, old.enterprise, score=65)
    old.refresh_from_db()
    assert (old.state, old.final_grade, old.superseded_at) == ("superseded", "AA", new.decided_at)
    assert grade_of(old.enterprise) == "BBB"


@pytest.mark.parametrize(("ago", "fault"), [(30, "an older rating cannot replace it"), (0, "was submitted later")])
def test_an_older_rating_cannot_supersede_a_newer_one(cast, version, ago, fault):
    older = submitted(cast, version, score=95, ago=ago)
    approved(cast, version, older.enterprise, score=65)
    with pytest.raises(Refusal, match=fault):
        approvals.approve(actor=cast.approver, rating=older, revision=1)
    assert grade_of(older.enterprise) == "BBB"
