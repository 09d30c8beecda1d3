import html
import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from creditweb.officers.ratings.urls import urlpatterns
from scoring.files.cases import read_case
from scoring.files.tables import read_tables
from scoring.methods.rating import rate
from scoring.models.ratings import Rating
from scoring.services.experts import scoresheets
from scoring.services.grading import approvals, ratings
from tests import builders
from tests.rating_steps import approved, days_ago, drafted, scoring, send_sheet, small_version, submitted

STEPS = ("edit", "refresh", "submit", "discard", "return", "override", "approve")


@pytest.fixture
def version(cast):
    return small_version(cast)


def url(name, rating):
    return reverse(f"ratings:{name}", args=[rating.pk])


def words(response):
    return html.unescape(response.content.decode())


def offered(client, rating):
    page = words(client.get(url("detail", rating)))
    return {step for step in STEPS if url(step, rating) in page}


def test_each_role_is_offered_only_its_own_steps(cast, client_of, version):
    officer, approver, admin = map(client_of, (cast.officer, cast.approver, cast.admin))
    draft, waiting, signed = (make(cast, version) for make in (drafted, submitted, approved))
    assert offered(officer, draft) == {"edit", "submit", "discard"}
    assert offered(officer, drafted(cast, version, typed={})) == {"edit", "discard"}
    assert offered(approver, waiting) == {"return", "override", "approve"}
    for client, rating in [
        (approver, draft),
        (officer, waiting),
        (admin, waiting),
        (officer, signed),
        (approver, signed),
    ]:
        assert offered(client, rating) == set()


def test_no_page_edits_or_deletes_an_approved_rating(cast, client_of, version):
    rating = approved(cast, version)
    before = list(Rating.objects.values())
    data = {
        "revision": rating.revision,
        "as_of": days_ago(0),
        "scores-O": 1,
        "grade": "B",
        "reason": "other",
        "note": "x",
    }
    names = [each.name for each in urlpatterns if list(each.pattern.converters) == ["rating_id"]]
    assert set(STEPS) < set(names)
    for client in map(client_of, (cast.officer, cast.approver, cast.admin)):
        for name in names:
            assert client.post(url(name, rating), data).status_code in (200, 302, 403)
    assert list(Rating.objects.values()) == before


def test_changed_figures_are_named_and_can_be_taken_up_with_one_button(cast, client_of, version):
    officer, rating = client_of(cast.officer), drafted(cast, version)
    send_sheet(cast, rating, {"O": 10, "P": None})
    assert "Nothing was submitted" in words(officer.post(url("submit", rating), {"revision": 0}, follow=True))
    assert offered(officer, rating) == {"edit", "refresh", "discard"}
    officer.post(url("refresh", rating), {"revision": 0})
    assert "submit" in offered(officer, rating)


@pytest.mark.parametrize("revision", [{}, {"revision": "x"}, {"revision": "9" * 5000}, {"revision": 0}])
def test_an_approval_must_name_the_revision_that_was_read(cast, client_of, version, revision):
    rating = submitted(cast, version)
    assert "Look at it again" in words(client_of(cast.approver).post(url("approve", rating), revision, follow=True))
    assert not Rating.objects.current()


@pytest.mark.parametrize("step", ["return", "override", "approve"])
def test_the_slower_approver_is_told_what_happened(cast, client_of, version, step):
    rating = submitted(cast, version)
    approvals.send_back(actor=cast.approver, rating=rating, revision=1, reason="No.")
    slower = client_of(builders.user("slower", "approver", cast.branch))
    data = {"revision": 1, "grade": "B", "reason": "other", "note": "x"}
    response = slower.post(url(step, rating), data, follow=True)
    shown = [*response.context["messages"], *(response.context["form"].non_field_errors() if step == "return" else [])]
    assert [str(each).startswith("approver returned this rating at") for each in shown] == [True]


def test_acting_on_a_discarded_draft_says_who_discarded_it_but_only_within_the_branch(cast, client_of, version):
    officer, rating = client_of(cast.officer), drafted(cast, version)
    officer.post(url("discard", rating), {"revision": 0})
    assert "officer discarded this rating" in words(officer.post(url("submit", rating), {"revision": 0}, follow=True))
    assert client_of(cast.other_officer).get(url("detail", rating)).status_code == 404


def test_a_returned_submission_shows_what_changed_and_replays_from_its_case_file(cast, client_of, version):
    rating = submitted(cast, version, score=85)
    approvals.send_back(actor=cast.approver, rating=rating, revision=1, reason="<b>Too high</b>")
    ratings.save(actor=cast.officer, rating=rating, revision=None, typed={**scoring(85), "P": {"scores": [5]}})
    client = client_of(cast.approver)
    page = client.get(url("detail", rating))
    assert [str(name) for name in page.context["submissions"][0]["changed"]] == ["P Product"]
    assert b"&lt;b&gt;Too high" in page.content
    case = client.get(reverse("ratings:returned_case", args=[rating.pk, rating.returns.get().pk]))
    assert rate(read_case(json.loads(case.content))).score == pytest.approx(85)


def test_the_officer_is_told_of_sheets_that_are_still_out(cast, client_of, version):
    rating = drafted(cast, version)
    send_sheet(cast, rating, {"O": 10, "P": None})
    scoresheets.ask(actor=cast.officer, rating=rating, due_on=days_ago(-7), newcomer={"name": "Test expert"})
    page = words(client_of(cast.officer).get(url("detail", rating)))
    assert "Score sheets (1 of 2 in)" in page
    assert "have not sent their scores" in page


def test_an_expired_rating_is_shown_as_expired(cast, client_of, version):
    page = words(client_of(cast.officer).get(url("detail", approved(cast, version, ago=400))))
    assert ">Expired<" in page
    assert "This is the current rating" not in page


def test_the_list_filters(cast, client_of, version):
    for_deals, deal = small_version(cast, subject="deal"), builders.deal(cast, reference="LC-77")
    expired = approved(cast, version, builders.enterprise(cast, name="Kettle works"), score=95, ago=400)
    due, waiting = approved(cast, version, ago=350), submitted(cast, version)
    colleague = builders.user("colleague", "officer", cast.branch)
    draft = ratings.start(actor=colleague, enterprise=deal.borrower, deal=deal, version=for_deals, as_of=days_ago(0))
    builders.rating(cast, version, builders.enterprise(cast, branch=cast.other_branch), answers=scoring(95))
    client = client_of(cast.officer)
    for query, expected in [
        ({}, [draft, waiting, due, expired]),
        ({"state": "submitted"}, [waiting]),
        ({"state": "open"}, [draft]),
        ({"grade": expired.grade_id}, [expired]),
        ({"version": for_deals.pk}, [draft]),
        ({"subject": "deal"}, [draft]),
        ({"subject": "borrower", "sort": "as_of"}, [expired, due, waiting]),
        ({"expiry": "expired"}, [expired]),
        ({"expiry": "30"}, [expired, due]),
        ({"mine": "on"}, [waiting, due, expired]),
        ({"q": "kettle"}, [expired]),
        ({"q": "lc-77"}, [draft]),
        ({"enterprise": due.enterprise_id}, [due]),
        ({"q": "a\x00", "grade": "x", "enterprise": "1e99"}, []),
    ]:
        table = client.get(reverse("ratings:list"), query).context["table"]
        assert [row.record for row in table.rows] == expected, query
    assert client_of(cast.approver).get(reverse("ratings:list")).url.endswith("?state=submitted")


def test_the_list_leaves_out_history_until_a_state_or_a_borrower_is_asked_for(cast, client_of, version):
    old = approved(cast, version, ago=9)
    new, client = approved(cast, version, old.enterprise), client_of(cast.officer)
    for query, expected in [
        ({}, [new]),
        ({"state": "all", "sort": "as_of"}, [old, new]),
        ({"state": "superseded"}, [old]),
        ({"enterprise": old.enterprise_id}, [new, old]),
    ]:
        assert [row.record for row in client.get(reverse("ratings:list"), query).context["table"].rows] == expected


def test_a_search_finds_the_same_whether_few_or_many_match(cast, client_of, version, monkeypatch):
    deal = builders.deal(cast, reference="OAK-1")
    by_name = approved(cast, version, builders.enterprise(cast, name="Oak Works"))
    by_reference = approved(cast, small_version(cast, subject="deal"), deal.borrower, deal=deal)
    approved(cast, version, deal.borrower)
    for few in (900, 1):
        monkeypatch.setattr("scoring.services.book.scope._FEW", few)
        for words, expected in [("oak", [by_reference, by_name]), ("works oak", [by_name])]:
            table = client_of(cast.officer).get(reverse("ratings:list"), {"q": words}).context["table"]
            assert [row.record for row in table.rows] == expected


def test_the_list_s_query_count_does_not_grow_with_its_rows(cast, client_of, version):
    client, counts = client_of(cast.officer), []
    for _ in range(2):
        approved(cast, version), drafted(cast, version)
        with CaptureQueriesContext(connection) as queries:
            client.get(reverse("ratings:list"))
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_export_holds_the_filtered_rows_with_both_grades(cast, client_of, version):
    rating = submitted(cast, version, builders.enterprise(cast, name="=1+1"), score=65, ago=400)
    approvals.override(actor=cast.approver, rating=rating, revision=1, grade="A", reason="other", note="Why")
    drafted(cast, version)
    response = client_of(cast.officer).get(reverse("ratings:list"), {"state": "approved", "export": "xlsx"})
    header, row = read_tables(response.content)[0].rows
    cells = dict(zip(header, row, strict=True))
    shown = [cells[title] for title in ("Borrower", "State", "Model grade", "Final grade")]
    assert shown == ["=1+1", "Expired", "BBB", "A"]
