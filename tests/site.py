"""The real product in its own processes, with its own data folder, database and queue."""

import os
import re
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import time
import uuid
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest
import requests

ROOT = Path(__file__).resolve().parent.parent
PASSWORD = "demo-password-for-tests"


def require_tools(*names):
    """Skip the test, and say why, where a program is missing. In CI that is a failure."""
    if missing := [name for name in names if not shutil.which(name)]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"not installed: {', '.join(missing)}")


def wait_until(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return outcome


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def fetch(url):
    """The status and text of a page, or (None, "") while nothing listens."""
    try:
        response = Visitor("").get(url)
    except requests.ConnectionError:
        return None, ""
    return response.status_code, response.content.decode()


class Visitor(requests.Session):
    """A browser without a screen: it keeps cookies, and sends the CSRF token."""

    def __init__(self, url, **headers):
        super().__init__()
        self.url, self.trust_env = url, False
        self.headers.update(headers)

    def request(self, method, path, **options):
        headers = {"X-CSRFToken": self.cookies.get("csrftoken", ""), **options.pop("headers", {})}
        return super().request(method, self.url + path, headers=headers, timeout=120, **options)


class Site:
    """Runs on PostgreSQL and Redis when DATABASE_URL and CELERY_BROKER_URL say so, as the tests themselves do.

    `template` is a stopped site whose data this one starts with, which is much quicker than making it again.
    """

    def __init__(self, folder, template=None, **variables):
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
        if template:
            shutil.copytree(template.folder / "data", self.folder / "data")
        if self._server:
            self._administer(f"CREATE DATABASE {name} TEMPLATE {template._database if template else 'DEFAULT'}")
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

    def connect(self):
        if self._server:
            return closing(psycopg.connect(self.env["DATABASE_URL"], autocommit=True))
        return closing(sqlite3.connect(self.folder / "data/creditweb.sqlite3", timeout=30, isolation_level=None))

    def query(self, sql):
        """Rows straight from the database, quickly enough to catch a job in the middle."""
        with self.connect() as connection:
            return [tuple(row) for row in connection.execute(sql)]

    def visitor(self, username=None):
        visitor = Visitor(self.url, **{"Accept-Language": "en"})
        visitor.get("/accounts/login/")
        if username:
            visitor.post("/accounts/login/", data={"username": username, "password": PASSWORD})
        return visitor

    def worker_pid(self):
        return int(self.query("SELECT name FROM scoring_worker ORDER BY seen_at")[-1][0].rpartition(":")[2])

    def wait_for_jobs(self):
        unfinished = "SELECT state IN ('queued', 'running') FROM scoring_job"
        wait_until(lambda: set(self.query(unfinished)) == {(False,)}, "the jobs to end")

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
