"""Two people acting at once, in real threads."""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.db import connection

from scoring.methods.wording import Refusal
from scoring.models.ratings import Rating
from scoring.services.grading import approvals, ratings
from tests import builders
from tests.rating_steps import days_ago, drafted, scoring, small_version, submitted

pytestmark = pytest.mark.django_db(transaction=True)


def at_once(*acts):
    """Each act's refusal in words, or None where it went through."""
    gate = threading.Barrier(len(acts))

    def run(act):
        try:
            connection.ensure_connection()
            gate.wait(30)
            act()
        except Refusal as refusal:
            return str(refusal)
        finally:
            connection.close()
        return None

    with ThreadPoolExecutor(len(acts)) as pool:
        return list(pool.map(run, acts))


def test_of_three_decisions_one_holds_and_the_others_are_told_which(cast):
    rating = submitted(cast, small_version(cast))
    ann, bo, cy = (builders.user(name, "approver", cast.branch) for name in ("ann", "bo", "cy"))
    on = {"rating": rating, "revision": 1}
    outcomes = at_once(
        partial(approvals.approve, actor=ann, **on),
        partial(approvals.send_back, actor=bo, reason="No.", **on),
        partial(approvals.override, actor=cy, grade="B", reason="other", note="No.", **on),
    )
    winner = outcomes.index(None)
    words = ["ann already approved", "bo returned", "cy already overrode and approved"][winner]
    assert sum(outcome.startswith(words) for outcome in filter(None, outcomes)) == 2
    rating.refresh_from_db()
    assert (rating.decided_by, rating.revision) == ([ann, bo, cy][winner], 2)
    assert rating.returns.count() == (winner == 1)


def test_of_a_save_a_submission_and_a_discard_one_holds(cast):
    on = {"actor": cast.officer, "rating": drafted(cast, small_version(cast)), "revision": 0}
    outcomes = at_once(
        partial(ratings.save, typed=scoring(10), **on), partial(approvals.submit, **on), partial(ratings.discard, **on)
    )
    winner = outcomes.index(None)
    words = ["officer saved", "officer submitted", "officer discarded"][winner]
    assert sum(outcome.startswith(words) for outcome in filter(None, outcomes)) == 2
    left = list(Rating.objects.values_list("state", "model_grade"))
    assert left == [[("draft", "B")], [("submitted", "A")], []][winner]


def test_two_ratings_approved_at_once_leave_the_newer_one_current(cast):
    version = small_version(cast)
    older = submitted(cast, version, score=95, ago=5)
    newer = submitted(cast, version, older.enterprise, score=65)
    at_once(*(partial(approvals.approve, actor=cast.approver, rating=each, revision=1) for each in (older, newer)))
    older.enterprise.refresh_from_db()
    assert list(Rating.objects.current()) == [newer] == [older.enterprise.current_rating]


def test_a_double_click_starts_one_draft(cast):
    firm, version = builders.enterprise(cast), small_version(cast)
    start = partial(ratings.start, actor=cast.officer, enterprise=firm, version=version, as_of=days_ago(0))
    assert at_once(start, start).count(None) == 1 == Rating.objects.count()
