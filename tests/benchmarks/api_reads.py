"""The API's reads through the whole request. `bench_pages` measures them on its book."""

from datetime import timedelta

from django.db import connection
from django.utils import timezone

from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from tests.tokens import TokenClient

from .figures import Figure, p95_ms

REQUESTS = 20
_CHANGES = """
    INSERT INTO scoring_gradechange (enterprise_id, deal_id, rating_id, grade_id, position, at)
    SELECT enterprise_id, deal_id, id, grade_id, row_number() OVER (ORDER BY decided_at, id), decided_at
    FROM scoring_rating WHERE state IN ('approved', 'superseded') ORDER BY decided_at, id
"""


def add_changes():
    """One for each approval, as years of use would leave."""
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM scoring_gradechange")
        cursor.execute(_CHANGES)
        cursor.execute("VACUUM ANALYZE scoring_gradechange")


def reads(user):
    deal = Deal.objects.visible_to(user).exclude(borrower__current_rating=None).latest("pk")
    firm, lately = deal.borrower, (timezone.now() - timedelta(days=30)).isoformat()
    return {
        "enterprises": ("/enterprises", {}),
        "enterprises, a late page": ("/enterprises", {"cursor": Enterprise.objects.count() * 9 // 10}),
        "enterprises, a common word": ("/enterprises", {"q": "有限公司"}),
        "enterprises, part of a code": ("/enterprises", {"q": firm.credit_code[-9:]}),
        "enterprises, by credit code": ("/enterprises", {"credit_code": firm.credit_code}),
        "enterprises, in default": ("/enterprises", {"grade": "D"}),
        "an enterprise": (f"/enterprises/{firm.pk}", {}),
        "its statements": (f"/enterprises/{firm.pk}/statements", {}),
        "its history": (f"/enterprises/{firm.pk}/ratings", {}),
        "chains": ("/chains", {}),
        "deals": ("/deals", {}),
        "deals, by reference": ("/deals", {"reference": deal.reference}),
        "ratings": ("/ratings", {}),
        **{f"ratings, {state}": ("/ratings", {"state": state}) for state in ("approved", "submitted", "returned")},
        "a rating": (f"/ratings/{firm.current_rating_id}", {}),
        "changes, from a cursor": ("/ratings/changes", {"cursor": 500_000}),
        "changes, since a time": ("/ratings/changes", {"since": lately}),
    }


def figures(branch_officer, head_officer):
    for who, user in (("branch", branch_officer), ("head office", head_officer)):
        api = TokenClient(user)
        for name, (path, query) in reads(user).items():
            p95 = p95_ms(lambda api=api, path=path, query=query: api.read(path, **query), REQUESTS)
            yield Figure(f"API, {name}: {who}, p95", p95, 200, "ms")
