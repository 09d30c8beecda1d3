"""The real product in its own processes, with its own data folder, database and queue."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
import uuid
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, Request, build_opener

import psycopg

ROOT = Path(__file__).resolve().parent.parent
PASSWORD = "demo-password-for-tests"


def wait_until(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return outcome


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def fetch(url, **headers):
    """The status and text of a page, or (None, "") while nothing listens."""
    try:
        with build_opener(ProxyHandler({})).open(Request(url, headers=headers), timeout=30) as response:
            return response.status, response.read().decode()
    except HTTPError as error:
        return error.code, error.read().decode()
    except OSError:
        return None, ""


class Site:
    """Runs on PostgreSQL and Redis when DATABASE_URL and CELERY_BROKER_URL say so, as the tests themselves do."""

    def __init__(self, folder, **variables):
        self.folder, self.url, self.process = Path(folder), "", None
        self.folder.mkdir(parents=True, exist_ok=True)
        self.command, self.working_folder = [sys.executable, "manage.py"], ROOT
        self.log = self.folder / "serve.log"
        name = f"creditweb_site_{uuid.uuid4().hex[:10]}"
        self.env = {
            **os.environ,
            "DJANGO_SETTINGS_MODULE": "creditweb.settings",
            "CREDITWEB_DATA_DIR": str(self.folder / "data"),
            "CREDITWEB_DEMO_PASSWORD": PASSWORD,
            "CREDITWEB_QUEUE": name,
            "PYTHONUNBUFFERED": "1",
            **variables,
        }
        self.env.pop("DJANGO_ALLOW_ASYNC_UNSAFE", None)
        self._server, self._database = self.env.get("DATABASE_URL"), name
        if self._server:
            self._administer(f"CREATE DATABASE {name}")
            self.env["DATABASE_URL"] = urlsplit(self._server)._replace(path=f"/{name}").geturl()

    def _administer(self, statement):
        with psycopg.connect(self._server, autocommit=True) as connection:
            connection.execute(statement)

    def start(self, *flags):
        with self.log.open("w") as log:
            command = [*self.command, "serve", "--port", "0", *flags]
            self.process = subprocess.Popen(
                command, cwd=self.working_folder, env=self.env, stdout=log, stderr=subprocess.STDOUT
            )

        def address():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(r"CreditWeb: (http://\S+)/", self.log.read_text())

        self.url = wait_until(address, "the site to start", 180)[1]
        return self

    def manage(self, *arguments, status=0):
        """Run a management command on this site's data, and return what it printed."""
        command = [*self.command, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=self.working_folder, env=self.env, capture_output=True, text=True, check=False
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + (done.stderr if status else "")

    def python(self, code):
        return self.manage("shell", "--no-imports", "-c", code).strip()

    def wait_for_jobs(self):
        idle = "from scoring.models.jobs import Job; print(Job.objects.exists(), Job.objects.unfinished().exists())"
        wait_until(lambda: self.python(idle) == "True False", "the jobs to end")

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.send_signal(signal.SIGINT)
            self.process.wait(30)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.stop()
        if self._server:
            self._administer(f"DROP DATABASE {self._database} WITH (FORCE)")
