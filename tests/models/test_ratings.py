import pytest
from django.apps import apps
from django.db import IntegrityError, transaction
from django.db.models import ProtectedError
from django.utils import timezone

from scoring.models.ratings import Rating
from scoring.services.grading import approvals
from tests import builders
from tests.rating_steps import approved, days_ago, drafted, scoring, small_version, submitted


@pytest.fixture
def version(cast):
    return small_version(cast)


def stored(cast, version, subject=None, **fields):
    return builders.rating(cast, version, subject, answers=scoring(75), **fields)


def as_draft(rating):
    """A copy that claims to be a draft, as a stale object would."""
    rating.state = "draft"
    return rating


CHANGES = {
    "save": lambda rating: rating.save(),
    "stale save": lambda rating: as_draft(rating).save(),
    "update": lambda rating: Rating.objects.update(score=1),
    "related update": lambda rating: rating.enterprise.ratings.update(score=1),
    "bulk update": lambda rating: Rating.objects.bulk_update([rating], ["score"]),
    "upsert": lambda rating: Rating.objects.bulk_create(
        [rating], update_conflicts=True, update_fields=["score"], unique_fields=["id"]
    ),
    "advance": lambda rating: Rating.objects.advance(score=1),
    "delete": lambda rating: as_draft(rating).delete(),
    "bulk delete": lambda rating: Rating.objects.all().delete(),
}


@pytest.mark.parametrize("state", ["submitted", "approved", "superseded", "discarded"])
def test_no_write_but_the_workflow_s_reaches_a_submitted_rating(cast, version, state):
    stored(cast, version, state=state)
    before = list(Rating.objects.values())
    for change in CHANGES.values():
        rating = Rating.objects.get()
        rating.score = 1
        with pytest.raises(TypeError), transaction.atomic():
            change(rating)
    assert list(Rating.objects.values()) == before


def test_a_draft_can_be_edited_but_not_moved_on_by_hand(cast, version):
    rating = drafted(cast, version)
    assert Rating.objects.update(as_of=days_ago(3)) == 1
    rating.state = "approved"
    for change in (rating.save, lambda: Rating.objects.update(state="approved")):
        with pytest.raises(TypeError):
            change()


def test_a_returned_rating_and_its_submission_cannot_be_deleted(cast, version):
    rating = approvals.send_back(actor=cast.approver, rating=submitted(cast, version), revision=1, reason="No.")
    kept = rating.returns.get()
    for change in (rating.delete, kept.delete, kept.save, rating.returns.all().delete, rating.returns.update):
        with pytest.raises(TypeError):
            change()


def test_nothing_that_a_rating_used_can_be_deleted(cast, version):
    rating = approved(cast, version)
    for used in (rating.enterprise, rating.grade, cast.officer, cast.approver, version.system):
        with pytest.raises(ProtectedError):
            used.delete()


@pytest.mark.parametrize("fault", [{"score": None}, {"decided_by": None}, {"valid_until": None}, "own", "second"])
def test_the_database_refuses_an_unsigned_self_approved_or_second_current_rating(cast, version, fault):
    firm = stored(cast, version).enterprise if fault == "second" else None
    fields = fault if isinstance(fault, dict) else {"decided_by": cast.officer} if fault == "own" else {}
    with pytest.raises(IntegrityError):
        stored(cast, version, firm, **fields)


def test_there_is_no_django_admin(cast, client_of):
    assert not apps.is_installed("django.contrib.admin")
    assert client_of(cast.admin).get("/admin/").status_code == 404


def test_a_rating_expires_after_its_last_valid_day(cast, version):
    lapsed, today, soon, _later = (stored(cast, version, valid_until=days_ago(days)) for days in (1, 0, -30, -31))
    stored(cast, version, state="superseded", valid_until=days_ago(9))
    closed = builders.deal(cast, closed_on=days_ago(0))
    stored(cast, small_version(cast, subject="deal"), closed, valid_until=days_ago(9))
    assert list(Rating.objects.due(30)) == [lapsed, today, soon]
    assert list(Rating.objects.expired()) == [lapsed]
    assert (lapsed.is_expired, today.is_expired) == (True, False)


def test_the_queues_hold_each_person_s_own_work(cast, version):
    second, first = (stored(cast, version, state="submitted") for _ in range(2))
    Rating.objects.filter(pk=second.pk).advance(submitted_at=timezone.now())
    stored(cast, version, builders.enterprise(cast, branch=cast.other_branch), state="submitted")
    colleague = builders.user("colleague", "officer", cast.branch)
    mine = stored(cast, version, state="draft")
    returned = stored(cast, version, state="returned", created_by=colleague)
    stored(cast, version, state="draft", created_by=colleague)
    assert list(Rating.objects.waiting_for(cast.approver)) == [first, second]
    assert list(Rating.objects.waiting_for(cast.admin)) == []
    assert list(Rating.objects.open_drafts_of(cast.officer)) == [returned, mine]
