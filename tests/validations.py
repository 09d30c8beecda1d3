"""Back-tests and calibrations of made-up tables, as stored records."""

from django.core.files.base import ContentFile

from scoring.services import jobs
from scoring.services.systems import validation
from tests import builders
from tests.histories import draw_history, history_csv, system_document


def started(cast, kind="backtest", version=None, content=None):
    return validation.start(
        actor=cast.admin,
        kind=kind,
        version=version or builders.draft(cast, definition=system_document()),
        source="table",
        horizon_months=12,
        table=ContentFile(content or history_csv(*draw_history(400, seed=1)), "made-up.csv"),
    )


def done(record):
    jobs.run(record.job_id)
    record.refresh_from_db()
    assert record.job.state != "failed"
    return record


def finished(cast, kind="backtest", version=None, content=None):
    return done(started(cast, kind, version, content))
