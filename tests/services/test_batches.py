from datetime import timedelta

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from scoring.files.batch_table import batch_template
from scoring.files.tables import read_tables
from scoring.methods.wording import Message, Refusal
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.jobs import Job
from scoring.models.ratings import Rating
from scoring.services import batches, jobs
from scoring.services.batches import steps
from scoring.services.grading import approvals, rating_sources, ratings
from scoring.services.systems import versions
from tests import builders
from tests.batching import from_table, left_out, rated, started
from tests.rating_steps import approved, days_ago, drafted, scoring, send_sheet, small_system, small_version
from tests.statement_builders import LAST_YEAR, benchmark, store


@pytest.fixture
def version(cast):
    return small_version(cast)


@pytest.fixture
def firms(cast, version, monkeypatch):
    """Five rated enterprises, in chunks of one."""
    monkeypatch.setattr(steps, "RATED_A_CHUNK", 1)
    return [approved(cast, version, ago=30).enterprise for _ in range(5)]


def debt_version(cast):
    """The score is 100 × (1 − the debt ratio)."""
    leaf = {
        "code": "D",
        "name": "Debt",
        "levels": [0, 1],
        "unit": "percent",
        "source": {"kind": "ratio", "key": "debt_ratio"},
    }
    return small_version(cast, tree={"code": "T", "name": "Total", "weights": [1], "children": [leaf]})


def owe(firm, debt):
    store(firm, {LAST_YEAR: {"total_assets": 100, "total_liabilities": debt, "total_equity": 100 - debt}})


def lines(rating, code):
    return " ".join(str(Message.from_data(line)) for line in rating_sources.sources_of(rating)[code]["lines"])


def run_next_job():
    jobs.run(Job.objects.filter(state="queued").earliest("pk").pk)


def test_typed_values_and_experts_scores_are_carried_and_marked(cast, version):
    first = drafted(cast, version, score=80, ago=30)
    send_sheet(cast, first, {"O": 60})
    first = ratings.save(actor=cast.officer, rating=first, revision=None)
    approvals.submit(actor=cast.officer, rating=first, revision=None)
    approvals.approve(actor=cast.approver, rating=first, revision=None)
    draft = rated(cast, version).ratings.get()
    # 0.5 × 80 + 0.3 × 70 + 0.2 × 80
    assert (draft.state, draft.score, draft.grade.name, draft.grade_before.name) == (
        "draft",
        pytest.approx(77),
        "A",
        "A",
    )
    assert lines(draft, "O") == lines(draft, "M") == f"Carried from rating no. {first.pk} of {days_ago(30)}."

    edited = ratings.save(actor=cast.officer, rating=draft, revision=0, typed={**draft.typed, "M": {"value": 0.1}})
    assert lines(edited, "M") == "Typed by the officer."
    assert lines(edited, "O").startswith("Carried")


def test_scores_are_not_carried_onto_another_scale(cast, version):
    firm = approved(cast, version).enterprise
    grades = [{"name": "A", "from": 0, "master": "A", "advice": "lend-first"}]
    other = small_version(
        cast, evaluation={"method": "weighted", "values": [10, 0]}, grades=grades, rules={"min_coverage": 0.8}
    )
    batch = rated(cast, other)
    assert not batch.ratings.exists()
    assert "cover 50.0% of the weight" in left_out(batch.steps.get())[firm]


def test_a_correction_is_carried_only_while_the_computed_figure_is_the_same(cast):
    version, same, changed = debt_version(cast), builders.enterprise(cast), builders.enterprise(cast)
    for firm in (same, changed):
        owe(firm, 40)
        approved(cast, version, firm, typed={"D": {"value": 0.1, "reason": "Owner's loan"}})
    owe(changed, 70)
    scores = dict(rated(cast, version).ratings.values_list("enterprise", "score"))
    assert scores == {same.pk: pytest.approx(90), changed.pk: pytest.approx(30)}


def test_a_draft_explains_itself_from_the_statements_that_it_used(cast):
    version, firm = debt_version(cast), builders.enterprise(cast)
    owe(firm, 40)
    draft = rated(cast, version).ratings.get()
    single = drafted(cast, version, firm, typed={})
    owe(firm, 70)
    assert rating_sources.sources_of(draft) == single.inputs["sources"]
    assert "Debt ratio: 40" in lines(draft, "D")


def test_a_working_that_no_longer_gives_the_stored_value_is_not_shown(cast):
    leaf = {
        "code": "D",
        "name": "Debt",
        "levels": [-1, 1],
        "source": {"kind": "ratio", "key": "debt_ratio", "benchmark": "difference"},
    }
    version = small_version(cast, tree={"code": "T", "name": "Total", "weights": [1], "children": [leaf]})
    average = benchmark(year=2000)
    owe(builders.enterprise(cast), 40)
    draft = rated(cast, version).ratings.get()
    assert "Industry average 50" in lines(draft, "D")
    average.value = 0.9
    average.save()
    assert lines(draft, "D") == str(rating_sources.CHANGED)


def test_rows_that_cannot_be_rated_are_listed_with_reasons(cast, version):
    fine, busy, moved = (approved(cast, version, ago=30).enterprise for _ in range(3))
    newer, bare = approved(cast, version).enterprise, builders.enterprise(cast)
    drafted(cast, version, busy)
    batch = started(cast, version, as_of=days_ago(1))
    Enterprise.objects.filter(pk=moved.pk).update(branch=cast.other_branch)
    builders.run_jobs()
    assert [each.enterprise for each in batch.ratings.all()] == [fine]
    reasons = left_out(batch.steps.get())
    assert "already in progress" in reasons[busy] and "another branch" in reasons[moved]
    assert "an older rating cannot replace it" in reasons[newer] and "M Margin is required" in reasons[bare]
    assert batches.progress(batch.steps.get()) == steps.Progress("done", 5, 1, 4, [], False)
    assert rated(cast, version, another=True).ratings.filter(enterprise=busy).exists()


def test_filters_choose_among_the_visible(cast, version):
    def firm(score=75, ago=0, **fields):
        return approved(cast, version, builders.enterprise(cast, **fields), score=score, ago=ago).enterprise

    below, shop, best, old, member = (
        firm(branch=cast.sub_branch),
        firm(industry="retail"),
        firm(95),
        firm(ago=400),
        firm(),
    )
    chain = builders.deal(cast, member).chain
    builders.enterprise(cast, branch=cast.other_branch)

    def chosen(**filters):
        batch = rated(cast, version, filters=filters, another=True)
        return {each.enterprise for each in batch.ratings.all()} | set(left_out(batch.steps.get()))

    assert chosen() == {below, shop, best, old, member, chain.core}
    assert chosen(same_system=True) == {below, shop, best, old, member}
    assert (chosen(branch=cast.sub_branch.pk), chosen(industry="retail")) == ({below}, {shop})
    assert (chosen(grade=best.ratings.current().get().grade_id), chosen(due="expired")) == ({best}, {old})
    assert (chosen(chain=chain.pk), chosen(due="unrated")) == ({member}, {chain.core})
    for name, value in [("branch", cast.other_branch.pk), ("due", []), ("colour", "red"), ("grade", 10**30)]:
        with pytest.raises(Refusal) as refused:
            chosen(**{name: value})
        assert refused.value.field == name


def test_a_deal_version_rates_open_deals_and_keeps_their_terms(cast):
    version = small_version(cast, subject="deal")
    kept, closed, closing = deals = [builders.deal(cast) for _ in range(3)]
    for deal in deals:
        approved(cast, version, deal.borrower, deal=deal)
    Deal.objects.filter(pk=closed.pk).update(closed_on=days_ago(0))
    batch = started(cast, version)
    Deal.objects.filter(pk=closing.pk).update(closed_on=days_ago(0))
    builders.run_jobs()
    draft = batch.ratings.get()
    assert (draft.deal, draft.inputs["deal"]["amount"]) == (kept, "1000000.00")
    assert list(left_out(batch.steps.get())) == [closing]
    assert approvals.submit(actor=cast.officer, rating=draft, revision=0).state == "submitted"


def test_only_an_officer_starts_one_on_a_published_version(cast, version):
    builders.enterprise(cast)
    draft = builders.draft(cast, "", small_system())
    for options in ({"actor": cast.approver}, {"as_of": days_ago(-1)}, {"actor": cast.other_officer}):
        with pytest.raises(Refusal):
            started(cast, version, **options)
    with pytest.raises(Refusal, match="draft or retired"):
        started(cast, draft)
    assert not Job.objects.exists()


def test_other_work_waits_behind_two_chunks_at_most(cast, version, firms):
    started(cast, version)
    for _ in firms:
        assert 1 <= Job.objects.filter(state="queued").count() <= 2
        run_next_job()
    assert Rating.objects.filter(state="draft").count() == 5


def test_a_cancelled_batch_keeps_its_drafts_and_resumes_without_duplicates(cast, version, firms):
    batch = started(cast, version, another=True)
    run_next_job()
    for outsider in (cast.approver, cast.other_officer):
        with pytest.raises(Refusal):
            batches.cancel(actor=outsider, batch=batch)
    step = batches.cancel(actor=cast.officer, batch=batch)
    builders.run_jobs()
    assert (batches.progress(step), batch.ratings.count()) == (steps.Progress("cancelled", 5, 1, 0, [], True), 1)
    batches.resume(actor=cast.officer, batch=batch)
    builders.run_jobs()
    assert batches.progress(step).state == "done"
    assert sorted(batch.ratings.values_list("enterprise", flat=True)) == [firm.pk for firm in firms]
    with pytest.raises(Refusal, match="nothing to resume"):
        batches.resume(actor=cast.officer, batch=batch)


def test_a_worker_that_lost_its_lease_writes_nothing(cast, version, firms, monkeypatch):
    batch, finishing = started(cast, version, another=True), steps.finishing

    def overtaken(run, chunk):
        monkeypatch.setattr(steps, "finishing", finishing)
        Job.objects.filter(pk=run.job.pk).update(lease_until=timezone.now() - timedelta(seconds=1))
        jobs.sweep()
        jobs.run(run.job.pk)
        return finishing(run, chunk)

    monkeypatch.setattr(steps, "finishing", overtaken)
    builders.run_jobs()
    assert (batch.ratings.count(), Job.objects.filter(attempt=2).count()) == (5, 1)
    with pytest.raises(IntegrityError), transaction.atomic():
        Rating.objects.create(
            batch=batch, enterprise=firms[0], version=version, as_of=days_ago(0), created_by=cast.officer
        )


def test_a_version_retired_midway_stops_the_batch_and_says_so(cast, version, firms):
    batch = started(cast, version)
    run_next_job()
    IndexVersion.objects.filter(pk=version.pk).update(state="retired")
    builders.run_jobs()
    found = batches.progress(batch.steps.get())
    assert (found.state, found.done, found.left) == ("stopped", 1, 4)
    assert "draft or retired" in str(found.messages[0])


def test_a_chunks_queries_do_not_grow_with_its_rows(cast, version):
    def queries(more):
        for _ in range(more):
            owe(approved(cast, version).enterprise, 40)
        started(cast, version, another=True)
        with CaptureQueriesContext(connection) as captured:
            builders.run_jobs()
        return len(captured)

    assert queries(1) == queries(4)


def test_every_bad_row_of_a_table_is_an_error_and_the_others_are_rated(cast, version):
    good, twice, *bad = (builders.enterprise(cast).credit_code for _ in range(10))
    foreign = builders.enterprise(cast, branch=cast.other_branch).credit_code
    rows = [[good, "10%", 80, 60], *[[twice, 0.1, 80, 60]] * 2, [foreign, 0.1, 80, 60], ["9.132E+17", 0.1, 80, 60]]
    rows += [["", 0.1, 80, 60], [bad[0], 0.1, 101, 60], *([code, 0.1, 80, "good"] for code in bad[1:])]
    batch = from_table(cast, version, ["Credit code", "M", "Owner", "P Product"], *rows)
    draft, reasons = batch.ratings.get(), left_out(batch.steps.get())
    assert draft.score == pytest.approx(0.5 * 50 + 0.3 * 80 + 0.2 * 60)
    assert lines(draft, "M") == "From row 2 of the table “values.csv”. Reason: Annual survey"
    expected = ["more than one row"] * 2 + ["No enterprise in your branches", "Excel turned", "code is missing"]
    expected += ["101 is not allowed", *(f"Cell D{line}, column “P Product”: “good”" for line in range(9, 16))]
    assert sorted(reasons) == list(range(3, 16))
    assert all(words in reasons[line] for line, words in enumerate(expected, 3))
    assert not batch.steps.get().faults.filter(line=5).exclude(enterprise=None).exists()


def test_a_tables_empty_cell_is_filled_from_stored_data(cast, version):
    firm = approved(cast, version, score=80).enterprise
    draft = from_table(cast, version, ["Credit code", "M", "O"], [firm.credit_code, "", 50]).ratings.get()
    assert draft.typed == scoring(80) | {"O": {"scores": [50]}}
    assert (lines(draft, "M")[:7], lines(draft, "O")[:10]) == ("Carried", "From row 2")


def test_a_table_of_deals_is_keyed_by_reference_and_a_fuzzy_score_is_one_vote(cast):
    version = small_version(cast, subject="deal", evaluation={"method": "fuzzy", "values": [100, 50, 0]})
    deal = builders.deal(cast, reference="2026001")
    other, code = builders.deal(cast, deal.borrower), deal.borrower.credit_code
    [header] = read_tables(batch_template(versions.load(version).system, []))[0].rows
    rows = [[code, "", key, 0.2, score, 0] for key, score in [(2026001, 50), (other, 70), ("none", 50), ("", 50)]]
    batch = from_table(cast, version, header, *rows)
    assert (batch.ratings.get().deal, batch.ratings.get().typed["O"]) == (deal, {"votes": [0, 1, 0]})
    reasons = left_out(batch.steps.get())
    assert "100, 50, 0" in reasons[3] and "no open deal" in reasons[4] and "reference is missing" in reasons[5]


def test_a_table_without_credit_codes_is_refused_whole(cast, version):
    found = batches.progress(from_table(cast, version, ["M", "O"], [0.1, 50]).steps.get())
    assert (found.state, found.resumable) == ("stopped", False)
    assert str(found.messages[0]) == "The table needs a column headed “Credit code”."


def test_a_table_cancelled_before_it_is_read_can_be_resumed(cast, version):
    content = f"Credit code,M,O\n{builders.enterprise(cast).credit_code},0.2,100".encode()
    batch = started(cast, version, table=("values.csv", content), reason="Survey")
    batches.cancel(actor=cast.officer, batch=batch)
    batches.resume(actor=cast.officer, batch=batch)
    builders.run_jobs()
    assert batch.ratings.get().grade == MasterGrade.objects.get(name="AAA")
