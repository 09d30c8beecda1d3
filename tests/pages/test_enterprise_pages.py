"""The pages for enterprises, supply chains and deals."""

import io
import re
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from creditweb.ui import exports, lists
from scoring.models.chains import Chain, Deal
from scoring.models.enterprises import Enterprise, EnterpriseImport
from scoring.models.indexes import MasterGrade
from scoring.services.borrowers import events
from scoring.services.borrowers.enterprise_import_plan import make_plan
from tests import builders


@pytest.fixture
def officer(cast, client_of):
    return client_of(cast.officer)


def listed(client, route="enterprises:list", **query):
    return [str(row.record) for row in client.get(reverse(route), query).context["table"].paginated_rows]


def workbook_of(response):
    return openpyxl.load_workbook(io.BytesIO(response.content))


def test_an_error_stands_by_its_field_and_keeps_what_was_typed(cast, officer):
    data = {"name": "Acme", "industry": "retail", "branch": cast.branch.pk, "owner": cast.officer.pk}
    data |= {"credit_code": "91350100m000100y44", "revenue": "１,200,000.5"}
    response = officer.post(reverse("enterprises:register"), data)
    assert list(response.context["form"].errors) == ["credit_code"]
    assert 'value="91350100m000100y44"' in response.text
    officer.post(reverse("enterprises:register"), {**data, "credit_code": "91350100m000100y43"})
    assert Enterprise.objects.get(credit_code="91350100M000100Y43").revenue == Decimal("1200000.5")


@pytest.mark.parametrize(
    ("route", "field"),
    [
        ("enterprises:edit", "staff"),
        ("deals:edit", "amount"),
        ("chains:edit", "name"),
        ("chains:edit_member", "trade_volume"),
    ],
)
def test_a_form_opened_before_another_edit_does_not_overwrite_it(cast, officer, route, field):
    deal = builders.deal(cast)
    rows = {"staff": deal.borrower, "amount": deal, "name": deal.chain, "trade_volume": deal.borrower.memberships.get()}
    url = reverse(route, args=[rows[field].pk])
    opened = officer.get(url)
    data = {each.name: each.value() for each in opened.context["form"] if each.value() is not None}
    data["seen"] = re.search(r'name="seen" value="(\w+)"', opened.text)[1]
    assert officer.post(url, {**data, field: 71}).status_code == 302
    refused = officer.post(url, {**data, field: 72})
    assert "has changed since you opened the form" in refused.text
    assert 'value="72"' in refused.text
    rows[field].refresh_from_db()
    assert int(getattr(rows[field], field)) == 71


@pytest.mark.parametrize("junk", ["", "NaN", "sNaN", "Infinity", "1e999999", "9" * 30, "\x00", "1,5"])
def test_junk_in_every_field_gets_field_errors(cast, officer, junk):
    deal = builders.deal(cast)
    for route, args in [
        ("enterprises:register", []),
        ("enterprises:record_event", [deal.borrower_id]),
        ("chains:create", []),
        ("chains:join", [deal.borrower_id]),
        ("deals:edit", [deal.pk]),
    ]:
        url = reverse(route, args=args)
        fields = [*officer.get(url).context["form"].fields, "core_search", "chain_search"]
        form = officer.post(url, dict.fromkeys(fields, junk)).context["form"]
        assert form.errors
        assert not form.non_field_errors()
    for route in ("enterprises:list", "chains:list", "deals:list"):
        query = dict.fromkeys(["q", "sort", "page", "branch", "grade", "region", "chain"], junk)
        assert officer.get(reverse(route), query).status_code == 200


@pytest.mark.parametrize("few_rows", [2, 900])
def test_the_list_filters_sorts_and_pages_within_the_branch(cast, officer, monkeypatch, few_rows):
    monkeypatch.setattr(lists, "_FEW_ROWS", few_rows)
    grades = MasterGrade.objects.in_bulk(field_name="name")
    builders.enterprise(cast, name="Unrated", branch=cast.sub_branch)
    builders.enterprise(cast, name="Best", grade=grades["AAA"], industry="retail", revenue=10_000)
    builders.enterprise(cast, name="Weak", grade=grades["B"], revenue=900)
    builders.enterprise(cast, name="Theirs", branch=cast.other_branch)
    assert listed(officer, sort="grade") == ["Best", "Weak", "Unrated"]
    assert listed(officer, sort="-grade") == ["Weak", "Best", "Unrated"]
    assert listed(officer, sort="-revenue") == ["Best", "Weak", "Unrated"]
    assert officer.get(reverse("enterprises:list"), {"sort": "-revenue", "export": "xlsx"}).status_code == 200
    assert listed(officer, industry="retail") == listed(officer, q="bes") == ["Best"]
    assert listed(officer, grade="null") == listed(officer, branch=cast.sub_branch.pk) == ["Unrated"]
    for _ in range(27):
        builders.enterprise(cast)
    assert len({*listed(officer, sort="industry"), *listed(officer, sort="industry", page=2)}) == 30


def test_the_number_of_queries_does_not_grow_with_the_rows(cast, officer):
    first, grade = builders.deal(cast), MasterGrade.objects.first()
    pinned = {
        reverse("enterprises:list"): 9,
        reverse("chains:list"): 7,
        reverse("deals:list"): 11,
        reverse("enterprises:choices", args=["core"]) + "?core_search=firm": 6,
    }
    details = [reverse("enterprises:detail", args=[first.borrower_id]), reverse("chains:detail", args=[first.chain_id])]

    def count(url):
        with CaptureQueriesContext(connection) as queries:
            assert officer.get(url).status_code == 200
        return len(queries)

    def grow():
        builders.deal(cast, first.borrower, builders.chain(cast, builders.enterprise(cast, grade=grade)), grade=grade)
        builders.deal(cast, builders.enterprise(cast, grade=grade), first.chain)
        builders.deal(cast, builders.enterprise(cast, grade=grade, branch=cast.other_branch), first.chain)
        events.record(
            actor=cast.officer,
            enterprise=first.borrower,
            kind="overdue",
            date=timezone.localdate(),
            amount=Deal.objects.count(),
        )

    grow()
    pinned |= {url: count(url) for url in details}
    for _ in range(4):
        grow()
    assert {url: count(url) for url in pinned} == pinned


def test_another_branchs_firms_show_name_and_grade_only(cast, officer):
    theirs = {"branch": cast.other_branch, "grade": MasterGrade.objects.get(name="CCC"), "region": "Secretville"}
    core, member = (builders.enterprise(cast, name=name, **theirs) for name in ("Western Core", "Western Member"))
    chain = builders.chain(cast, core, branch=cast.other_branch)
    builders.deal(cast, member, chain, amount=7_654_321)
    member.memberships.update(trade_volume=5_432_100)
    mine = builders.deal(cast, in_chain=chain)
    secrets = ["7,654,321", "8,654,321", "5,432,100", "Secretville", core.credit_code, member.credit_code]
    secrets += [f'"{reverse("enterprises:detail", args=[firm.pk])}"' for firm in (core, member)]
    for url in (
        reverse("chains:list"),
        reverse("deals:detail", args=[mine.pk]),
        reverse("enterprises:detail", args=[mine.borrower_id]),
        reverse("enterprises:choices", args=["core"]) + "?core_search=western",
        reverse("chains:detail", args=[chain.pk]),
    ):
        page = officer.get(url).text
        assert "Western Core" in page
        assert [secret for secret in secrets if secret in page] == []
    assert ("Western Member" in page, page.count(">CCC<"), "Exposure ¥1,000,000" in page) == (True, 3, True)
    export = workbook_of(officer.get(url, {"export": "xlsx"})).active
    assert [row[0] for row in export.values] == ["Enterprise", mine.borrower.name]


def test_another_branchs_core_is_chosen_by_its_name_not_by_its_id(cast, officer):
    core = builders.enterprise(cast, name="Western Core", branch=cast.other_branch)
    data = {"name": "Chain", "core": core.pk}
    assert "Western Core" not in officer.post(reverse("chains:create"), data).text
    officer.post(reverse("chains:create"), {**data, "core_search": "Western Core"})
    chain = Chain.objects.get(core=core)
    officer.post(reverse("chains:edit", args=[chain.pk]), {**data, "name": "Renamed"})
    assert Chain.objects.get().name == "Renamed"


def test_a_large_chain_draws_its_largest_members_and_escapes_their_names(cast, officer):
    chain = builders.chain(cast)
    for amount in range(1, 9):
        builders.deal(cast, builders.enterprise(cast, name=f"<b>{amount}", fictional=True), chain, amount=amount)
    picture = officer.get(reverse("chains:detail", args=[chain.pk])).context["picture"]
    assert [f"&lt;b&gt;{amount}" in picture for amount in range(1, 9)] == [False] * 2 + [True] * 6
    assert ("and 2 more" in picture, picture.count("Fictional")) == (True, 6)


def test_a_deals_page_keeps_its_grade_apart_and_warns_when_it_has_expired(cast, officer):
    deal = builders.deal(cast)
    rating = builders.rating(cast, builders.published(cast, "luo"), deal, valid_until=date(2020, 1, 31))
    page = officer.get(reverse("deals:detail", args=[deal.pk])).text
    assert f'Deal grade<strong><span class="grade grade-{rating.grade.band}">{rating.grade}<' in page
    assert "Borrower's grade<strong>Not rated" in page
    assert "valid until 2020-01-31" in page


def test_a_deals_shares_are_typed_and_shown_as_percent(cast, officer):
    other = builders.deal(cast)
    data = {"reference": "R", "chain": other.chain_id, "kind": "receivables", "amount": "500", "term_months": 6}
    data |= {"starts_on": "2026-01-01", "support": "guarantee", "guarantee_share": "80%", "bad_debt_rate": "1.25"}
    officer.post(reverse("deals:create", args=[other.borrower_id]), data)
    deal = Deal.objects.get(reference="R")
    assert (deal.guarantee_share, deal.bad_debt_rate) == (Decimal("0.8"), Decimal("0.0125"))
    page = officer.get(reverse("deals:edit", args=[deal.pk])).text
    assert 'name="guarantee_share" value="80"' in page
    assert listed(officer, "deals:list", q=other.reference.lower()) == [other.reference]
    assert listed(officer, "deals:list", q=deal.borrower.credit_code) == ["R", other.reference]
    assert listed(officer, "deals:list", q="r", chain=deal.chain_id, state="closed") == []
    assert len(list(workbook_of(officer.get(reverse("deals:list"), {"export": "xlsx"})).active.values)) == 3


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_an_export_stays_text_and_imports_again_unchanged(cast, officer, language):
    for name in ("=1+1", "+86", "-x", "@A1"):
        builders.enterprise(cast, name=name, revenue=Decimal("1234567.89"), staff=0, branch=cast.sub_branch)
    builders.enterprise(cast, name="Acme GmbH", credit_code=None, foreign=True, fictional=True)
    builders.enterprise(cast, branch=cast.other_branch)
    response = officer.get(reverse("enterprises:list"), {"export": "xlsx"}, headers={"Accept-Language": language})
    assert [(cell.value, cell.data_type) for cell in workbook_of(response).active["A"][2:]] == [
        (name, "s") for name in ("@A1", "-x", "+86", "=1+1")
    ]
    plan = make_plan(cast.officer, response.content)
    assert (plan.unchanged, plan.new, plan.changed, plan.faults, plan.ignored_columns) == (5, [], [], [], [])


def test_an_export_past_the_limit_names_it(cast, officer, monkeypatch):
    monkeypatch.setattr(exports, "MAX_TABLE_ROWS", 1)
    builders.deal(cast)
    assert "at most 1 rows" in officer.get(reverse("enterprises:list"), {"export": "xlsx"}, follow=True).text


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_the_template_filled_from_its_own_lists_is_previewed_and_imported(cast, officer, language):
    workbook = workbook_of(officer.get(reverse("enterprises:import_template"), headers={"Accept-Language": language}))
    sheet, _guide, choices = workbook.worksheets
    sheet.append(["Acme GmbH", None, None, choices["C2"].value, choices["A3"].value, None, choices["B3"].value])
    workbook.save(saved := io.BytesIO())
    url = officer.post(reverse("enterprises:import"), {"file": SimpleUploadedFile("a.xlsx", saved.getvalue())}).url
    builders.run_jobs()
    assert "East harbour" in officer.get(url).text
    officer.post(reverse("enterprises:import_confirm", args=[EnterpriseImport.objects.get().pk]))
    builders.run_jobs()
    assert "The file is imported." in officer.get(url).text
    assert Enterprise.objects.values_list("industry", "branch").get() == ("industry", cast.sub_branch.pk)
