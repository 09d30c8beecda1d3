"""Real processes are killed, or used by many at once. CI runs these on SQLite and on PostgreSQL."""

import json
import os
import random
import signal
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest

from tests.builders import credit_code
from tests.faults.scenes import seated_experts, started
from tests.site import Site, fetch, wait_until

pytestmark = pytest.mark.processes


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True, check=False).stdout
    return bool(state.strip()) and "Z" not in state


def test_a_repair_whose_worker_is_killed_finishes_once(site):
    codes, draw = "ABCDEFGHIJKLMNO", random.Random(1)
    last, *others = combinations(codes, 2)
    (expert,) = seated_experts(site, codes, {pair: draw.choice(["1/3", "1/2", "1", "2", "3"]) for pair in others})
    expert.prefer_first(last, 3)
    job = "SELECT state, attempt, progress > 0 FROM scoring_job WHERE kind = 'repair'"
    wait_until(lambda: site.query(job) == [("running", 1, True)], "the search to be under way")

    os.kill(site.worker_pid(), signal.SIGKILL)
    site.wait_for_jobs()
    assert site.query(job) == [("done", 2, True)]
    assert site.query("SELECT state FROM scoring_repairproposal") == [("proposed",)]
    assert "Accept the adjustment" in expert.page()


def test_twenty_experts_saving_at_once_lose_nothing(site):
    experts = seated_experts(site, "ABCDE", {}, count=20)
    pairs = [("A", other) for other in "BCDE"]

    def answer(expert):
        for pair in pairs:
            expert.prefer_first(pair, 2 + expert.seat % 8)

    with ThreadPoolExecutor(len(experts)) as threads:
        list(threads.map(answer, experts))
    stored = dict(site.query("SELECT assignment_id, CAST(answers AS text) FROM scoring_comparison"))
    for expert in experts:
        assert json.loads(stored[expert.seat]) == {"A": dict.fromkeys("BCDE", str(2 + expert.seat % 8))}


def test_a_damaged_message_does_not_stop_the_worker(site):
    if site.env.get("CELERY_BROKER_URL"):
        pytest.skip("only the file broker keeps messages in files")
    message = site.folder / f"data/queue/0_damaged.{site.env['CREDITWEB_QUEUE']}.msg"
    worker = site.worker_pid()
    message.touch()
    wait_until(lambda: not message.exists(), "the worker to take the message")
    site.visitor("admin").post("/operations/verify/")
    site.wait_for_jobs()
    assert is_running(worker)


def is_writing_rows(site):
    if site.env.get("DATABASE_URL"):
        locks = "SELECT 1 FROM pg_locks WHERE relation = 'scoring_enterprise'::regclass AND mode = 'RowExclusiveLock'"
        return site.query(f"{locks} AND database = (SELECT oid FROM pg_database WHERE datname = current_database())")
    with site.connect() as connection:
        # Only the import holds SQLite's write lock for longer than a moment.
        connection.execute("PRAGMA busy_timeout = 150")
        try:
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False


def test_an_import_whose_site_is_killed_stores_all_rows_or_none(tmp_path):
    rows = [f"Firm {serial},{credit_code(serial)},industry" for serial in range(10_000)]
    content = "\n".join(["名称,统一社会信用代码,行业", *rows]).encode()
    count = "SELECT count(*) FROM scoring_enterprise"
    with started(tmp_path) as site:
        officer = site.visitor("officer")
        preview = officer.post("/enterprises/imports/", files={"file": ("firms.csv", content)}).url
        site.wait_for_jobs()
        officer.post(f"{preview.removeprefix(site.url)}confirm/", allow_redirects=False)
        worker = site.worker_pid()
        wait_until(lambda: is_writing_rows(site), "the rows to be on their way")

        site.process.kill()
        wait_until(lambda: not is_running(worker), "the worker to follow its site")
        assert site.query(count) in ([(0,)], [(len(rows),)])
        site.start().wait_for_jobs()
        assert site.query(count) == [(len(rows),)]


def test_ctrl_c_stops_the_site_and_its_worker(tmp_path):
    with Site(tmp_path) as site:
        worker = site.start().worker_pid()
        assert fetch(f"{site.url}/healthz")[0] == 200
        site.stop()
        assert (site.process.returncode, is_running(worker), fetch(f"{site.url}/healthz")[0]) == (0, False, None)
