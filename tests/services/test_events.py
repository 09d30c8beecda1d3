from datetime import timedelta

import pytest
from django.utils import timezone

from scoring.methods.wording import Refusal
from scoring.models.audit import AuditEntry
from scoring.services.borrowers import events
from tests import builders


@pytest.fixture
def firm(cast):
    return builders.enterprise(cast)


@pytest.fixture
def record(cast, firm):
    def record(kind, days_ago, actor=cast.officer, **more):
        day = timezone.localdate() - timedelta(days=days_ago)
        return events.record(actor=actor, enterprise=firm, kind=kind, date=day, **more)

    return record


def grade_of(firm):
    firm.refresh_from_db()
    return firm.grade


def test_a_default_sets_the_default_grade_until_its_cure(cast, firm, record):
    rated = builders.rating(cast, builders.published(cast), firm).grade
    record("overdue", 100)
    assert grade_of(firm) == rated
    record("default", 10)
    assert grade_of(firm).is_default
    record("cure", 0)
    assert grade_of(firm) == rated


@pytest.mark.parametrize(
    ("kind", "days_ago", "more", "cause"),
    [
        ("overdue", -1, {}, "future"),
        ("overdue", 40_000, {}, "mistyped"),
        ("overdue", 30, {}, "already recorded"),
        ("overdue", 5, {"amount": -1}, "Amount"),
        ("cure", 40, {}, "nothing to cure"),
        ("cure", 5, {}, "nothing to cure"),
        ("cure", 20, {}, "already covers"),
        ("cure", 5, {"amount": 100}, "leave the amount empty"),
    ],
)
def test_an_impossible_event_is_refused(firm, record, kind, days_ago, more, cause):
    record("overdue", 30)
    record("cure", 10)
    with pytest.raises(Refusal, match=cause):
        record(kind, days_ago, **more)
    assert firm.events.count() == 2


def test_a_withdrawn_event_is_kept_but_no_longer_counts(cast, firm, record):
    mistake = record("default", 3, note="Wrong firm")
    events.withdraw(actor=cast.officer, event=mistake, reason="Meant its namesake")
    assert (grade_of(firm), firm.events.count(), firm.withdrawn_events.get().note) == (None, 0, "Wrong firm")
    entry = AuditEntry.objects.get(action=events.WITHDRAWN)
    assert (entry.before["kind"], entry.after) == ("default", {"reason": "Meant its namesake"})
    with pytest.raises(Refusal, match="already been withdrawn"):
        events.withdraw(actor=cast.officer, event=mistake, reason="Again")


def test_a_withdrawal_needs_a_reason_and_leaves_no_cure_alone(cast, firm, record):
    default, cure = record("default", 3), record("cure", 1)
    with pytest.raises(Refusal, match="Reason"):
        events.withdraw(actor=cast.officer, event=cure, reason=" ")
    with pytest.raises(Refusal, match="nothing to cure"):
        events.withdraw(actor=cast.officer, event=default, reason="Mistake")
    events.withdraw(actor=cast.officer, event=cure, reason="Mistake")
    assert grade_of(firm).is_default


def test_another_branch_cannot_record_or_withdraw(cast, record):
    with pytest.raises(Refusal, match="Only an officer"):
        record("default", 1, cast.other_officer)
    with pytest.raises(Refusal, match="Only an officer"):
        events.withdraw(actor=cast.other_officer, event=record("default", 1), reason="Mistake")
