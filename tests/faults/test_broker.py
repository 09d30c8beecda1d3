import subprocess
from contextlib import contextmanager

import pytest
import redis

from tests.faults.scenes import seated_experts, started
from tests.site import fetch, free_port, require_tools, wait_until

pytestmark = pytest.mark.processes


@contextmanager
def own_redis(port, folder):
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", str(folder)]

    def answers():
        try:
            return redis.Redis("127.0.0.1", port).ping()
        except redis.ConnectionError:
            return False

    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            wait_until(answers, "Redis to start")
            yield server
        finally:
            server.kill()


def test_an_answer_given_while_the_broker_is_down_is_kept_and_its_job_runs_later(tmp_path):
    require_tools("redis-server")
    port = free_port()
    with (
        own_redis(port, tmp_path) as broker,
        started(tmp_path, CELERY_BROKER_URL=f"redis://127.0.0.1:{port}/0") as site,
    ):
        (expert,) = seated_experts(site, "ABC", {("A", "B"): "3", ("A", "C"): "2"})
        broker.kill()
        broker.wait()

        expert.prefer_first(("B", "C"), 3)
        assert site.query("SELECT revision FROM scoring_comparison") == [(2,)]
        assert "The job is waiting" in expert.page()
        wait_until(lambda: fetch(f"{site.url}/healthz")[0] == 503, "the health check to fail")

        with own_redis(port, tmp_path):
            site.wait_for_jobs()
            assert "Accept the adjustment" in expert.page()
            wait_until(lambda: fetch(f"{site.url}/healthz")[0] == 200, "the health check to pass")
