import pytest
from django.db import connection
from django.urls import reverse

from scoring.services.operations import verification
from tests import builders


@pytest.mark.parametrize(
    ("tampering", "words"),
    [
        ("score = score + 0.001", "now give"),
        ("model_grade = 'AAA'", "now give"),
        ("final_grade = 'AAA'", "no override"),
        ("coverage = 0.5", "workings"),
        ("inputs = '{}'", "nothing to rate"),
    ],
)
def test_a_rating_changed_in_the_database_is_reported(cast, client_of, tampering, words):
    version = builders.published(cast)
    builders.rating(cast, version)
    changed = builders.rating(cast, version)
    assert verification.verify().mismatches == {}
    with connection.cursor() as cursor:
        cursor.execute(f"UPDATE scoring_rating SET {tampering} WHERE id = %s", [changed.pk])

    admin = client_of(cast.admin)
    admin.post(reverse("operations:verify"))
    builders.run_jobs()
    page = admin.get(reverse("operations:overview")).text
    assert "Ratings replayed: 2. Mismatches: 1." in page
    assert f"#{changed.pk}</a>" in page
    assert words in page
