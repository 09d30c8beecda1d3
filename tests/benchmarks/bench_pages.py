"""The pages that read the loan book, at 100,000 enterprises and 1,000,000 ratings, through the whole request.

Each is asked for by an officer of a branch, who sees a fifth of the book, and by one of the head office.
"""

import time
from collections.abc import Iterator

from django.db import connection
from django.urls import reverse
from django.utils import timezone

from scoring.models.chains import Deal
from scoring.models.indexes import MasterGrade
from scoring.services import jobs
from scoring.services.book import causes, scenarios, stress
from scoring.services.borrowers import events
from tests import builders

from . import api_reads
from .book import build
from .figures import Figure, p95_ms

DATABASE = "postgres"
REQUESTS = 20
_AUDIT = """
    INSERT INTO scoring_auditentry (at, actor_id, actor_name, action, target_type, target_id, target_name, after)
    SELECT r.submitted_at, u.id, u.username, 'rating.submitted', 'rating', r.id, e.name || ' #' || r.id,
        jsonb_build_object('state', 'submitted', 'score', r.score, 'model_grade', r.model_grade)
    FROM scoring_rating r JOIN scoring_enterprise e ON e.id = r.enterprise_id JOIN scoring_user u ON u.id = e.owner_id
    ORDER BY r.id
"""


def add_warnings_and_audit(head_officer):
    """An audit entry for each rating; warnings for every rating that is due, and for twenty cores' defaults."""
    with connection.cursor() as cursor:
        cursor.execute(_AUDIT)
        jobs.run(jobs.Job.objects.create(kind=causes.DAILY_JOB).pk)
        for deal in Deal.objects.order_by("-chain").distinct("chain")[:20]:
            events.record(actor=head_officer, enterprise=deal.chain.core, kind="default", date=timezone.localdate())
        cursor.execute("VACUUM ANALYZE")
        # Or the building of the book would still be going to disk while the pages are timed.
        cursor.execute("CHECKPOINT")


def sample_deal(user):
    return Deal.objects.visible_to(user).open().exclude(borrower__grade__band="default").order_by("chain", "pk")[0]


def addresses(user):
    """By name: the address, and the target in milliseconds."""
    deal, today = sample_deal(user), timezone.localdate()
    firms, deals, ratings, warnings, dashboard, moves = (
        reverse(name)
        for name in ("enterprises:list", "deals:list", "ratings:list", "warnings:list", "book:dashboard", "book:moves")
    )
    grade, code = MasterGrade.objects.get(name="A").pk, deal.borrower.credit_code[-9:]
    lists = {
        "Home": reverse("home"),
        "Enterprises": firms,
        "Enterprises by name, page 400": f"{firms}?sort=name&page=400",
        "Enterprises by revenue, last page": f"{firms}?sort=-revenue&page=4000",
        "Enterprises by grade": f"{firms}?sort=grade",
        "Enterprises, a common word": f"{firms}?q=有限公司",
        "Enterprises, part of a code": f"{firms}?q={code}",
        "Choosing a core enterprise": reverse("enterprises:choices", args=["core"]) + "?core_search=4321有",
        "Enterprise page": reverse("enterprises:detail", args=[deal.borrower_id]),
        "Chains": reverse("chains:list"),
        "Chain page": reverse("chains:detail", args=[deal.chain_id]),
        "Deals": deals,
        "Deals by borrower": f"{deals}?sort=borrower",
        "Deals, a search": f"{deals}?q=华东",
        "Deal page": reverse("deals:detail", args=[deal.pk]),
        "Ratings": ratings,
        "Ratings by date": f"{ratings}?sort=-as_of",
        "Ratings by grade": f"{ratings}?sort=grade",
        "Ratings by expiry": f"{ratings}?sort=valid_until",
        "Ratings due": f"{ratings}?expiry=30",
        "Ratings waiting": f"{ratings}?state=submitted",
        "Ratings of one grade and industry": f"{ratings}?grade={grade}&industry=retail",
        "Ratings, a common word": f"{ratings}?q=有限公司",
        "Ratings, part of a code": f"{ratings}?q={code}",
        "Ratings with their history": f"{ratings}?state=all",
        "Ratings with their history, by date": f"{ratings}?state=all&sort=-as_of",
        "Ratings with their history, a search": f"{ratings}?state=all&q=华东",
        "Report": reverse("reports:detail", args=[deal.borrower.current_rating_id]),
        "Warnings": warnings,
        "Warnings by exposure": f"{warnings}?sort=-exposure",
        "Warnings, a search": f"{warnings}?q=华东",
        "Core enterprises by exposure": reverse("book:concentration"),
        "A cell of the migration matrix": f"{moves}?was={grade}&now={grade}",
    }
    past = f"since={today.year - 3}-12-31&until={today.year - 1}-12-31"
    dashboards = {
        "Dashboard": dashboard,
        "Dashboard, one industry": f"{dashboard}?industry=retail",
        "Dashboard, one chain": f"{dashboard}?chain={deal.chain_id}",
        "Dashboard, two past dates": f"{dashboard}?{past}",
    }
    return {name: (url, limit) for group, limit in ((lists, 200), (dashboards, 500)) for name, url in group.items()}


def audit_addresses():
    log = reverse("audit:list")
    queries = {"": "", ", one action": "action=event.recorded", ", a search": "q=4321有"}
    return {f"Audit log{name}": (f"{log}?{query}", 200) for name, query in queries.items()}


def measure(client, who, pages):
    def get(url):
        assert client.get(url).status_code == 200, url

    for name, (url, limit) in pages.items():
        yield Figure(f"{name}: {who}, p95", p95_ms(lambda url=url: get(url), REQUESTS), limit, "ms")


def run() -> Iterator[Figure]:
    book = build()
    add_warnings_and_audit(book.officer)
    for who, user in (("branch", book.cast.officer), ("head office", book.officer)):
        yield from measure(builders.signed_in(user), who, addresses(user))
    yield from measure(builders.signed_in(book.cast.admin), "admin", audit_addresses())
    api_reads.add_changes()
    yield from api_reads.figures(book.cast.officer, book.officer)
    start = time.perf_counter()
    tested = stress.run(book.officer, scenarios.Worsening("ratio:debt_ratio", 20)).tested
    yield Figure(f"Stress test of {tested:,} ratings, as a job", time.perf_counter() - start, 30, "s")
