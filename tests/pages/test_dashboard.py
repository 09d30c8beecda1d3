import html
import re
from datetime import datetime, time
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from creditweb.officers.book import shortlists
from creditweb.ui.lists import all_rows
from scoring.files.tables import read_tables
from scoring.models.ratings import Rating
from scoring.models.warnings import EarlyWarning
from scoring.services.borrowers import events
from tests import builders
from tests.rating_steps import approved, days_ago, small_version, submitted

URL = reverse("book:dashboard")
FIGURE = re.compile(r'<a[^>]* href="([^"]+)" data-(count|amount)>(?:[^<]*<strong>)?¥?([\d,]+)<')


def rate_on(cast, version, firm, ago, score):
    """Approved at noon that many days ago."""
    rating = approved(cast, version, firm, score=score, ago=ago)
    noon = timezone.make_aware(datetime.combine(days_ago(ago), time(12)))
    Rating.objects.filter(superseded_at=rating.decided_at, enterprise=firm).advance(superseded_at=noon)
    Rating.objects.filter(pk=rating.pk).advance(decided_at=noon)


def record(firm, kind, ago):
    events.record(actor=firm.owner, enterprise=firm, kind=kind, date=days_ago(ago))


@pytest.fixture
def book(cast):
    version, of_deals = small_version(cast), small_version(cast, subject="deal")
    far = {"branch": cast.other_branch, "owner": cast.other_officer}
    near = builders.chain(cast, builders.enterprise(cast, name="Near core"))
    remote = builders.chain(cast, builders.enterprise(cast, name="Far core", **far), branch=cast.other_branch)
    steady, fell, cured, failed, new = (
        builders.enterprise(cast, name="Steady", industry="retail"),
        builders.enterprise(cast, name="Fell", branch=cast.sub_branch),
        builders.enterprise(cast, name="Cured", industry="retail", branch=cast.sub_branch),
        builders.enterprise(cast, name="Failed"),
        builders.enterprise(cast, name="New"),
    )
    for firm, ago, score in [(steady, 400, 75), (fell, 500, 75), (fell, 350, 55), (cured, 380, 85), (new, 20, 95)]:
        rate_on(cast, version, firm, ago, score)
    record(cured, "default", 200), record(cured, "cure", 100), record(failed, "default", 600)
    for firm, chain, amount in [(steady, near, 100), (steady, remote, 20), (fell, near, 3), (failed, remote, 4000)]:
        deal = builders.deal(cast, firm, chain, amount=amount)
        if firm == steady:
            approved(cast, of_deals, firm, deal=deal, score=95, ago=360)
    builders.deal(cast, new, near, amount=50_000, closed_on=days_ago(1))
    builders.deal(cast, builders.enterprise(cast, **far), near, amount=600_000)
    submitted(cast, version, cured)
    return near, remote


def test_the_figures_are_those_of_the_user_s_branches(cast, client_of, book):
    page = client_of(cast.officer).get(URL)
    shown = page.context
    totals = [shown[name] for name in ("enterprises", "warnings", "waiting", "due", "expired")]
    assert (totals, shown["lending"].exposure) == ([6, 2, 1, 5, 2], 4123)
    assert {
        str(row.grade): (row.enterprises, row.by_borrower.exposure, row.by_deal.exposure)
        for row in shown["grades"]
        if row.enterprises
    } == {
        "AAA": (1, 0, 120),
        "AA": (1, 0, 0),
        "A": (1, 120, 0),
        "BB": (1, 3, 0),
        "D": (1, 4000, 0),
        "None": (1, 0, 4003),
    }
    assert [(str(core), row.exposure) for core, row in shown["cores"]] == [("Far core", 4020), ("Near core", 103)]
    far_core = book[1].core
    assert reverse("enterprises:detail", args=[far_core.pk]) not in page.text
    assert far_core.credit_code not in page.text


@pytest.mark.parametrize(
    ("since", "until", "expected"),
    [
        (365, 0, {("A", "A"), ("A", "BB"), ("AA", "D"), ("D", "D"), ("None", "AAA")}),
        (365, 351, [("A", "A"), ("A", "A"), ("AA", "AA"), ("D", "D")]),
        (350, 150, {("A", "A"), ("BB", "BB"), ("AA", "D"), ("D", "D")}),
        (200, 50, {("A", "A"), ("BB", "BB"), ("D", "AA"), ("D", "D")}),
    ],
)
def test_migration_follows_approvals_and_counts_a_default_that_was_cured(cast, client_of, book, since, until, expected):
    matrix = client_of(cast.officer).get(URL, {"since": days_ago(since), "until": days_ago(until)}).context["matrix"]
    moves = [(str(row.grade), str(cell.grade)) for row in matrix.rows for cell in row.cells for _ in range(cell.count)]
    assert sorted(moves) == sorted(expected)


def test_every_figure_leads_to_a_list_of_just_its_rows_which_exports(cast, client_of, book):
    for user, filters in [
        (cast.officer, {}),
        (cast.admin, {"chain": book[0].pk}),
        (cast.approver, {"branch": cast.sub_branch.pk, "industry": "retail", "until": days_ago(30)}),
    ]:
        client = client_of(user)
        figures = FIGURE.findall(client.get(URL, filters).text)
        assert len(figures) >= 9
        for link, measure, written in figures:
            address, figure = html.unescape(link), Decimal(written.replace(",", ""))
            rows = all_rows(client.get(address).context["table"])
            assert (rows.count() if measure == "count" else sum(deal.amount for deal in rows)) == figure, address
            if user == cast.approver:
                assert len(read_tables(client.get(f"{address}&export=xlsx").content)[0].rows) == 1 + rows.count()


def test_the_dashboard_and_its_cores_export(cast, client_of, book):
    client = client_of(cast.officer)
    grades, cores, matrix = read_tables(client.get(URL, {"export": "xlsx"}).content)
    assert (grades.rows[3], matrix.rows[2][0], matrix.rows[2][-1]) == (["A", 1, 2, 120, 0, 0], "A", 2)
    [alone] = read_tables(client.get(reverse("book:concentration"), {"export": "xlsx"}).content)
    assert alone.rows == cores.rows
    assert cores.rows[1][:4] == ["Far core", None, 2, 4020]


def test_a_bad_filter_gets_an_error_and_no_figures(cast, client_of):
    client, hidden = client_of(cast.other_officer), builders.chain(cast, name="Secret")
    for field, value, missing in [
        ("branch", cast.branch.pk, "grades"),
        ("chain", hidden.pk, "grades"),
        ("chain", "1\x00", "grades"),
        ("since", days_ago(0), "matrix"),
        ("until", "9999-12-31", "matrix"),
        ("since", "soon", "matrix"),
    ]:
        page = client.get(URL, {field: value})
        assert (list(page.context["form"].errors), page.context.get(missing)) == ([field], None)
        assert "Secret" not in page.text
        assert "table" not in client.get(reverse("book:moves"), {field: value}).context


def test_many_chains_are_offered_through_a_search(cast, client_of, monkeypatch):
    monkeypatch.setattr(shortlists, "SHOWN", 1)
    builders.chain(cast, name="Apples")
    pears, client = builders.chain(cast, name="Pears"), client_of(cast.officer)
    assert "Pears" not in client.get(URL).text
    chosen = f'<option value="{pears.pk}" selected>Pears'
    assert chosen in client.get(reverse("book:choices", args=["chain"]), {"find": "pea"}).text
    assert chosen in client.get(URL, {"chain": pears.pk}).text


def test_warnings_show_where_they_matter_and_are_closed_from_their_page(cast, client_of):
    deal, client = builders.deal(cast), client_of(cast.officer)
    record(deal.borrower, "overdue", 0)
    warning = EarlyWarning.objects.get()
    address = reverse("warnings:detail", args=[warning.pk])
    pages = [
        reverse("home"),
        reverse("warnings:list"),
        reverse("deals:detail", args=[deal.pk]),
        reverse("enterprises:detail", args=[deal.borrower_id]),
    ]
    assert all(address in client.get(page).text for page in pages)
    assert address in client_of(cast.approver).get(pages[0]).text
    assert not any(address in client_of(cast.other_officer).get(page).text for page in pages[:2])
    assert "note" in client.post(f"{address}close/", {"note": " "}).context["note_form"].errors
    client.post(f"{address}close/", {"note": "Paid <today>"})
    assert not any(address in client.get(page).text for page in pages)
    assert address in client.get(pages[1], {"state": "closed", "q": deal.borrower.name}).text
    assert "Paid &lt;today&gt;" in client.get(address).text
    late = client.post(f"{address}close/", {"note": "My own words"})
    assert "already been closed" in late.text
    assert "My own words" in late.text


def test_the_number_of_queries_does_not_grow_with_the_book(cast, client_of):
    version, client = small_version(cast), client_of(cast.officer)
    pinned = {"home": 11, "book:dashboard": 16, "book:moves": 11, "book:concentration": 9}
    pinned |= {"warnings:list": 10, "ratings:list": 13}
    for _ in range(2):
        deal = builders.deal(cast)
        approved(cast, version, deal.borrower, ago=360), record(deal.chain.core, "default", 1)
        counts = {}
        for name in pinned:
            with CaptureQueriesContext(connection) as queries:
                client.get(reverse(name))
            counts[name] = len(queries)
        assert counts == pinned
