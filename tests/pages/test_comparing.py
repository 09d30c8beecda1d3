import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urljoin

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from scoring.models.audit import AuditEntry
from scoring.models.jobs import Job, Worker
from scoring.models.panels import Assignment, Expert
from scoring.models.responses import Comparison
from scoring.services.experts import answering
from scoring.services.weighing import delphi
from tests import experts
from tests.builders import Cast, run_jobs
from tests.experts import CIRCLE, STRAINED, tap


@pytest.fixture
def seat(cast):
    return experts.seat(cast)


@pytest.fixture
def phone(seat):
    return experts.holder(seat)


def group_page(client, seat):
    return client.get(reverse("experts:group", args=[seat.pk, "root"])).text


def task_page(client, seat):
    return client.get(reverse("experts:task", args=[seat.pk])).text


def mend(client, seat, action, number=0):
    url = reverse("experts:mend", args=[seat.pk, "root"])
    return client.post(url, {"action": action, "number": number}, follow=True).text


def test_words_a_range_and_a_skip_are_stored_as_given(seat, phone):
    tap(phone, seat, "AB", "second", 3)
    tap(phone, seat, "AC", "first", 4, other="2")
    tap(phone, seat, "BC", "skip", 5)
    assert Comparison.objects.get().answers == {"A": {"B": "1/3", "C": ["2", "4"]}, "B": {"C": None}}
    elsewhere = group_page(experts.holder(seat), seat)
    assert "“Debt” matters slightly more than “Profit” (3×)" in elsewhere
    assert "Profit: a touch more (2×), up to moderately more (4×)" in elsewhere
    assert "About Cash" in elsewhere


def test_weights_come_back_as_soon_as_the_items_are_linked(seat, phone):
    assert "%</span>" not in tap(phone, seat, "AB", "first", 2).json()["parts"]["check"]
    check = tap(phone, seat, "BC", "first", 2).json()["parts"]["check"]
    assert all(share in check for share in ("57.1%", "28.6%", "14.3%"))  # 4 : 2 : 1


@pytest.mark.parametrize(
    "fields",
    [
        {"strength": 6},
        {"strength": ""},
        {"other": "nan"},
        {"key": "\0"},
        {"seen": "{"},
        {"revision": "x"},
        {"round": 2},
    ],
)
def test_an_answer_off_the_scale_or_from_a_broken_page_is_refused(cast, fields):
    seat = experts.seat(cast, experts.panel(cast, scale=5))
    response = tap(experts.holder(seat), seat, "AB", "first", **{"strength": 2, **fields})
    assert (response.status_code, bool(response.json()["error"])) == (422, True)
    assert not Comparison.objects.exists()


def test_a_save_that_is_sent_twice_is_no_conflict(seat, phone):
    replies = [tap(phone, seat, "AB", "first", 3) for _ in range(2)]
    assert [(each.status_code, each.json()["revision"]) for each in replies] == [(200, 1), (200, 1)]


def test_a_stale_tab_cannot_overwrite_but_may_answer_another_pair(seat, phone):
    tap(phone, seat, "AB", "first", 3)
    clash = tap(phone, seat, "AB", "second", 5)
    assert clash.status_code == 409
    assert clash.json()["answers"]['["A", "B"]']["values"] == {"side": "first", "strength": "3", "other": ""}
    assert tap(phone, seat, "AC", "equal").status_code == 200
    assert tap(phone, seat, "AB", "second", 5, revision=1, seen='"3"').status_code == 200
    assert experts.check(seat).cells == {("A", "B"): "1/5", ("A", "C"): "1"}


def test_a_circle_is_shown_in_words_and_one_tap_mends_it(seat, phone):
    revision = experts.answer(seat, CIRCLE).revision
    run_jobs()
    check = group_page(phone, seat).partition('id="check"')[2]
    for more, less in (("Profit", "Debt"), ("Debt", "Cash"), ("Cash", "Profit")):
        assert f"“{more}” matters slightly more than “{less}”" in check
    assert "round in a circle" in check
    assert "too far apart for a fine adjustment" in check
    assert "Your answers have changed" in mend(phone, seat, "hint", revision - 1)
    assert "This group is finished" in mend(phone, seat, "hint", revision)


def test_the_proposal_follows_the_progress_bar_and_can_be_accepted(seat, phone):
    experts.answer(seat, STRAINED)
    url = reverse("experts:proposal", args=[seat.pk, "root"])
    assert "<progress" in phone.get(url).text
    run_jobs()
    assert "goes from 0.221 to 0.09" in phone.get(url).text
    assert "Yes, with the fine adjustment" in mend(phone, seat, "accept", experts.check(seat).proposal.pk)
    assert "still conflict" not in task_page(phone, seat)


def test_with_the_broker_down_the_answer_is_saved_and_the_job_waits(
    seat, phone, monkeypatch, django_capture_on_commit_callbacks
):
    def down():
        raise ConnectionRefusedError

    monkeypatch.setattr("scoring.services.workers.broker_connection", down)
    Worker.objects.create(name="test", seen_at=timezone.now())
    experts.answer(seat, {("A", "B"): "3", ("A", "C"): "2"})
    with django_capture_on_commit_callbacks(execute=True):
        assert tap(phone, seat, "BC", "first", 3).status_code == 200
    assert experts.check(seat).cells["B", "C"] == "3"
    assert "The job is waiting" in group_page(phone, seat)


def test_a_job_that_failed_can_be_asked_for_again(seat, phone):
    experts.answer(seat, STRAINED)
    Job.objects.update(state="failed")
    assert "Work out an adjustment" in group_page(phone, seat)
    assert "<progress" in mend(phone, seat, "ask")


@pytest.mark.parametrize(
    ("rule", "words"), [("return", "returned to you"), ("leave-out", "will not count"), ("repair", "will adjust them")]
)
def test_the_expert_is_told_what_becomes_of_a_failing_group(cast, rule, words):
    seat = experts.seat(cast, experts.panel(cast, on_failure=rule))
    experts.answer(seat, CIRCLE)
    assert words in task_page(experts.holder(seat), seat)


def test_returned_work_shows_the_note_until_it_is_submitted_again(seat, phone):
    experts.answer(seat, ["1", "1", "1"])
    Assignment.objects.update(return_note="Look at Debt again")
    assert "Look at Debt again" in task_page(phone, seat)
    assert "Thank you" in phone.post(reverse("experts:submit", args=[seat.pk]), follow=True).text
    assert experts.fresh(seat).return_note == ""


def test_a_further_round_shows_the_median_beside_the_last_answer_and_no_name(cast, seat, phone):
    seats = [seat, *(experts.seat(cast, seat.panel, name="A colleague") for _ in range(2))]
    for each, strength in zip(seats, "357", strict=True):
        experts.answer(each, [strength, strength, "1"])
        answering.submit(assignment=each)
    delphi.open_round(actor=cast.admin, panel=seat.panel, due_on=seat.due_on)
    page = group_page(phone, seat)
    assert "last round</dt><dd>Profit: slightly more (3×)" in page
    assert "median</dt><dd>Profit: clearly more (5×)" in page
    assert "A colleague" not in page
    assert tap(phone, seat, "AB", "equal", seen='"3"', round=1).status_code == 422


def test_a_staff_expert_finds_the_task_after_signing_in(cast, client_of):
    Expert.objects.filter(user=cast.expert).delete()
    seat, client = experts.seat(cast, user=cast.expert), client_of(cast.expert)
    assert f'href="/expert/{seat.pk}/"' in client.get(reverse("experts:home")).text
    assert tap(client, seat, "AB", "equal").status_code == 200


def test_the_questionnaire_goes_out_and_comes_back_through_the_page(seat, phone):
    blank = phone.get(reverse("experts:questionnaire", args=[seat.pk])).content

    def send(cells):
        file = SimpleUploadedFile("answers.xlsx", experts.filled_in(blank, cells))
        return phone.post(reverse("experts:offline", args=[seat.pk]), {"file": file}, follow=True).text

    assert "Cell D6 (Profit / Cash)" in send({"D5": 2, "D6": 12})
    assert "Submit my answers" in send({"D5": 2, "D6": 4, "D7": 2})
    assert AuditEntry.objects.get(action="file.exported").actor_name == "Test expert"


@pytest.mark.parametrize("code", ["..", "甲/../<b>%41?#"])
def test_any_code_survives_a_browsers_reading_of_the_address(cast, code):
    definition = experts.flat_system()
    definition["tree"]["code"] = code
    seat = experts.seat(cast, experts.panel(cast, definition=definition))
    address = urljoin("http://testserver/", reverse("experts:group", args=[seat.pk, code]))
    assert "Pair 1 of 3" in experts.holder(seat).get(address).text


def test_twenty_experts_save_at_once_and_lose_nothing(transactional_db):
    cast = Cast()
    panel = experts.panel(cast)
    seats = [experts.seat(cast, panel) for _ in range(20)]
    clients, start = [experts.holder(seat) for seat in seats], threading.Barrier(len(seats))

    def work(number):
        start.wait()
        try:
            pairs = ("AB", "AC", "BC")
            return [tap(clients[number], seats[number], pair, "first", 2 + number % 8).status_code for pair in pairs]
        finally:
            connection.close()

    with ThreadPoolExecutor(len(seats)) as pool:
        assert list(pool.map(work, range(20))) == [[200] * 3] * 20
    for number, seat in enumerate(seats):
        assert list(experts.check(seat).cells.values()) == [str(2 + number % 8)] * 3
