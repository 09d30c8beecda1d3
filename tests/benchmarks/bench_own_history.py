"""A back-test on the bank's own history: a million made-up ratings of 100,000 borrowers."""

import resource
import time
from collections.abc import Iterator
from datetime import UTC, date, datetime

from django.db import connection, transaction

from scoring.models.enterprises import CreditEvent, Enterprise
from scoring.models.ratings import Rating
from scoring.services import jobs
from scoring.services.systems import validation
from tests import builders
from tests.benchmarks.figures import Figure

DATABASE = "sqlite"
BORROWERS, YEARS = 100_000, 10


def run() -> Iterator[Figure]:
    cast = builders.Cast()
    version = builders.published(cast)
    _fill(cast, version)
    record = validation.start(actor=cast.admin, kind="backtest", version=version, source="ratings", horizon_months=12)
    started = time.perf_counter()
    jobs.run(record.job_id)
    seconds = time.perf_counter() - started
    record.refresh_from_db()
    assert (record.count, record.defaults) == (BORROWERS * YEARS, BORROWERS // 20)
    yield Figure(f"Back-test of {record.count:,} stored ratings", seconds, 180, "s")
    yield Figure("Its peak memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, 1500, "MB")


@transaction.atomic
def _fill(cast, version):
    """Every borrower gets a copy of one rating each year, and one in twenty defaults in the last."""
    model = builders.rating(cast, version, state="superseded")
    common = {"foreign": True, "industry": "industry", "branch": cast.branch, "owner": cast.officer}
    firms = Enterprise.objects.bulk_create(Enterprise(name=f"Made up {n}", **common) for n in range(BORROWERS))
    default = {"kind": "default", "date": date(2009 + YEARS, 6, 1), "created_by": cast.officer}
    CreditEvent.objects.bulk_create(CreditEvent(enterprise=firm, **default) for firm in firms[::20])
    copied = [each.column for each in Rating._meta.fields if each.name not in ("id", "enterprise", "decided_at")]
    with connection.cursor() as cursor:
        for year in range(2010, 2010 + YEARS):
            cursor.execute(
                f"INSERT INTO scoring_rating (enterprise_id, decided_at, {', '.join(copied)}) "
                f"SELECT e.id, %s, {', '.join(f'r.{name}' for name in copied)} "
                "FROM scoring_rating r, scoring_enterprise e WHERE r.id = %s AND e.id != r.enterprise_id",
                [connection.ops.adapt_datetimefield_value(datetime(year, 3, 1, tzinfo=UTC)), model.pk],
            )
