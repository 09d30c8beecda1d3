import os
import signal
import time

import pytest

from tests.builders import credit_code
from tests.site import wait_until

pytestmark = pytest.mark.processes
FIRMS = 6000
BOOK = f"""
from types import SimpleNamespace
from scoring.models.accounts import User
from scoring.models.enterprises import Enterprise
from tests import builders, rating_steps
officer = User.objects.get(username="officer")
Enterprise.objects.bulk_create(
    Enterprise(name=n, credit_code=builders.credit_code(n), industry="retail", branch=officer.branch, owner=officer)
    for n in range({FIRMS})
)
version = rating_steps.small_version(SimpleNamespace(admin=User.objects.get(username="admin")))
print(version.pk, rating_steps.days_ago(0))
"""
CHUNKS = "SELECT state, attempt FROM scoring_job WHERE kind = 'batch.rate' ORDER BY id"


def is_midway(site):
    return {"done", "running"} <= {state for state, _attempt in site.query(CHUNKS)}


def kill_inside_a_chunk(site, worker):
    """Freeze the worker and look again, so that what the database shows is what the kill interrupts."""
    if not is_midway(site):
        return False
    os.kill(worker, signal.SIGSTOP)
    time.sleep(0.5)  # For a commit that was already on its way.
    inside = is_midway(site)
    os.kill(worker, signal.SIGKILL if inside else signal.SIGCONT)
    return inside


def test_a_batch_whose_worker_is_killed_finishes_once(site):
    version, today = site.python(BOOK).split()
    rows = [f"{credit_code(n)},0.1,{'high' if n % 1000 == 0 else 80},60" for n in range(FIRMS)]
    table = {"table": ("values.csv", "\n".join(["Credit code,M,O,P", *rows]).encode())}
    form = {"version": version, "as_of": today, "source": "table", "reason": "Made up"}
    officer, worker = site.visitor("officer"), site.worker_pid()
    page = officer.post("/batches/new/", data=form, files=table).url
    wait_until(lambda: kill_inside_a_chunk(site, worker), "a chunk to be under way after one that is done")
    assert 0 < site.query("SELECT count(*) FROM scoring_rating")[0][0] < FIRMS - 6

    site.wait_for_jobs()
    assert sorted(site.query(CHUNKS)) == [("done", 1)] * 5 + [("done", 2)]
    assert site.query("SELECT count(*), count(DISTINCT enterprise_id) FROM scoring_rating") == [(FIRMS - 6, FIRMS - 6)]
    assert site.query("SELECT count(*) FROM scoring_batchfault") == [(6,)]
    assert site.query("SELECT count(*) FROM scoring_auditentry WHERE action = 'batch.rated'") == [(6,)]
    assert "Submit drafts (5,994)" in officer.get(page.removeprefix(site.url)).text
