"""What each release stored must open in this one.

Each zip file here is the demo's made-up data, as `load_demo` and `backup` of that release wrote it. Never replace one.
"""

import json
import zipfile
from pathlib import Path

import pytest

from tests.site import Site

BACKUPS = sorted(Path(__file__).parent.glob("*.zip"))
OPEN_EVERYTHING = """
from django.test import Client
from django.urls import reverse
from scoring.models import accounts, batches, chains, enterprises, indexes, panels, ratings, validation, warnings
client = Client(HTTP_HOST="localhost")
client.force_login(accounts.User.objects.get(username="admin"), backend="django.contrib.auth.backends.ModelBackend")
pages = {
    "reports:detail": ratings.Rating.objects.filter(state__in=["approved", "submitted", "returned"]),
    "systems:detail": indexes.IndexVersion.objects.all(),
    "panels:workings": panels.Panel.objects.all(),
    "statements:overview": enterprises.Enterprise.objects.all(),
    "chains:detail": chains.Chain.objects.all(),
    "validation:detail": validation.Validation.objects.all(),
    "batches:detail": batches.Batch.objects.all(),
    "warnings:detail": warnings.EarlyWarning.objects.all(),
}
for route, rows in pages.items():
    statuses = {client.get(reverse(route, args=[row.pk])).status_code for row in rows}
    assert statuses == {200}, (route, statuses)
"""


def test_there_is_a_release_to_check():
    assert BACKUPS


@pytest.mark.processes
@pytest.mark.parametrize("backup", BACKUPS, ids=lambda path: path.stem)
def test_a_releases_data_migrates_replays_and_opens(tmp_path, backup):
    with zipfile.ZipFile(backup) as archive:
        stored = [json.loads(line) for line in archive.open("tables/scoring_rating.jsonl")]
    approved = sum(rating["state"] in ("approved", "superseded") for rating in stored)
    with Site(tmp_path) as site:
        site.manage("restore", backup)
        assert site.query("SELECT id, score, final_grade FROM scoring_rating ORDER BY id") == [
            (rating["id"], rating["score"], rating["final_grade"]) for rating in stored
        ]
        assert f"replayed: {approved}. Mismatches: 0." in site.manage("verify")
        site.python(OPEN_EVERYTHING)
