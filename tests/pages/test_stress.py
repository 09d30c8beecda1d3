from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from scoring.files.tables import read_tables
from scoring.models.enterprises import Enterprise
from scoring.models.jobs import Job
from scoring.services import jobs
from scoring.services.book import stress
from tests import builders
from tests.rating_steps import approved, small_system, small_version

URL = reverse("book:stress")


@pytest.fixture
def margins(cast):
    """A fifth off the margin takes a tenth off these scores: 75 to 67.5, 79 to 71.1, and 51 to 45.9."""
    version = small_version(cast)
    for name, score, industry in [("Near", 75, "retail"), ("Safe", 79, "retail"), ("Mill", 51, "industry")]:
        firm = builders.enterprise(cast, name=name, industry=industry)
        approved(cast, version, firm, score=score)
        builders.deal(cast, firm, amount=score)
    return {"indicator": f"system:{version.system_id}:M", "percent": "20"}


def moves(response):
    return [
        (str(row[1]), row[0].before, row[0].after, round(row[0].score_after, 6)) for row in response.context["rows"]
    ]


def test_a_worse_indicator_moves_those_near_a_boundary_and_writes_nothing(cast, client_of, margins):
    client = client_of(cast.officer)
    with CaptureQueriesContext(connection) as queries:
        everywhere = client.get(URL, margins)
    assert [
        query["sql"] for query in queries if not query["sql"].startswith("SELECT") and "scoring_" in query["sql"]
    ] == []
    assert moves(everywhere) == [("Near", "A", "BBB", 67.5), ("Mill", "BB", "B", 45.9)]
    outcome = client.get(URL, {**margins, "industry": "retail"}).context["outcome"]
    assert (outcome.tested, outcome.exposure_moved, outcome.exposure) == (2, 75, 154)
    assert client_of(cast.other_officer).get(URL, margins).context["outcome"].tested == 0
    sheet = read_tables(client.get(URL, {**margins, "export": "xlsx"}).content)[0]
    assert [(row[0], row[4], row[7]) for row in sheet.rows[1:]] == [("Near", "BBB", 75), ("Mill", "B", 51)]


def test_a_large_test_runs_in_the_background_for_its_owner_and_is_forgotten(cast, client_of, margins, monkeypatch):
    client = client_of(cast.officer)
    expected = moves(client.get(URL, margins))
    monkeypatch.setattr(stress, "INLINE_LIMIT", 2)
    monkeypatch.setattr(stress, "_BLOCK", 2)
    offer = client.get(URL, margins)
    assert "Start the test" in offer.text
    address = offer.wsgi_request.get_full_path()
    result = client.post(address).url
    assert client.post(address).url == result
    builders.run_jobs()
    assert moves(client.get(result)) == expected
    assert "Near" not in client_of(cast.approver).get(result).text
    assert "Near" not in client.get(result.replace("percent=20", "percent=30")).text
    Job.objects.update(ended_at=timezone.now() - timedelta(hours=25))
    jobs.queue_daily_jobs()
    builders.run_jobs()
    assert "Start the test" in client.get(result).text


def test_a_kept_result_does_not_show_a_borrower_that_has_left_the_branch(cast, client_of, margins, monkeypatch):
    monkeypatch.setattr(stress, "INLINE_LIMIT", 0)
    client = client_of(cast.officer)
    result = client.post(URL, query_params=margins).url
    builders.run_jobs()
    assert "Near" in client.get(result).text
    Enterprise.objects.filter(name="Near").update(branch=cast.other_branch)
    page = client.get(result).text
    assert "Near" not in page and "Start the test" in page


def test_a_core_s_fall_moves_the_deals_that_count_its_grade(cast, client_of):
    """The score is half of the owner's 80, plus half of 100 less 10 for each notch of the core's."""
    leaves = [
        {"code": "C", "name": "Core", "levels": [0, 10], "source": {"kind": "deal", "key": "core_grade"}},
        {"code": "O", "name": "Owner"},
    ]
    tree = {"code": "T", "name": "Total", "weights": [0.5, 0.5], "children": leaves}
    by_core = builders.published(cast, "", small_system(tree=tree, subject="deal"))
    chain = builders.chain(cast, builders.enterprise(cast, name="Core"))
    client = client_of(cast.officer)

    def fall(notches):
        return client.get(URL, {"core": chain.core_id, "notches": notches})

    assert "has no grade to fall from" in fall(2).text
    approved(cast, small_version(cast), chain.core, score=85)
    deal, blind, _unrated = (builders.deal(cast, builders.enterprise(cast, name=name), chain) for name in "XYZ")
    approved(cast, by_core, deal.borrower, deal=deal, typed={"O": {"scores": [80]}})
    approved(cast, small_version(cast, subject="deal"), blind.borrower, deal=blind)
    assert (moves(fall(1)), moves(fall(2)), moves(fall(30))) == ([], [("X", "AA", "A", 75)], [("X", "AA", "B", 40)])
    outcome = fall(2).context["outcome"]
    assert str(outcome.title) == "If Core fell from AA to BBB"
    assert (outcome.tested, outcome.untouched, outcome.unrated_deals, outcome.exposure_moved) == (1, 1, 1, 1_000_000)
    outsider = client_of(cast.other_officer).get(URL, {"core": chain.core_id, "notches": 2})
    assert "core" in outsider.context["core_form"].errors


@pytest.mark.parametrize("percent", ["nan", "inf", "-5", "1e30", "", "2\x00"])
def test_a_bad_percentage_gets_an_error_by_its_field(cast, client_of, percent):
    response = client_of(cast.officer).get(URL, {"indicator": "x", "percent": percent})
    assert response.context["indicator_form"].errors.keys() == {"indicator", "percent"}
