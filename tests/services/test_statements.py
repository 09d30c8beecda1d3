from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from scoring.methods.wording import Refusal
from scoring.models.audit import AuditEntry
from scoring.models.statements import LabelCorrection, SourceFile, Statement, StatementUpload
from scoring.services import jobs
from scoring.services.financials import statement_corrections, statement_uploads, statements
from scoring.services.financials.statements import Entry
from tests import builders
from tests.files.statement_samples import sample_periods, tax_workbook
from tests.statement_builders import (
    LAST_YEAR,
    SHORT_FILE,
    THIS_YEAR,
    balance_file,
    preview_of,
    start_upload,
    store,
    upload,
)


@pytest.fixture
def firm(cast):
    return builders.enterprise(cast, staff=100)


def sheet(assets=100, debt=60):
    return {"total_assets": assets, "total_liabilities": debt, "total_equity": assets - debt}


def in_use(firm, day=THIS_YEAR):
    return firm.statements.current().get(kind="balance", period_end=day)


def test_a_restatement_is_a_new_revision_and_the_same_figures_are_not(firm):
    [first] = store(firm, {THIS_YEAR: sheet()})
    assert store(firm, {THIS_YEAR: sheet()}) == []
    [second] = store(firm, {THIS_YEAR: sheet(110)})
    first.refresh_from_db()
    assert (first.state, first.amounts, second.revision, in_use(firm)) == ("superseded", sheet(), 2, second)
    entry = AuditEntry.objects.about(second).get()
    assert (entry.before["figures"]["total_assets"], entry.after["figures"]["total_assets"]) == ("100", "110")


def test_a_statement_can_be_neither_edited_nor_deleted(firm):
    [row] = store(firm, {THIS_YEAR: sheet()})
    for attempt in (row.save, row.delete, firm.statements.all().delete, lambda: firm.statements.update(figures={})):
        with pytest.raises(TypeError):
            attempt()


@pytest.mark.parametrize(
    ("day", "amounts", "cause"),
    [
        (THIS_YEAR, {**sheet(), "total_equity": 41}, "does not balance"),
        (THIS_YEAR, {"cash": 0}, "unfilled"),
        (THIS_YEAR, {"cash": "NaN"}, "too large"),
        (THIS_YEAR, {"cash": "1e30"}, "too large"),
        (THIS_YEAR, {"total_assets": -5}, "negative"),
        (THIS_YEAR, {"revenue": 5}, "no statement item"),
        (date(2025, 12, 30), sheet(), "last day of a month"),
        (date(2099, 12, 31), sheet(), "not ended"),
    ],
)
def test_one_bad_statement_saves_none(firm, day, amounts, cause):
    bad = Entry("balance", day, {key: Decimal(amount) for key, amount in amounts.items()})
    with pytest.raises(Refusal, match=cause):
        statements.save(
            actor=firm.owner, enterprise=firm, entries=[Entry("income", LAST_YEAR, {"revenue": Decimal(1)}), bad]
        )
    assert not Statement.objects.exists()


def test_only_the_branchs_officers_write(cast, firm):
    [row] = store(firm, {THIS_YEAR: sheet()})
    for actor in (cast.other_officer, cast.approver, cast.admin):
        with pytest.raises(Refusal, match="Only an officer"):
            statements.save(actor=actor, enterprise=firm, entries=[])
        with pytest.raises(Refusal, match="Only an officer"):
            statements.withdraw(actor=actor, statement=row, reason="No")
        with pytest.raises(Refusal, match="Only an officer"):
            statement_uploads.start(actor=actor, enterprise=firm, files=[("a.csv", SHORT_FILE)])


def test_withdrawing_brings_back_the_revision_before(cast, firm):
    [first], [second] = store(firm, {THIS_YEAR: sheet()}), store(firm, {THIS_YEAR: sheet(110)})
    with pytest.raises(Refusal, match="Say why"):
        statements.withdraw(actor=cast.officer, statement=second, reason=" ")
    assert statements.withdraw(actor=cast.officer, statement=second, reason="Wrong firm") == first == in_use(firm)
    firm.refresh_from_db()
    assert firm.total_assets == 100
    with pytest.raises(Refusal, match="already been withdrawn"):
        statements.withdraw(actor=cast.officer, statement=second, reason="Again")
    assert store(firm, {THIS_YEAR: sheet(120)})[0].revision == 3


def test_the_size_class_follows_the_latest_full_year_only(firm):
    store(firm)
    store(firm, {date(2023, 12, 31): {**sheet(), "revenue": 1}, date(2026, 6, 30): {**sheet(), "revenue": 2}})
    firm.refresh_from_db()
    assert (firm.revenue, firm.total_assets, firm.size_class) == (18_000_000, 10_000_000, "small")


def test_an_upload_stores_its_statements_and_its_file_once(firm):
    content = tax_workbook()
    saved = upload(firm, content, content, audited=[THIS_YEAR])
    assert {(row.period_end, row.audited, row.comparative) for row in saved} == {
        (THIS_YEAR, True, False),
        (LAST_YEAR, False, True),
    }
    amounts = {key: amount for row in saved if row.period_end == THIS_YEAR for key, amount in row.amounts.items()}
    assert amounts == sample_periods()[THIS_YEAR]
    assert upload(firm, content) == []
    assert bytes(SourceFile.objects.get().content) == content
    assert not StatementUpload.objects.exists()


def test_the_audit_of_stored_figures_is_a_new_revision(firm):
    upload(firm, SHORT_FILE)
    assert [(row.revision, row.audited) for row in upload(firm, SHORT_FILE, audited=[THIS_YEAR])] == [(2, True)]


def test_each_unreadable_file_is_named_and_nothing_is_held(firm):
    with pytest.raises(Refusal) as refusal:
        start_upload(firm, SHORT_FILE, tax_workbook(scale=0), b"a,b\n1,2", tax_workbook()[:900], b"")
    assert [str(message)[:9] for message in refusal.value.messages] == [f"file{n}.csv" for n in (2, 3, 4, 5)]
    assert not SourceFile.objects.exists()


@pytest.mark.parametrize(
    ("day", "stored", "audited", "caution"),
    [
        (LAST_YEAR, sheet(81, 50), False, "comparative"),
        (THIS_YEAR, sheet(101), True, "audited"),
        (THIS_YEAR, {**sheet(101), "cash": 5}, False, "more lines"),
    ],
)
def test_a_better_stored_statement_is_replaced_only_on_request(firm, day, stored, audited, caution):
    store(firm, {day: stored}, audited=audited)
    preview = preview_of(firm, SHORT_FILE)
    [proposal] = (each for each in preview.proposals if each.entry.period_end == day)
    assert caution in str(proposal.caution)
    assert not proposal.is_suggested
    statement_uploads.save(actor=firm.owner, preview=preview, keep=[proposal.token], audited=[])
    assert in_use(firm, day).revision == 2


def test_a_comparative_column_that_agrees_with_a_fuller_statement_is_no_news(firm):
    store(firm, {LAST_YEAR: {**sheet(80, 50), "cash": 5}})
    assert [each.is_stored for each in preview_of(firm, SHORT_FILE).proposals] == [False, True]


def test_a_years_own_file_goes_before_the_next_years_comparative_column(firm):
    own = balance_file(85, 50, title="2024年12月31日 单位：元")
    proposal = preview_of(firm, SHORT_FILE, own).proposals[1]
    assert (proposal.entry.amounts["total_assets"], [file.name for file in proposal.rivals]) == (85, ["file1.csv"])


def test_amounts_far_from_the_stored_ones_raise_a_doubt_about_the_unit(firm):
    store(firm, {LAST_YEAR: sheet(80, 50)})
    assert preview_of(firm, SHORT_FILE).proposals[0].warnings == []
    [warning] = preview_of(firm, balance_file(title="2025年12月31日 单位：万元")).proposals[0].warnings
    assert "1,000,000.00 yuan here, but 80.00" in str(warning)


def test_a_preview_is_saved_once_and_not_over_a_colleagues_change(firm):
    first, second = preview_of(firm, SHORT_FILE), preview_of(firm, balance_file(120))

    def save(preview):
        statement_uploads.save(actor=firm.owner, preview=preview, keep=[preview.proposals[0].token], audited=[])

    save(first)
    with pytest.raises(Refusal, match="already been saved"):
        save(first)
    with pytest.raises(Refusal, match="has changed"):
        save(second)
    assert in_use(firm).amounts == sheet()


def test_a_new_label_is_remembered_for_the_branch_and_a_known_one_for_the_enterprise(cast, firm):
    content = balance_file(more="库里的货,7,6\n货币资金,3,2\n")
    upload(firm, content, corrections={"库里的货": "inventory", "货币资金": "ignore"})

    def extra_lines(enterprise):
        return preview_of(enterprise, content).proposals[0].entry.amounts.keys() - sheet().keys()

    assert extra_lines(firm) == {"inventory"}
    assert extra_lines(builders.enterprise(cast)) == {"inventory", "cash"}
    assert extra_lines(builders.enterprise(cast, branch=cast.other_branch, owner=cast.other_officer)) == {"cash"}
    statement_corrections.forget(actor=cast.officer, correction=LabelCorrection.objects.get(item="inventory"))
    assert extra_lines(firm) == set()


def test_a_correction_that_makes_the_file_unreadable_is_not_kept(firm):
    with pytest.raises(Refusal, match=r"not a financial statement|No column"):
        upload(firm, SHORT_FILE, corrections={"资产总计": "ignore", "负债合计": "ignore"})
    assert StatementUpload.objects.get().corrections == {}


def test_the_daily_job_clears_abandoned_previews_only(firm):
    upload(firm, SHORT_FILE)
    old, fresh = start_upload(firm, SHORT_FILE), start_upload(firm, SHORT_FILE)
    StatementUpload.objects.filter(pk=old.pk).update(created_at=timezone.now() - timedelta(days=3))
    jobs.queue_daily_jobs()
    builders.run_jobs()
    assert [file.upload for file in SourceFile.objects.all()] == [None, fresh]
