"""Celery's side of `services.jobs`: one task that runs any job, and each worker's housekeeping."""

import logging
import os
import socket
import threading
import time
from typing import Any

from celery import shared_task, signals
from django.db import connection

from scoring.services import jobs, workers

logger = logging.getLogger(__name__)
_DAILY_CHECK_SECONDS = 600
_stopping = threading.Event()


@shared_task(name="scoring.run_job")
def run_job(job_id: int) -> None:
    jobs.run(job_id)


@shared_task(name="scoring.queue_daily_jobs")
def queue_daily_jobs() -> None:
    jobs.queue_daily_jobs()


def worker_name(pid: int) -> str:
    return f"{socket.gethostname()}:{pid}"


@signals.worker_ready.connect
def start_housekeeping(**details: Any) -> None:
    # On a thread, because a worker busy with a long job is still alive.
    threading.Thread(target=_keep_house, daemon=True).start()


@signals.worker_shutdown.connect
def stop_housekeeping(**details: Any) -> None:
    _stopping.set()
    workers.forget(worker_name(os.getpid()))


def _keep_house() -> None:
    # The embedded set-up has no beat process, so its worker keeps the calendar too.
    next_daily_check = 0.0 if os.environ.get("CREDITWEB_EMBEDDED_WORKER") else float("inf")
    while not _stopping.is_set():
        try:
            workers.beat(worker_name(os.getpid()))
            if time.monotonic() >= next_daily_check:
                jobs.queue_daily_jobs()
                next_daily_check = time.monotonic() + _DAILY_CHECK_SECONDS
            jobs.sweep()
        except Exception as error:  # The database or broker is away; this thread must be here when it is back.
            logger.warning("Housekeeping is waiting: %s", error)
        finally:
            connection.close()
        _stopping.wait(workers.BEAT_SECONDS)
