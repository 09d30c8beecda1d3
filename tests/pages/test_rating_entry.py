import html

import pytest
from django.urls import reverse

from scoring.models.ratings import Rating
from scoring.presets import load_example
from scoring.services.grading import approvals, ratings
from tests import builders
from tests.rating_steps import days_ago, drafted, scoring, send_sheet, small_version


@pytest.fixture
def version(cast):
    return small_version(cast)


@pytest.fixture
def draft(cast, version):
    return drafted(cast, version, typed={})


@pytest.fixture
def officer(cast, client_of):
    return client_of(cast.officer)


def words(response):
    return html.unescape(response.content.decode())


def save(client, rating, entries, route="ratings:edit"):
    data = {"revision": rating.revision, "as_of": rating.as_of, **entries}
    response = client.post(reverse(route, args=[rating.pk]), data)
    rating.refresh_from_db()
    return response


def test_only_published_versions_for_the_subject_are_offered(cast, officer, version):
    builders.draft(cast, "wu")
    for_deals, deal = small_version(cast, subject="deal"), builders.deal(cast)
    url = reverse("ratings:start", args=[deal.borrower_id])
    assert [each["version"] for each in officer.get(url).context["choices"]] == [version]
    assert [each["version"] for each in officer.get(url, {"deal": deal.pk}).context["choices"]] == [for_deals]

    response = officer.post(f"{url}?deal={deal.pk}", {"version": for_deals.pk, "as_of": days_ago(0)})
    assert response.url == reverse("ratings:edit", args=[deal.ratings.get().pk])


@pytest.mark.parametrize("deal", ["x", "", "9" * 30, "12345"])
def test_an_unknown_deal_is_not_found(cast, officer, deal):
    assert officer.get(reverse("ratings:start", args=[builders.enterprise(cast).pk]), {"deal": deal}).status_code == 404


def test_an_open_draft_is_offered_rather_than_doubled(officer, version, draft):
    url, data = reverse("ratings:start", args=[draft.enterprise_id]), {"version": version.pk, "as_of": days_ago(0)}
    page = words(officer.post(url, data))
    assert "already in progress" in page
    assert reverse("ratings:edit", args=[draft.pk]) in page
    assert Rating.objects.count() == 1
    officer.post(url, {**data, "another": "on"})
    assert Rating.objects.count() == 2


@pytest.mark.parametrize(
    ("margin", "owner"), [("15", "80 90"), (" 15.0% ", "80, 90"), ("１５％", "８０，９０"), ("１５。０", "80、90;")]
)
def test_saving_reads_figures_as_people_type_them_and_leads_to_the_report(officer, draft, margin, owner):
    response = save(officer, draft, {"value-M": margin, "scores-O": owner, "scores-P": "60"})
    assert response.url == reverse("reports:detail", args=[draft.pk])
    assert draft.typed == {"M": {"value": 0.15}, "O": {"scores": [80, 90]}, "P": {"scores": [60]}}
    assert draft.score == pytest.approx(0.5 * 75 + 0.3 * 85 + 0.2 * 60)


def test_saved_figures_come_back_as_they_were_typed(officer, draft):
    save(officer, draft, {"value-M": "7.1", "scores-O": "100 72.5"})
    page = words(officer.get(reverse("ratings:edit", args=[draft.pk])))
    assert 'value="7.1"' in page
    assert 'value="100 72.5"' in page


@pytest.mark.parametrize(
    ("field", "text", "fault"),
    [
        ("value-M", "NaN", "not a number"),
        ("value-M", "inf", "not a number"),
        ("value-M", "1,5", "not a number"),
        ("value-M", "1\x002", "not a number"),
        ("value-M", "1e99", "too large"),
        ("scores-O", "80 101", "101 is not from 0 to 100"),
        ("scores-O", "80%", "not a percentage"),
        ("scores-O", "80 " * 201, "At most 200"),
        ("as_of", "2999-01-01", "to today"),
    ],
)
def test_a_bad_entry_stands_by_its_field_and_nothing_is_saved_or_lost(officer, draft, field, text, fault):
    response = save(officer, draft, {"scores-P": "66", field: text})
    assert fault in response.context["form"].errors[field][0]
    assert 'value="66"' in words(response)
    assert draft.typed == {}


def test_grey_scores_go_in_halves(cast, officer):
    deal = builders.deal(cast)
    rating = drafted(cast, builders.published(cast, "mou"), deal.borrower, deal=deal, typed={})
    assert "3.2 is not from 1 to 4 in halves" in words(save(officer, rating, {"scores-U11": "3.5 3.2"}))
    example = load_example("mou")["answers"]
    save(officer, rating, {f"scores-{code}": " ".join(map(str, each["scores"])) for code, each in example.items()})
    assert rating.score == pytest.approx(3.289, abs=5e-4)


def test_votes_are_whole_and_join_those_of_the_sheets(cast, officer):
    deal = builders.deal(cast)
    rating = drafted(cast, builders.published(cast, "luo"), deal.borrower, deal=deal, typed={})
    assert "whole numbers" in words(save(officer, rating, {"votes0-B1": "1.5"}))
    send_sheet(cast, rating, {"B1": 1, "B5": 4, "B7": None, "B9": None, "B10": None})
    assert "Added from score sheets: Fairly good × 1" in words(officer.get(reverse("ratings:edit", args=[rating.pk])))
    save(officer, rating, {"votes0-B1": "９", "votes1-B1": "2", "votes0-B7": "0"})
    assert rating.typed == {"B1": {"votes": [9, 2, 0, 0, 0]}}
    assert rating.inputs["answers"]["B1"] == {"votes": [9, 3, 0, 0, 0]}
    assert rating.inputs["answers"]["B5"] == {"votes": [0, 0, 0, 0, 1]}


def test_a_draft_with_no_answer_stays_on_the_entry_page(officer, draft):
    assert save(officer, draft, {}).url == reverse("ratings:edit", args=[draft.pk])
    assert draft.score is None


def test_the_running_score_saves_nothing_and_names_what_it_cannot_read(officer, draft):
    page = words(save(officer, draft, {"scores-O": "70 80", "scores-P": "x"}, "ratings:preview"))
    for expected in ("<strong>75.00</strong>", "1 of 3 answered", "Coverage 30.0%", "#at-M", "entries for: P"):
        assert expected in page
    assert (draft.typed, draft.revision) == ({}, 0)


def test_a_stale_page_is_told_who_saved_and_may_then_overwrite(cast, officer, draft):
    ratings.save(actor=builders.user("second", "officer", cast.branch), rating=draft, revision=0, typed=scoring(50))
    response = save(officer, draft, {"scores-O": "91"})
    assert "second saved this rating" in words(response)
    assert 'value="91"' in words(response)
    assert draft.score == pytest.approx(50)
    save(officer, draft, {"scores-O": "91", "revision": response.context["revision"]})
    assert draft.score == pytest.approx(91)


def test_entries_for_a_rating_submitted_meanwhile_are_refused_but_kept_on_the_page(cast, officer, version):
    rating = drafted(cast, version)
    approvals.submit(actor=cast.officer, rating=rating, revision=0)
    page = words(save(officer, rating, {"scores-O": "91"}))
    assert "officer submitted this rating" in page
    assert 'value="91"' in page
    assert rating.score == pytest.approx(75)
