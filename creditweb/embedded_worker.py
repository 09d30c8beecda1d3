"""The Celery worker that `serve` runs beside the site, and the thread that keeps it running."""

import logging
import os
import subprocess
import sys
import threading
import warnings
from contextlib import suppress

from django.conf import settings
from django.db import DatabaseError, connection

logger = logging.getLogger(__name__)


class Supervisor(threading.Thread):
    def __init__(self) -> None:
        super().__init__(daemon=True)
        self._stopping = threading.Event()

    def run(self) -> None:
        while not self._stopping.is_set():
            with _spawn() as worker:
                while worker.poll() is None and not self._stopping.wait(0.2):
                    pass
            _forget(worker.pid)
            if not self._stopping.wait(1):
                logger.warning("The worker ended with status %s and is being started again.", worker.returncode)

    def stop(self) -> None:
        self._stopping.set()
        self.join()


def _spawn() -> "subprocess.Popen[bytes]":
    root = str(settings.PACKAGE_DIR.parent)
    path = os.pathsep.join(filter(None, [root, os.environ.get("PYTHONPATH")]))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        env={**os.environ, "CREDITWEB_EMBEDDED_WORKER": "1", "PYTHONPATH": path},
        stdin=subprocess.PIPE,
        # Ctrl-C then reaches the site alone, which stops the worker by closing its pipe.
        start_new_session=True,
    )


def _forget(pid: int) -> None:
    from scoring import tasks
    from scoring.services import workers

    with suppress(DatabaseError):
        workers.forget(tasks.worker_name(pid))
    connection.close()


def _exit_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    # A job cut short loses its lease and is run again.
    os._exit(0)


if __name__ == "__main__":
    from .celery import app

    threading.Thread(target=_exit_with_parent, daemon=True).start()
    # Celery warns about running as root because of pickled messages, which are not accepted here.
    warnings.filterwarnings("ignore", message=".*superuser privileges")
    flags = ["--pool=solo", "--loglevel=WARNING", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.start(["--quiet", "worker", *flags])
