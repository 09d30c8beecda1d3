import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from scoring.models.statements import Benchmark, SourceFile, Statement, StatementUpload
from tests import builders
from tests.statement_builders import SHORT_FILE, THIS_YEAR, balance_file, start_upload, store, upload


@pytest.fixture
def firm(cast):
    return builders.enterprise(cast)


@pytest.fixture
def officer(cast, client_of):
    client = client_of(cast.officer)
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"
    return client


def ticks(response):
    tokens = [proposal.token for proposal in response.context["preview"].proposals]
    return {"shown": tokens, "keep": tokens, "save": ""}


def test_the_preview_asks_for_unit_and_period_and_saves_only_what_was_shown(officer, firm):
    sent = {"chosen": SimpleUploadedFile("表.csv", balance_file(title=""))}
    url = officer.post(reverse("statements:upload", args=[firm.pk]), sent).url
    pk = SourceFile.objects.get().pk
    assert "never guessed" in officer.post(url, {"save": ""}).text
    answers = {f"unit_{pk}": 10_000, f"end_{pk}": "2025-12-31"}
    shown = officer.post(url, answers)
    assert "¥1,000,000" in shown.text
    changed = officer.post(url, {**ticks(shown), f"unit_{pk}": 1000})
    assert "The preview has changed" in changed.text
    assert not Statement.objects.exists()
    officer.post(url, {**ticks(changed), "audited": "2025-12-31"})
    row = firm.statements.get(period_end=THIS_YEAR)
    assert (row.amounts["total_assets"], row.audited) == (100_000, True)
    assert officer.get(reverse("statements:source", args=[row.pk])).content == balance_file(title="")


def test_an_unbalanced_sheet_cannot_be_saved_even_if_ticked(officer, firm):
    url = reverse("statements:preview", args=[start_upload(firm, SHORT_FILE.replace(b",40,", b",10,")).pk])
    shown = officer.get(url)
    assert "Cannot be saved" in shown.text
    assert "does not balance" in str(officer.post(url, ticks(shown)).context["form"].errors)
    assert not Statement.objects.exists()


def test_a_file_can_be_left_out_and_the_preview_discarded(officer, firm):
    pending = start_upload(firm, SHORT_FILE, balance_file(120))
    url = reverse("statements:preview", args=[pending.pk])
    shown = officer.post(url, {"without": pending.files.first().pk})
    assert shown.context["preview"].proposals[0].entry.amounts["total_assets"] == 120
    officer.post(reverse("statements:discard", args=[pending.pk]))
    assert not (StatementUpload.objects.exists() or SourceFile.objects.exists())


@pytest.mark.parametrize("answers", [{"match:x": "nothing"}, {"match:\x00": "\x00"}, {"without": "x"}])
def test_senseless_answers_are_refused_on_the_page(officer, firm, answers):
    response = officer.post(reverse("statements:preview", args=[start_upload(firm, SHORT_FILE).pk]), answers)
    assert response.context["form"].errors
    assert StatementUpload.objects.get().corrections == {}


TYPED = {"period_end": "2025-12-31", "unit": 10_000, "total_assets": "1,000", "total_liabilities": "６００"}


def test_typed_amounts_take_the_unit_and_blank_stays_blank(officer, firm):
    officer.post(reverse("statements:enter", args=[firm.pk]), {**TYPED, "revenue": "1.2亿", "net_profit": "(5)"})
    assert {row.kind: row.amounts for row in firm.statements.all()} == {
        "balance": {"total_assets": 10_000_000, "total_liabilities": 6_000_000},
        "income": {"revenue": 120_000_000, "net_profit": -50_000},
    }


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"cash": "NaN1"}, "cash"),
        ({"cash": "1e400"}, "cash"),
        ({"cash": "1\x00"}, "cash"),
        ({"cash": "9e15"}, "cash"),
        ({"total_equity": "300"}, "total_assets"),
        ({"unit": ""}, "unit"),
        ({"period_end": "2025-12-15"}, "period_end"),
        ({"total_assets": "", "total_liabilities": ""}, "__all__"),
    ],
)
def test_a_typing_fault_stands_by_its_field(officer, firm, changes, field):
    response = officer.post(reverse("statements:enter", args=[firm.pk]), {**TYPED, **changes})
    assert list(response.context["form"].errors) == [field]
    assert not Statement.objects.exists()


def test_wrong_subtotals_and_replacing_need_confirming(officer, firm):
    store(firm, {THIS_YEAR: {"total_assets": 5}})
    url, typed = reverse("statements:enter", args=[firm.pk]), {**TYPED, "current_assets": 1, "non_current_assets": 2}
    assert len(officer.post(url, typed).context["doubts"]) == 2
    assert firm.statements.count() == 1
    officer.post(url, {**typed, "confirmed": "on"})
    assert firm.statements.count() == 2


def test_a_revision_starts_from_the_stored_figures_and_shows_what_changed(officer, firm):
    url = reverse("statements:revise", args=[upload(firm, SHORT_FILE)[0].pk])
    same = {**officer.get(url).context["form"].initial, "audited": ""}
    assert "no new revision" in officer.post(url, same, follow=True).text
    officer.post(url, {**same, "cash": "7"})
    detail = officer.get(reverse("statements:detail", args=[firm.statements.get(revision=2).pk]))
    assert detail.context["changed"] == {"cash"}


def test_the_overview_shows_each_ratio_with_formula_inputs_and_rule(officer, firm):
    store(firm)
    url = reverse("statements:overview", args=[firm.pk])
    page = officer.get(url).text
    for words in ("55%", "Total liabilities ÷ total assets", "¥5,500,000", "There is no opening balance"):
        assert words in page
    assert "14,400,000.00" in officer.get(url, {"show": "income"}).text
    summary = officer.get(reverse("enterprises:detail", args=[firm.pk])).text
    assert "Debt ratio: 2024 53.1%, 2025 55.0%" in summary


def test_an_admin_types_a_percentage_and_an_officer_reads_it(cast, client_of, officer):
    admin = client_of(cast.admin)
    typed = {"ratio": "debt_ratio", "industry": "retail", "year": 2025, "value": "7", "source": "Made up"}
    assert "value" in admin.post(reverse("benchmarks:add"), {**typed, "value": "1e300"}).context["form"].errors
    admin.post(reverse("benchmarks:add"), typed)
    row = Benchmark.objects.get()
    assert row.value == 0.07
    assert admin.get(reverse("benchmarks:edit", args=[row.pk])).context["form"].initial["value"] == 7
    admin.post(reverse("benchmarks:edit", args=[row.pk]), {**typed, "value": "8"})
    assert "8%" in officer.get(reverse("benchmarks:list"), {"year": 2025}).text
    admin.post(reverse("benchmarks:delete", args=[row.pk]))
    assert not Benchmark.objects.exists()
