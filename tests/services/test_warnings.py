from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import translation

from scoring.methods.wording import Refusal
from scoring.models.audit import AuditEntry
from scoring.models.enterprises import Enterprise
from scoring.models.warnings import EarlyWarning
from scoring.services import jobs
from scoring.services.book import causes, warnings
from scoring.services.borrowers import deals, enterprises, events
from scoring.services.financials import statements
from scoring.services.grading import approvals, standing
from tests import builders
from tests.rating_steps import approved, days_ago, small_system, small_version, submitted
from tests.statement_builders import store

YEAR_END = date(days_ago(0).year - 1, 12, 31)


@pytest.fixture
def version(cast):
    return small_version(cast)


@pytest.fixture
def chain(cast, version):
    """Its core is graded AA."""
    made = builders.chain(cast, builders.enterprise(cast, name="Core"))
    approved(cast, version, made.core, score=85)
    return made


def record(cast, firm, kind, ago=0, **details):
    return events.record(actor=cast.officer, enterprise=firm, kind=kind, date=days_ago(ago), **details)


def still_open(**which):
    return list(EarlyWarning.objects.open().filter(**which).order_by("pk"))


def outcomes(**which):
    return list(EarlyWarning.objects.filter(**which).order_by("pk").values_list("outcome", flat=True))


def test_a_downgrade_flags_the_core_s_open_deals_in_every_branch(cast, version, chain):
    far = builders.enterprise(cast, branch=cast.other_branch, owner=cast.other_officer)
    here = builders.deal(cast, in_chain=chain, amount=300)
    there = builders.deal(cast, far, builders.chain(cast, chain.core), amount=700)
    builders.deal(cast, in_chain=chain, closed_on=days_ago(1)), builders.deal(cast)
    approved(cast, version, chain.core, score=65)
    standing.refresh(chain.core)
    found = still_open()
    assert [(w.deal, w.exposure, w.owner) for w in found] == [(here, 300, cast.officer), (there, 700, far.owner)]
    assert str(found[0].message) == "The core enterprise Core fell from AA to BBB."
    assert AuditEntry.objects.filter(action=warnings.RAISED).count() == 2
    with translation.override("zh-hans"):
        assert "核心企业" in str(found[0].message)


def test_a_first_an_equal_or_a_better_grade_flags_nothing(cast, version):
    core = builders.deal(cast).chain.core
    for score in (65, 61, 95):
        approved(cast, version, core, score=score)
    assert outcomes() == []


def test_only_a_rating_of_the_deal_that_saw_the_downgrade_closes_its_warning(cast, version, chain):
    deal, of_deals = builders.deal(cast, in_chain=chain), small_version(cast, subject="deal")
    early = submitted(cast, of_deals, deal.borrower, deal=deal)
    approved(cast, version, chain.core, score=65)
    approvals.approve(actor=cast.approver, rating=early, revision=None)
    approved(cast, version, deal.borrower)
    assert outcomes() == [""]
    later = approved(cast, of_deals, deal.borrower, deal=deal)
    assert EarlyWarning.objects.values_list("outcome", "closing_rating").get() == ("rated", later.pk)


def test_a_default_flags_even_an_unrated_core_s_deals_and_withdrawing_it_closes_them(cast):
    deal = builders.deal(cast)
    first, second = record(cast, deal.chain.core, "default", 5), record(cast, deal.chain.core, "default", 2)
    assert [(w.kind, w.cause) for w in still_open(deal=deal)] == [("core-default", first.pk)]
    events.withdraw(actor=cast.officer, event=first, reason="Wrong date")
    assert [w.cause for w in still_open(deal=deal)] == [second.pk]
    events.withdraw(actor=cast.officer, event=second, reason="Wrong firm")
    assert outcomes() == ["lapsed"] * 4


def test_reopening_a_deal_does_not_bring_back_the_warning_of_a_withdrawn_default(cast, chain):
    deal, default = builders.deal(cast, in_chain=chain), record(cast, chain.core, "default")
    deals.close(actor=cast.officer, deal=deal, closed_on=days_ago(0))
    events.withdraw(actor=cast.officer, event=default, reason="Wrong firm")
    deals.reopen(actor=cast.officer, deal=deal)
    assert outcomes(deal=deal) == ["lapsed"]


def test_withdrawing_a_default_flags_the_downgrade_that_it_hid(cast, version, chain):
    deal, default = builders.deal(cast, in_chain=chain), record(cast, chain.core, "default")
    approved(cast, version, chain.core, score=55)
    events.withdraw(actor=cast.officer, event=default, reason="Wrong firm")
    assert [str(w.message) for w in still_open(deal=deal)] == ["The core enterprise Core fell from AA to BB."]


def test_a_deal_is_flagged_while_it_leans_on_a_core_in_default(cast, chain):
    record(cast, chain.core, "default")
    sound = builders.deal(cast)
    borrower = builders.deal(cast, sound.borrower, chain, closed_on=days_ago(1)).borrower
    terms = {"kind": "receivables", "amount": 50, "starts_on": days_ago(0), "term_months": 6}
    deal = deals.create(actor=cast.officer, borrower=borrower, chain=chain, reference="New", **terms)
    assert [w.deal for w in still_open(kind="core-default")] == [deal]
    deals.update(actor=cast.officer, deal=deal, chain=sound.chain)
    assert outcomes(deal=deal) == ["lapsed"]


def test_an_event_is_closed_only_by_a_rating_dated_on_or_after_it(cast, version):
    firm = builders.enterprise(cast)
    record(cast, firm, "overdue", 10, amount=Decimal(1200))
    record(cast, firm, "cure", 8)
    approved(cast, version, firm, ago=11)
    [warning] = still_open()
    assert str(warning.message) == f"A payment of ¥1,200 fell overdue on {days_ago(10)}."
    rating = approved(cast, version, firm, ago=10)
    assert EarlyWarning.objects.get().closing_rating == rating


def test_the_exposure_follows_the_deals_and_each_deal_counts_once(cast, version, chain):
    deal = builders.deal(cast, in_chain=chain, amount=300)
    builders.deal(cast, deal.borrower, amount=40), builders.deal(cast, amount=5)
    approved(cast, version, chain.core, score=65)
    assert EarlyWarning.objects.at_stake() == 300
    record(cast, deal.borrower, "overdue")
    deal = deals.update(actor=cast.officer, deal=deal, amount=200)
    assert ([w.exposure for w in still_open()], EarlyWarning.objects.at_stake()) == ([200, 240], 240)
    deals.close(actor=cast.officer, deal=deal, closed_on=days_ago(0))
    assert ([w.exposure for w in still_open()], outcomes(deal=deal)) == ([40], ["deal-closed"])
    deals.reopen(actor=cast.officer, deal=deal)
    assert [w.exposure for w in still_open()] == [200, 240]


def run_daily_job():
    jobs.enqueue(causes.DAILY_JOB, {}, owner=None)
    builders.run_jobs()


def test_the_daily_job_warns_once_of_each_rating_that_is_running_out(cast, monkeypatch):
    monkeypatch.setattr(causes, "_CHUNK", 2)
    wu, luo = builders.published(cast, "wu"), builders.published(cast, "luo")
    expired, due, _later = (builders.rating(cast, wu, valid_until=days_ago(ago)) for ago in (3, -30, -31))
    of_deal = builders.rating(cast, luo, valid_until=days_ago(0))
    builders.rating(cast, luo, builders.deal(cast, closed_on=days_ago(1)), valid_until=days_ago(0))
    builders.deal(cast, due.enterprise, amount=70)
    jobs.queue_daily_jobs()
    builders.run_jobs()
    assert {w.cause: w.exposure for w in still_open()} == {expired.pk: 0, due.pk: 70, of_deal.pk: 1_000_000}

    warnings.close(actor=cast.officer, warning=still_open(cause=due.pk)[0], note="Leaving the bank.")
    approved(cast, small_version(cast), expired.enterprise)
    run_daily_job()
    assert sorted(outcomes()) == ["", "noted", "rated"]


@pytest.fixture
def by_debt(cast):
    """The score is half of 100 × (1 − debt ratio), plus half of the owner's score."""
    leaves = [
        {"code": "D", "name": "Debt", "levels": [0, 1], "source": {"kind": "ratio", "key": "debt_ratio"}},
        {"code": "O", "name": "Owner"},
    ]
    tree = {"code": "T", "name": "Total", "weights": [0.5, 0.5], "children": leaves}
    return builders.published(cast, "", small_system(tree=tree))


def with_debt(firm, debt, day=YEAR_END):
    [row] = store(firm, {day: {"total_assets": 100, "total_liabilities": debt, "total_equity": 100 - debt}})
    return row


def test_statements_warn_only_while_they_would_change_the_grade(cast, by_debt):
    firm = builders.enterprise(cast)
    with_debt(firm, 30)
    approved(cast, by_debt, firm, typed={"O": {"scores": [80]}})  # 75
    with_debt(firm, 36)  # 72
    assert outcomes() == []
    worse = with_debt(firm, 70)  # 55
    [warning] = still_open()
    assert str(warning.message) == f"With the statements to {YEAR_END}, the model's grade would go from A to BB."
    with_debt(firm, 10, YEAR_END.replace(year=YEAR_END.year - 4))
    assert still_open() == [warning]
    statements.withdraw(actor=cast.officer, statement=worse, reason="Another firm's")
    assert outcomes() == ["lapsed"]


def test_the_daily_job_warns_of_statements_that_came_while_the_rating_waited(cast, by_debt):
    firm = builders.enterprise(cast)
    with_debt(firm, 30)
    waiting = submitted(cast, by_debt, firm, typed={"O": {"scores": [80]}})
    with_debt(firm, 70)
    approvals.approve(actor=cast.approver, rating=waiting, revision=None)
    for _ in range(2):
        jobs.run(jobs.enqueue("review-late-statements", {}, owner=None).pk)
    [warning] = EarlyWarning.objects.all()
    assert not warning.outcome and "from A to BB" in str(warning.message)


def test_a_typed_value_stands_until_the_statements_give_a_new_figure(cast, by_debt):
    firm = builders.enterprise(cast)
    with_debt(firm, 70)
    approved(cast, by_debt, firm, typed={"O": {"scores": [80]}, "D": {"value": 0.3, "reason": "Owner's loan"}})
    with_debt(firm, 10, YEAR_END.replace(year=YEAR_END.year - 1))
    assert outcomes() == []
    with_debt(firm, 72)
    assert outcomes() == [""]


def test_closing_needs_an_officer_of_the_branch_and_a_note_and_happens_once(cast):
    record(cast, builders.enterprise(cast), "overdue")
    [warning] = still_open()
    for actor, note in [(cast.approver, "Paid"), (cast.other_officer, "Paid"), (cast.officer, " ")]:
        with pytest.raises(Refusal):
            warnings.close(actor=actor, warning=warning, note=note)
    warnings.close(actor=cast.officer, warning=warning, note="Paid")
    with pytest.raises(Refusal, match="already been closed"):
        warnings.close(actor=cast.officer, warning=warning, note="Again")
    assert EarlyWarning.objects.values_list("note", "closed_by").get() == ("Paid", cast.officer.pk)
    assert AuditEntry.objects.about(warning).last().after == {"outcome": "noted", "note": "Paid"}


def test_one_note_closes_a_cause_s_warnings_in_the_officer_s_own_branches_only(cast, chain, client_of):
    far = builders.enterprise(cast, branch=cast.other_branch, owner=cast.other_officer)
    for borrower in (None, None, None, far):
        builders.deal(cast, borrower, chain)
    record(cast, chain.core, "default")
    first, second, *_others = still_open(kind="core-default")
    client = client_of(cast.officer)
    client.post(reverse("warnings:close", args=[first.pk]), {"note": "Insured"})
    assert outcomes(kind="core-default") == ["noted", "", "", ""]
    client.post(reverse("warnings:close", args=[second.pk]), {"note": "Insured", "on_all_deals": "on"})
    assert (outcomes(kind="core-default"), outcomes(kind="credit-event")) == (["noted", "noted", "noted", ""], [""])


def test_a_warning_goes_only_to_an_officer_who_can_see_it_and_follows_its_borrower(cast):
    firm = builders.enterprise(cast)
    record(cast, firm, "overdue")
    [warning] = still_open()
    above, below = builders.user("above", "officer", cast.head_office), builders.user("b", "officer", cast.sub_branch)
    for owner in (below, cast.other_officer, cast.approver):
        with pytest.raises(Refusal, match="active officer"):
            warnings.reassign(actor=cast.officer, warning=warning, owner=owner)
    warnings.reassign(actor=cast.officer, warning=warning, owner=above)
    enterprises.update(actor=above, enterprise=firm, region="North")
    assert still_open(owner=above) == [warning]
    enterprises.update(actor=above, enterprise=firm, branch=cast.other_branch, owner=cast.other_officer)
    assert still_open(owner=cast.other_officer) == [warning]


def test_refreshing_many_takes_as_many_queries_as_refreshing_one(cast):
    counts = []
    for size in (1, 4):
        cores = [builders.deal(cast).chain.core for _ in range(size)]
        for core in cores:
            core.events.create(kind="default", date=days_ago(1), created_by=cast.officer)
        with CaptureQueriesContext(connection) as queries:
            standing.refresh_many([core.pk for core in cores])
        counts.append(len(queries))
    assert counts[0] == counts[1]
    assert len(still_open()) == Enterprise.objects.filter(grade__name="D").count() == 5
