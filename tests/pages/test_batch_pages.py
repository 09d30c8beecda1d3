import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from scoring.files.tables import read_tables
from scoring.models.batches import Batch
from scoring.models.enterprises import Enterprise
from scoring.services import batches
from scoring.services.grading import approvals
from tests import builders
from tests.batching import done, from_table, rated, started
from tests.rating_steps import approved, days_ago, drafted, small_version
from tests.tokens import TokenClient


@pytest.fixture
def version(cast):
    return small_version(cast)


@pytest.fixture
def officer(cast, client_of):
    return client_of(cast.officer)


@pytest.fixture
def batch(cast, version):
    """Steady stays at A, Rising goes from A to AAA, and the third row has a bad cell."""
    firms = [
        approved(cast, version, builders.enterprise(cast, name=name)).enterprise
        for name in ("Steady", "Rising", "=Odd")
    ]
    rows = [[firm.credit_code, *cells] for firm, cells in zip(firms, [("", ""), (0.2, 100), ("<b>", "")], strict=True)]
    return from_table(cast, version, ["Credit code", "M", "O"], *rows)


def url(name, *arguments):
    return reverse(f"batches:{name}", args=arguments)


def test_the_page_shows_the_distribution_and_who_moved(officer, batch):
    page = officer.get(url("detail", batch.pk), {"movement": "up"})
    assert [(line.grade.name, line.before, line.after) for line in page.context["distribution"]] == [
        ("AAA", 0, 1),
        ("A", 2, 1),
    ]
    assert {key: count for key, _label, count in page.context["moves"]} == {"same": 1, "up": 1, "down": 0, "first": 0}
    assert "Rising" in page.text and "Steady" not in page.text and "Submit drafts (1)" in page.text
    [sheet] = read_tables(officer.get(url("detail", batch.pk), {"export": "xlsx"}).content)
    assert [(row[1], *row[4:7]) for row in sheet.rows[1:]] == [
        ("Steady", "A", "A", "Unchanged"),
        ("Rising", "A", "AAA", "Upgraded"),
    ]


def test_rows_left_out_are_listed_and_exported_as_text(officer, batch):
    address = url("left_out", batch.pk, batch.steps.get().pk)
    assert "“&lt;b&gt;” is not a number" in officer.get(address).text
    [row] = read_tables(officer.get(address, {"export": "xlsx"}).content)[0].rows[1:]
    assert (row[0], row[2], row[-1]) == (4, "=Odd", "Cell B4, column “M”: “<b>” is not a number.")


def test_a_left_out_borrower_that_moved_to_another_branch_is_no_longer_named(cast, client_of, officer, batch):
    Enterprise.objects.filter(name="=Odd").update(branch=cast.other_branch)
    address = url("left_out", batch.pk, batch.steps.get().pk)
    assert "=Odd" not in officer.get(address).text and "=Odd" in client_of(cast.admin).get(address).text
    assert len(read_tables(officer.get(address, {"export": "xlsx"}).content)[0].rows) == 1
    assert TokenClient(cast.officer).read(f"/batches/{batch.pk}/faults")["items"] == []


def test_a_batch_takes_one_line_of_the_home_page_and_hides_no_other_work(cast, client_of, officer, version, batch):
    def queue(client, name):
        page = client.get(reverse("home"))
        assert url("detail", batch.pk) in page.text
        return [page.context[name][part] for part in ("rows", "batches", "count")]

    single = drafted(cast, version)
    assert queue(officer, "drafts") == [[single], [(batch, 2)], 3]
    done(batches.submit_all, cast.officer, batch)
    assert queue(client_of(cast.approver), "waiting") == [[], [(batch, 2)], 2]
    returned = approvals.send_back(actor=cast.approver, rating=batch.ratings.first(), revision=None, reason="Check")
    assert officer.get(reverse("home")).context["drafts"]["rows"] == [returned, single]
    # An approver below the batch's branch cannot open it, and decides its ratings singly.
    Batch.objects.update(branch=cast.head_office)
    assert client_of(cast.approver).get(reverse("home")).context["waiting"]["rows"] == [
        batch.ratings.get(state="submitted")
    ]


def test_a_drafts_report_and_entry_page_say_where_each_value_came_from(officer, batch):
    draft = batch.ratings.get(enterprise__name="Rising")
    for route in ("reports:detail", "ratings:edit"):
        text = officer.get(reverse(route, args=[draft.pk])).text
        assert "From row 3 of the table “values.csv”." in text and "Carried from rating no." in text
    officer.post(reverse("ratings:submit", args=[draft.pk]), {"revision": 0})
    assert batch.ratings.get(state="submitted") == draft


def test_a_borrower_that_moved_to_another_branch_leaves_the_page(cast, officer, batch):
    Enterprise.objects.filter(name="Rising").update(branch=cast.other_branch)
    page = officer.get(url("detail", batch.pk))
    assert "Rising" not in page.text and page.context["total"] == 1


def test_a_bulk_button_acts_on_the_selection_that_was_shown(officer, batch):
    for data, words in [({"expected": 1}, "now holds 2"), ({"expected": 2, "grade": "\x00"}, "could not be read")]:
        assert words in officer.post(url("submit", batch.pk), data, follow=True).text
    officer.post(url("submit", batch.pk), {"expected": 1, "movement": "same"})
    builders.run_jobs()
    assert batch.ratings.get(state="submitted").enterprise.name == "Steady"


def test_a_filled_template_starts_a_batch(cast, officer, version):
    shop = approved(cast, version, builders.enterprise(cast, industry="retail")).enterprise
    builders.enterprise(cast)
    data = {"version": version.pk, "industry": "retail", "as_of": days_ago(0), "source": "table"}
    assert "Enterprises that match: 1" in officer.get(url("count"), data).text
    template = officer.post(url("template"), data).content
    assert [row[:2] for row in read_tables(template)[0].rows[1:]] == [[shop.credit_code, shop.name]]
    assert list(officer.post(url("start"), data).context["form"].errors) == ["table"]
    refused = officer.post(url("start"), {**data, "table": SimpleUploadedFile("t.xlsx", template)})
    assert list(refused.context["form"].errors) == ["reason"]
    officer.post(url("start"), {**data, "table": SimpleUploadedFile("t.xlsx", template), "reason": "Survey"})
    builders.run_jobs()
    assert Batch.objects.get().ratings.get().enterprise == shop
    assert officer.get(url("table", Batch.objects.get().pk)).content == template


def test_progress_is_shown_until_the_batch_is_cancelled(cast, officer, version):
    approved(cast, version)
    batch = started(cast, version)
    assert "The job is waiting" in officer.get(url("progress", batch.pk)).text
    assert "Still to do: 1" in officer.post(url("cancel", batch.pk), follow=True).text
    assert officer.get(url("progress", batch.pk)).headers["HX-Refresh"] == "true"
    assert "Running" in officer.post(url("resume", batch.pk), follow=True).text


def test_the_pages_queries_do_not_grow_with_the_data(cast, officer, version):
    def queries(more):
        for _ in range(more):
            approved(cast, version)
            builders.enterprise(cast)
            batch = rated(cast, version, another=True)
        done(batches.submit_all, cast.officer, batch)
        addresses = [url("list"), url("detail", batch.pk), url("left_out", batch.pk, batch.steps.first().pk)]
        officer.get(addresses[1])
        with CaptureQueriesContext(connection) as captured:
            assert [officer.get(address).status_code for address in addresses] == [200] * 3
        return len(captured)

    assert queries(1) == queries(3)
