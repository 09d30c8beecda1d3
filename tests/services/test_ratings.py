"""Drafts, and how measured, typed and sent figures come together."""

import copy
from datetime import date

import pytest
from django.urls import reverse

from scoring.methods.wording import Message, Refusal
from scoring.models.ratings import Rating
from scoring.services.borrowers import deals, events
from scoring.services.financials import benchmarks
from scoring.services.grading import approvals, ratings, replay
from scoring.services.systems import publishing, versions
from tests import builders
from tests.rating_steps import approved, days_ago, drafted, scoring, send_sheet, small_system, small_version, submitted
from tests.statement_builders import benchmark, store

YEAR_END = date(2024, 12, 31)
JUDGED = {"O": {"scores": [80]}, "P": {"scores": [80]}}


def debt_system(**leaf):
    """The small system, with M the debt ratio: 100 at 0%, and 0 at 100%."""
    system = small_system()
    system["tree"]["children"][0].update({"levels": [0, 1], "source": {"kind": "ratio", "key": "debt_ratio"}, **leaf})
    return system


def owe(firm, percent):
    amounts = {"total_assets": 100, "total_liabilities": percent, "total_equity": 100 - percent, "revenue": 50}
    store(firm, {YEAR_END: amounts})


@pytest.fixture
def version(cast):
    return builders.published(cast, "", debt_system())


@pytest.fixture
def firm(cast):
    firm = builders.enterprise(cast)
    owe(firm, 40)
    return firm


def test_a_new_draft_is_already_measured(cast, version, firm):
    rating = drafted(cast, version, firm, typed={})
    assert (rating.score, rating.coverage, rating.typed) == (pytest.approx(60), 0.5, {})
    assert {each["period_end"] for each in rating.inputs["statements"]} == {"2024-12-31"}


def test_measuring_again_keeps_what_was_typed(cast, version, firm):
    rating = drafted(cast, version, firm, typed=JUDGED)
    owe(firm, 70)
    with pytest.raises(Refusal, match="M Margin · The statements used"):
        approvals.submit(actor=cast.officer, rating=rating, revision=0)
    rating = ratings.save(actor=cast.officer, rating=rating, revision=0)
    assert (rating.typed, rating.score) == (JUDGED, pytest.approx(0.5 * 30 + 0.5 * 80))


def test_a_typed_value_is_marked_and_keeps_the_computed_one_beside_it(cast, version, firm):
    rating = drafted(cast, version, firm, typed={**JUDGED, "M": {"value": 0.9, "reason": "A hidden loan"}})
    source = rating.inputs["sources"]["M"]
    assert (rating.inputs["answers"]["M"], source["kind"], source["computed"]) == ({"value": 0.9}, "typed", 0.4)
    assert [str(Message.from_data(line)) for line in source["lines"][:2]] == [
        "Typed by the officer in place of the computed 40%.",
        "Reason: A hidden loan",
    ]
    assert (
        ratings.save(actor=cast.officer, rating=rating, revision=0, typed=JUDGED).inputs["answers"]["M"]["value"] == 0.4
    )


def test_a_value_typed_before_the_statements_came_then_needs_a_reason(cast, client_of, version):
    rating = drafted(cast, version, typed={**JUDGED, "M": {"value": 0.1}})
    assert approvals.faults(rating) == []
    owe(rating.enterprise, 70)
    rating = ratings.save(actor=cast.officer, rating=rating, revision=0)
    with pytest.raises(Refusal, match="Say why a typed value replaces the computed one for M"):
        approvals.submit(actor=cast.officer, rating=rating, revision=1)
    data = {"revision": 1, "as_of": rating.as_of, "value-M": "10"}
    response = client_of(cast.officer).post(reverse("ratings:edit", args=[rating.pk]), data)
    assert list(response.context["form"].errors) == ["reason-M"]


def test_the_entry_page_shows_the_working_or_why_there_is_none(cast, client_of, version, firm):
    def page(enterprise):
        rating = drafted(cast, version, enterprise, typed={})
        response = client_of(cast.officer).get(reverse("ratings:edit", args=[rating.pk]))
        return response.context["groups"][0][1][0], response.content.decode()

    row, text = page(firm)
    assert row.computed == "40%"
    assert "Formula:" in text
    assert "2024-12-31: ¥40" in text
    bare = builders.enterprise(cast)
    row, text = page(bare)
    assert [str(reason) for reason in row.reasons] == ["There are no statements for the period."]
    assert row.remedy[1] == reverse("statements:overview", args=[bare.pk])


def test_each_missing_fact_of_a_deal_links_to_where_it_is_supplied(cast, client_of):
    deal = builders.deal(cast)
    deal.chain.members.update(years_of_trade=None)
    rating = drafted(cast, builders.published(cast, "liu"), deal.borrower, deal=deal, typed={})
    groups = client_of(cast.officer).get(reverse("ratings:edit", args=[rating.pk])).context["groups"]
    links = {row.node.code: row.remedy[1] for _group, rows in groups for row in rows if row.remedy}
    assert links["U21"] == reverse("ratings:start", args=[deal.chain.core_id])
    assert links["U22"] == reverse("statements:overview", args=[deal.chain.core_id])
    assert links["U31"] == reverse("deals:detail", args=[deal.pk])
    assert links["U41"] == reverse("chains:detail", args=[deal.chain_id])


def test_an_indicator_that_counts_as_worst_when_missing_does(cast):
    rating = drafted(cast, builders.published(cast, "", debt_system(missing="worst")), typed=JUDGED)
    assert (rating.score, rating.coverage, approvals.faults(rating)) == (pytest.approx(40), 1, [])


def test_a_recent_default_caps_the_grade_and_no_override_beats_it(cast, version, firm):
    events.record(actor=cast.officer, enterprise=firm, kind="default", date=days_ago(100))
    rating = submitted(cast, version, firm, typed=JUDGED)
    assert (rating.result["uncapped_grade"], rating.model_grade, rating.result["caps"]) == ("A", "BB", ["defaults_12m"])
    with pytest.raises(Refusal, match="cannot beat a cap"):
        approvals.override(actor=cast.approver, rating=rating, revision=1, grade="BBB", reason="other", note="Why")


def test_a_change_in_the_deal_s_amount_stops_the_submission(cast):
    deal = builders.deal(cast)
    rating = drafted(cast, small_version(cast, subject="deal"), deal.borrower, deal=deal)
    deals.update(actor=cast.officer, deal=deal, amount=5_000_000)
    with pytest.raises(Refusal, match="The terms of the deal"):
        approvals.submit(actor=cast.officer, rating=rating, revision=0)


def test_an_approved_rating_is_unchanged_by_later_edits_to_anything_it_used(cast, firm):
    source = {"kind": "ratio", "key": "debt_ratio", "benchmark": "difference"}
    system = debt_system(source=source, levels=[-0.5, 0.5])
    del system["tree"]["weights"]
    system["tree"]["judgements"] = [{"expert": "1", "upper": [2, 2, 1]}]
    version, average = builders.published(cast, "", system), benchmark("debt_ratio", 0.5, year=2024)
    rating = approved(cast, version, firm, typed=JUDGED)
    before, case = Rating.objects.values().get(), replay.case_file(rating)

    owe(firm, 95)
    benchmarks.delete(actor=cast.admin, benchmark=average)
    events.record(actor=cast.officer, enterprise=firm, kind="default", date=days_ago(1))
    judged_again = copy.deepcopy(system)
    judged_again["tree"]["judgements"][0]["upper"] = [8, 8, 1]
    with pytest.raises(Refusal, match="cannot change"):
        versions.save_draft(actor=cast.admin, version=version, definition=judged_again, revision=None)
    newer = versions.create_draft(actor=cast.admin, definition=judged_again, system=version.system)
    publishing.publish(actor=cast.admin, version=newer)

    rating = Rating.objects.get()
    assert (Rating.objects.values().get(), replay.case_file(rating)) == (before, case)
    # 40% is ten points under the average, which scores 60; the judgements weigh it at a half.
    assert replay.result_of(rating).score == pytest.approx(0.5 * 60 + 0.5 * 80)


@pytest.mark.parametrize(
    "typed",
    [
        {"X": {"scores": [1]}},
        {"O": {"scores": [101]}},
        {"O": {"scores": [None]}},
        {"O": {"scores": [50] * 201}},
        {"O": {"value": 1}},
        {"O": None},
        {"M": {"scores": [100]}},
        {"M": {"value": float("nan")}},
        {"M": {"value": 1, "counted_as_worst": True}},
        {"M": {"value": 1, "reason": "\x00"}},
    ],
)
def test_entries_that_do_not_fit_their_indicator_are_refused(cast, version, typed):
    with pytest.raises(Refusal):
        drafted(cast, version, typed=typed)
    assert not Rating.objects.exists()


def test_a_version_must_be_published_and_fit_the_subject(cast, version):
    deal, for_deals = builders.deal(cast), small_version(cast, subject="deal")
    for chosen, its_deal, fault in [
        (builders.draft(cast), None, "is a draft or retired"),
        (for_deals, None, "rates deals"),
        (version, deal, "rates borrowers"),
        (for_deals, builders.deal(cast), "open deal of this borrower"),
        (for_deals, builders.deal(cast, deal.borrower, closed_on=days_ago(0)), "open deal of this borrower"),
    ]:
        with pytest.raises(Refusal, match=fault):
            drafted(cast, chosen, deal.borrower, deal=its_deal)


def test_a_retired_version_starts_no_rating_but_lets_one_finish(cast, version):
    rating = drafted(cast, version)
    publishing.retire(actor=cast.admin, version=version)
    with pytest.raises(Refusal, match="retired"):
        drafted(cast, version)
    assert approvals.submit(actor=cast.officer, rating=rating, revision=0).state == "submitted"


@pytest.mark.parametrize(("ago", "fault"), [(-1, "to today"), (20_000, "to today"), (11, "an older rating")])
def test_the_date_is_neither_future_nor_before_the_current_rating_s(cast, version, ago, fault):
    firm = approved(cast, version, ago=10).enterprise
    with pytest.raises(Refusal, match=fault) as refused:
        drafted(cast, version, firm, ago=ago)
    assert refused.value.field == "as_of"
    with pytest.raises(Refusal, match=fault):
        ratings.save(actor=cast.officer, rating=drafted(cast, version, firm), revision=0, as_of=days_ago(ago))


def test_discarding_deletes_a_plain_draft_and_keeps_one_with_a_record(cast, version):
    plain, scored = drafted(cast, version), drafted(cast, version)
    send_sheet(cast, scored, {"O": 40, "P": 40})
    returned = approvals.send_back(actor=cast.approver, rating=submitted(cast, version), revision=1, reason="No.")
    for rating in (plain, scored, returned):
        ratings.discard(actor=cast.officer, rating=rating, revision=None)
    assert dict(Rating.objects.values_list("pk", "state")) == {scored.pk: "discarded", returned.pk: "discarded"}
    with pytest.raises(Refusal, match="officer discarded this rating"):
        ratings.save(actor=cast.officer, rating=returned, revision=None, typed=scoring(99))
