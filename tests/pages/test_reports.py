import io
import json
import re
from datetime import date
from decimal import Decimal
from html import unescape

import openpyxl
import pytest
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from scoring.models.audit import AuditEntry
from scoring.models.chains import Deal
from scoring.models.enterprises import CreditEvent
from scoring.models.ratings import Rating
from scoring.presets import PRESET_KEYS
from scoring.services.borrowers import deals, events
from scoring.services.grading import approvals
from scoring.services.systems import publishing, versions
from tests import builders, statement_builders
from tests.rating_steps import approved, days_ago, drafted, scoring, small_system, small_version, submitted


@pytest.fixture
def get(cast, client_of):
    client = client_of(cast.officer)

    def fetch(route, rating, *arguments, language="en", **query):
        url = reverse(f"reports:{route}", args=[rating.pk, *arguments])
        return client.get(url, query, headers={"accept-language": language})

    fetch.client = client
    return fetch


def words(response, section=None):
    """The page's text, or one section's, with single spaces."""
    html = response.content.decode().partition("<main")[2] or response.content.decode()
    if section:
        html = html.partition(f'aria-labelledby="{section}-title">')[2].partition("</section>")[0]
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", html)).split())


def record_default(cast, enterprise):
    CreditEvent.objects.create(enterprise=enterprise, kind="default", date=days_ago(1), created_by=cast.officer)


@pytest.mark.parametrize("preset", PRESET_KEYS)
def test_the_downloaded_case_file_rates_to_the_same_score_and_model_grade(cast, get, preset, tmp_path, capsys):
    rating = builders.rating(cast, builders.published(cast, preset))
    assert "评级结论" in words(get("detail", rating, language="zh-hans"))
    (tmp_path / "case.json").write_bytes(get("case_file", rating).content)
    call_command("rate", str(tmp_path / "case.json"), "--json")
    printed = json.loads(capsys.readouterr().out)
    assert (printed["score"], printed["grade"]) == (rating.score, rating.model_grade)


def test_files_name_experts_by_number_only(cast, get):
    definition = small_system()
    del definition["tree"]["weights"]
    definition["tree"]["judgements"] = [
        {"expert": "Secret One", "organisation": "Secret Bank", "upper": [2, 2, 1]},
        {"expert": "Secret Two", "upper": [9, "1/3", 3], "repair": {"upper": [3, 3, 1], "by": "Secret Two"}},
    ]
    rating = approved(cast, builders.published(cast, "", definition))
    assert json.loads(get("case_file", rating).content)["tree"]["judgements"] == [
        {"expert": "E1", "upper": [2, 2, 1]},
        {"expert": "E2", "upper": [9, "1/3", 3], "repair": {"upper": [3, 3, 1]}},
    ]
    workbook = openpyxl.load_workbook(io.BytesIO(get("workings", rating).content))
    assert "Secret" not in str([list(sheet.values) for sheet in workbook]) + words(get("detail", rating))


def test_the_report_gives_each_contribution_and_the_way_to_the_next_grade(cast, get):
    typed = {"M": {"value": 0.12}, "O": {"scores": [80, 100]}, "P": {"scores": [70]}}
    page = get("detail", approved(cast, small_version(cast), typed=typed))
    summary = words(page, "summary")
    assert "Final grade A 71.00" in summary
    assert "Main strengths Owner scores 90.00 and carries 30.0% of the weight." in summary
    assert "Main weaknesses Margin (12%) scores 60.00, which costs 20.00 points." in summary
    assert "Levels, best to worst: 20% / 0% 50.0% 60.00 30.00 20.00" in words(page, "indicators")
    assert "M Margin 12% 15.60% 80.00" in words(page, "changes")
    assert "between 68.00 and 74.00" in words(page, "firmness")
    assert "not a probability of default" in words(page, "firmness")


def test_a_deal_has_its_limit_and_the_borrower_alone_and_later_edits_change_neither(cast, get):
    core = builders.enterprise(cast, name="Far core", branch=cast.other_branch)
    deal = builders.deal(cast, in_chain=builders.chain(cast, core), amount=Decimal("1000000.01"))
    own = approved(cast, small_version(cast), deal.borrower, score=55)
    rating = builders.rating(cast, builders.published(cast, "luo"), deal)
    before = words(get("detail", rating))
    assert "Suggested limit ¥600,000 Deal amount ¥1,000,000.01 × 60% for the grade Ordinary customer" in before
    assert "In its supply chain Ordinary customer 81.26" in before
    assert f"The borrower's own grade today BB {own.version}" in before
    assert "The borrower alone Ordinary customer" in before
    assert "Far core" in before
    assert core.credit_code not in before
    Deal.objects.filter(pk=deal.pk).update(amount=5)
    assert words(get("detail", rating)) == before


def test_an_override_shows_both_grades_and_the_trail_keeps_each_reason(cast, get):
    rating = submitted(cast, small_version(cast))
    approvals.send_back(actor=cast.approver, rating=rating, revision=None, reason="Check the margin")
    approvals.submit(actor=cast.officer, rating=rating, revision=None)
    approvals.override(actor=cast.approver, rating=rating, revision=None, grade="BB", reason="outlook", note="A glut")
    page = get("detail", rating)
    assert "Final grade BB after an override Model grade A 75.00" in words(page, "summary")
    assert "Industry or regional outlook A glut" in words(page, "summary")
    assert words(page, "provenance").count("Check the margin") == 1
    assert "Approved by approver" in words(page, "provenance")


def test_a_cap_and_missing_indicators_are_named(cast, get):
    rating = drafted(cast, small_version(cast), typed={"M": {"value": 0.2}})
    Rating.objects.filter(pk=rating.pk).update(
        inputs={**rating.inputs, "facts": {"defaults_12m": 1}}, model_grade="BB", final_grade="BB"
    )
    text = words(get("detail", rating))
    assert "Defaults in the last 12 months: no better than BB The score alone would give AAA." in text
    assert "1 of 3 indicators This is under the minimum of 80.0%. Missing and left out: Owner, Product" in text
    assert "No score reaches it while a cap applies" in text


def test_a_value_typed_over_a_computed_one_is_on_the_first_screen(cast, get):
    definition, enterprise = small_system(), builders.enterprise(cast)
    definition["tree"]["children"][0]["source"] = {"kind": "ratio", "key": "debt_ratio"}
    statement_builders.store(enterprise)
    typed = {**scoring(75), "M": {"value": 0.1, "reason": "Per the audit letter"}}
    page = get("detail", drafted(cast, builders.published(cast, "", definition), enterprise, typed=typed))
    assert "Typed in place of computed values: Margin" in words(page, "summary")
    assert "Per the audit letter" in words(page, "indicators")
    assert "Balance sheet" in words(page, "provenance")
    links = re.findall(r'<a href="([^"]+)"', page.content.decode().partition('id="provenance"')[2])
    assert len(links) > 1
    assert {get.client.get(link).status_code for link in links} == {200}


def test_a_report_that_must_not_be_relied_on_says_so(cast, get):
    version, marks = small_version(cast), ("Not approved", "Superseded", "Expired", "Borrower in default", "Fictional")

    def marks_of(rating):
        heading = get("detail", rating).content.decode().partition("<h1>")[2].partition("</h1>")[0]
        return [mark for mark in (*marks, "Replay differs") if mark in heading]

    old = approved(cast, version, ago=400)
    assert marks_of(old) == ["Expired"]
    new = approved(cast, version, old.enterprise)
    assert (marks_of(old), marks_of(new)) == (["Superseded"], [])
    record_default(cast, new.enterprise)
    assert marks_of(new) == ["Borrower in default"]
    assert marks_of(submitted(cast, version, builders.enterprise(cast, fictional=True))) == [
        "Not approved",
        "Fictional",
    ]
    altered = builders.rating(cast, version, answers=scoring(75), score=77.0)
    assert marks_of(altered) == ["Replay differs"]
    assert "now give 75.00 (A), not the stored result" in words(get("detail", altered))


def test_nothing_is_to_be_lent_to_a_borrower_in_default_and_a_cure_does_not_revive_the_advice(cast, get):
    rating = builders.rating(cast, builders.published(cast, "luo"), builders.deal(cast))
    record_default(cast, rating.enterprise)
    for route in ("detail", "what_if"):
        page = words(get(route, rating))
        assert "Lending advice Do not lend The borrower is in default" in page
        assert "Suggested limit ¥0 " in page
    events.record(actor=cast.officer, enterprise=rating.enterprise, kind="cure", date=days_ago(0))
    assert "Not in force: Defaulted since rated" in words(get("detail", rating), "summary")


def test_a_deal_s_advice_is_not_in_force_once_its_terms_change_or_its_core_defaults(cast, get):
    deal = builders.deal(cast)
    rating = builders.rating(cast, builders.published(cast, "luo"), deal)
    deals.update(actor=cast.officer, deal=deal, amount=5)
    events.record(actor=cast.officer, enterprise=deal.chain.core, kind="default", date=days_ago(1))
    assert "Not in force: Core enterprise in default, Terms changed" in words(get("detail", rating), "summary")


def test_an_approved_report_still_says_that_its_statements_were_old(cast, get):
    enterprise, system = builders.enterprise(cast), small_system()
    system["tree"]["children"][0]["source"] = {"kind": "ratio", "key": "gross_margin"}
    statement_builders.store(enterprise, {date(2015, 12, 31): {"revenue": 100, "cost_of_sales": 90}})
    typed = {"O": {"scores": [80]}, "P": {"scores": [70]}}
    rating = approved(cast, builders.published(cast, "", system), enterprise, typed=typed)
    assert "2015-12-31 are more than 18 months old" in words(get("detail", rating), "summary")


def test_what_moved_is_split_and_a_later_rating_changes_no_history(cast, get):
    first = approved(cast, small_version(cast), typed={**scoring(60), "O": {"scores": [80]}}, ago=300)
    definition = small_system()
    definition["tree"]["weights"] = [0.3, 0.5, 0.2]
    draft = versions.create_draft(actor=cast.admin, definition=definition, system=first.version.system)
    version = publishing.publish(actor=cast.admin, version=draft)
    second = approved(cast, version, first.enterprise, typed={**scoring(60), "O": {"scores": [90]}})
    history = words(get("detail", second), "history")
    assert "Changed inputs +5.00 O Owner 80.00 90.00 +5.00 Changed model v1 v2 +4.00 Score 66.00 75.00 +9.00" in history
    third = builders.rating(cast, builders.published(cast, "wu"), first.enterprise, state="submitted")
    approvals.approve(actor=cast.approver, rating=third, revision=None)
    assert words(get("detail", second), "history") == history
    assert "the scores cannot be compared" in words(get("detail", third), "history")


def test_stored_inputs_that_cannot_be_read_are_explained(cast, get):
    rating = builders.rating(cast, small_version(cast), answers=scoring(75), inputs={"answers": {"gone": {"value": 1}}})
    assert "The index system has no indicator gone." in words(get("detail", rating))


def test_a_rating_without_a_score_has_no_report(cast, get):
    assert get("detail", drafted(cast, small_version(cast), typed={})).status_code == 404


def test_the_page_s_queries_do_not_grow_with_the_history(cast, get, django_assert_num_queries):
    version, deal = builders.published(cast, "luo"), builders.deal(cast)
    approved(cast, small_version(cast), deal.borrower)
    for ago in range(12, 0, -1):
        builders.rating(cast, version, deal, state="superseded", as_of=days_ago(ago), superseded_at=timezone.now())
    rating = builders.rating(cast, version, deal)
    with django_assert_num_queries(13):
        get("detail", rating)


def test_the_workings_add_up_to_the_score(cast, get):
    rating = builders.rating(cast, builders.published(cast, "zhu"), builders.enterprise(cast, name="=1+1"))
    workbook = openpyxl.load_workbook(io.BytesIO(get("workings", rating).content))
    rows = list(workbook["Indicators"].values)[1:]
    leaves = [row for row in rows if row[0] not in {other[2] for other in rows}]
    assert len(leaves) == 56
    assert sum(row[4] * row[5] for row in leaves) == pytest.approx(rating.score)
    assert [cell.data_type for row in workbook["Verdict"] for cell in row if cell.value == "=1+1"] == ["s"]


@pytest.mark.parametrize("preset", PRESET_KEYS)
def test_a_suggestion_s_link_gives_the_promised_score_and_saves_nothing(cast, get, preset):
    rating = builders.rating(cast, builders.published(cast, preset))
    offers = re.findall(r'>([\d.]+)</td>\s*<td class="num"><a href="([^"]+)"', get("detail", rating).content.decode())
    entries, stored = AuditEntry.objects.count(), Rating.objects.values().get()
    assert offers
    for score, link in (offers[0], offers[-1]):
        assert get.client.get(unescape(link)).context["score"] == score
    assert (AuditEntry.objects.count(), Rating.objects.values().get()) == (entries, stored)


@pytest.mark.parametrize(
    ("typed", "score"), [("18", "82.50"), ("１８％", "82.50"), ("−5", "37.50"), ("1,000", "87.50")]
)
def test_what_if_reads_a_value_as_people_type_it(cast, get, typed, score):
    assert get("what_if", approved(cast, small_version(cast)), i1=typed).context["score"] == score


@pytest.mark.parametrize(
    ("preset", "field", "texts"),
    [
        ("wu", "i1", ["nan", "inf", "1e400", "1,5", "x", "%", "1\x00"]),
        ("zhu", "i1", ["101", "-1", ","]),
        ("mou", "i1", ["3.2", "0 4"]),
        ("luo", "i1", ["1 2", "0 0 0 0 0", "1 -1 0 0 0"]),
    ],
)
def test_what_if_puts_an_error_by_its_field(cast, get, preset, field, texts):
    rating = builders.rating(cast, builders.published(cast, preset))
    for text in texts:
        page = get("what_if", rating, **{field: text})
        assert list(page.context["form"].errors) == [field], text
        assert "trial" not in page.context
