"""No Docker engine is needed: the file is validated, and its commands are run as plain processes."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from tests.site import ROOT, Site, fetch, free_port, wait_until

FILE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(FILE.read_text(encoding="utf-8"))["services"]
SECRETS = ("POSTGRES_PASSWORD", "REDIS_PASSWORD", "CREDITWEB_SECRET_KEY")


def test_the_file_follows_the_compose_specification():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", str(FILE)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_no_secret_has_a_default_and_nothing_runs_unwatched_or_as_root():
    for secret in SECRETS:
        assert set(re.findall(rf"\$\{{{secret}(..)", FILE.read_text(encoding="utf-8"))) == {":?"}
    assert {name for name, service in SERVICES.items() if "healthcheck" not in service} == {"migrate"}
    assert re.findall(r"^USER (\S+)", (ROOT / "Dockerfile").read_text(encoding="utf-8"), re.M) == ["creditweb"]


@pytest.mark.processes
def test_the_deployment_check_is_clean_behind_tls(tmp_path):
    with Site(tmp_path, CREDITWEB_TLS="true", DATABASE_URL="") as site:
        assert "no issues" in site.manage("check", "--deploy", "--fail-level", "WARNING")
        assert (tmp_path / "data" / "secret-key").stat().st_mode & 0o077 == 0


@pytest.mark.processes
@pytest.mark.skipif(
    not (os.environ.get("DATABASE_URL") and os.environ.get("CELERY_BROKER_URL")),
    reason="runs with DATABASE_URL and CELERY_BROKER_URL set to PostgreSQL and Redis",
)
def test_the_services_commands_make_a_working_site(tmp_path):
    port = free_port()

    def launch(name, words, **options):
        literal = {key: value for key, value in SERVICES[name]["environment"].items() if "$" not in value}
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        local = [word.replace("0.0.0.0", "127.0.0.1").replace(":8000", f":{port}") for word in words]
        env = {**site.env, **literal, "PATH": path, "PYTHONPATH": str(ROOT)}
        return subprocess.Popen(local, cwd=tmp_path, env=env, **options)

    def healthy(name):
        kind, *words = SERVICES[name]["healthcheck"]["test"]
        return launch(name, ["sh", "-c", *words] if kind == "CMD-SHELL" else words).wait() == 0

    with Site(tmp_path, CREDITWEB_SECRET_KEY=os.urandom(32).hex()) as site, ExitStack() as running:
        assert launch("migrate", SERVICES["migrate"]["command"]).wait() == 0
        assert not healthy("worker")
        for name in ("web", "worker", "beat"):
            running.callback(running.enter_context(launch(name, SERVICES[name]["command"])).terminate)
        wait_until(lambda: fetch(f"http://127.0.0.1:{port}/healthz")[0] == 200, "gunicorn and the worker")
        for name in ("web", "worker", "beat"):
            wait_until(lambda name=name: healthy(name), f"the health check of {name}")
        assert fetch(f"http://127.0.0.1:{port}/static/css/site.css")[0] == 200

        site.python("from scoring.tasks import queue_daily_jobs; queue_daily_jobs.delay()")
        states = "from scoring.models.jobs import Job; print({job.state for job in Job.objects.all()})"
        wait_until(lambda: site.python(states) == "{'done'}", "the worker to do the daily jobs")
