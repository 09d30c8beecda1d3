"""Following the changes of grade without missing one."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Event
from unittest.mock import patch

import pytest
from django.db import connection, transaction
from django.utils import timezone

from scoring.models.api import GradeChange
from scoring.services.borrowers import events
from scoring.services.grading import grade_changes
from tests import builders, rating_steps

PATH = "/ratings/changes"


def fields(reply, *names):
    return [tuple(item[name] for name in names) for item in reply["items"]]


def default(cast, firm, kind="default"):
    return events.record(actor=cast.officer, enterprise=firm, kind=kind, date=rating_steps.days_ago(0))


def test_approvals_supersession_defaults_and_cures_all_come_in_order(cast, officer, version):
    deal = builders.deal(cast)
    firm = deal.borrower
    first, second = (rating_steps.approved(cast, version, firm, score=score).pk for score in (75, 76))
    rating_steps.submitted(cast, version, firm)
    default(cast, firm, "overdue")
    default(cast, firm)
    default(cast, firm, "cure")
    of_deal = rating_steps.approved(cast, rating_steps.small_version(cast, subject="deal"), firm, deal=deal, score=55)

    names = ("deal_reference", "previous_rating_id", "rating_id", "previous_grade", "grade", "in_default")
    assert fields(officer.read(PATH), *names) == [
        (None, None, first, None, "A", False),
        (None, first, second, "A", "A", False),
        (None, second, second, "A", "D", True),
        (None, second, second, "D", "A", False),
        (deal.reference, None, of_deal.pk, None, "BB", False),
    ]


def test_the_cursor_carries_on_over_pages_and_quiet_spells(cast, officer, monkeypatch):
    monkeypatch.setattr(grade_changes, "_AT_ONCE", 2)
    firms, cursor, seen = [builders.enterprise(cast) for _ in range(4)], officer.read(PATH)["next"], []
    for firm in firms[:3]:
        default(cast, firm)
    for step in range(4):
        if step == 3:
            default(cast, firms[3])
        reply = officer.read(PATH, cursor=cursor, limit=2)
        cursor = reply["next"]
        seen.append(([item["enterprise_id"] for item in reply["items"]], reply["more"]))
    a, b, c, d = (firm.pk for firm in firms)
    assert seen == [([a, b], True), ([c], False), ([], False), ([d], False)]
    assert officer.read(PATH, 422, cursor=int(cursor) + 1)["errors"][0]["field"] == "cursor"


def test_since_starts_at_a_time_with_a_zone(cast, officer, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        default(cast, builders.enterprise(cast))
    between, later = timezone.localtime().isoformat(), default(cast, builders.enterprise(cast)).enterprise
    for since in (between, between.replace("+", " ")):
        assert fields(officer.read(PATH, since=since), "credit_code") == [(later.credit_code,)]
    assert officer.read(PATH, 422, since="2026-01-01T00:00")["errors"][0]["field"] == "since"


def test_a_clock_that_goes_back_hides_nothing(cast, officer):
    firms, now = [builders.enterprise(cast) for _ in range(2)], timezone.now()
    for firm, clock in zip(firms, (now + timedelta(seconds=5), now - timedelta(seconds=5)), strict=True):
        default(cast, firm)
        with patch("django.utils.timezone.now", return_value=clock):
            grade_changes.number()
    assert fields(officer.read(PATH, since=now.isoformat()), "enterprise_id") == [(firm.pk,) for firm in firms]


def test_a_change_with_a_lower_id_that_appears_later_is_not_missed(cast, officer):
    slow, quick = builders.enterprise(cast), builders.enterprise(cast)
    grade_changes.record([GradeChange(pk=20, enterprise=quick)])
    cursor = officer.read(PATH)["next"]
    grade_changes.record([GradeChange(pk=10, enterprise=slow)])
    assert fields(officer.read(PATH, cursor=cursor), "enterprise_id") == [(slow.pk,)]


@pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite has one writer at a time")
@pytest.mark.django_db(transaction=True)
def test_a_transaction_that_commits_late_is_not_missed_by_cursor_or_by_time(cast, officer):
    slow, quick, written, overtaken = builders.enterprise(cast), builders.enterprise(cast), Event(), Event()

    def commit_late():
        with transaction.atomic():
            default(cast, slow)
            written.set()
            overtaken.wait(30)
        connection.close()

    with ThreadPoolExecutor(1) as pool:
        late = pool.submit(commit_late)
        assert written.wait(30)
        default(cast, quick)
        asked_at, reply = timezone.now().isoformat(), officer.read(PATH)
        overtaken.set()
        late.result()
    assert fields(reply, "enterprise_id") == [(quick.pk,)]
    for query in ({"cursor": reply["next"]}, {"since": asked_at}):
        assert fields(officer.read(PATH, **query), "enterprise_id") == [(slow.pk,)]
