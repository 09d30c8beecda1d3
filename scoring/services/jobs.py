"""Queuing background work and running it exactly once.

A worker claims a job with a lease and renews it while it works. If the worker dies, the lease lapses and the job is
queued again, so a handler may start twice; what it writes inside `Run.holding` or `Run.finishing` is written once.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from typing import Any

from celery import current_app
from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import User
from scoring.models.jobs import Job

from . import workers
from .registry import load_services

logger = logging.getLogger(__name__)
Handler = Callable[["Run"], None]
# A job that keeps killing its worker must not do so for ever.
MAX_ATTEMPTS = 5
RING_AGAIN_AFTER = timedelta(seconds=10)
_PROGRESS_SECONDS = 0.25
_HANDLERS: dict[str, Handler] = {}
_DAILY: list[str] = []


class Interrupted(Exception):
    """The job was cancelled, or another worker has taken it over."""


class Run:
    """One attempt at a job, as its handler sees it."""

    def __init__(self, job: Job) -> None:
        self.job, self.params = job, job.params
        self._reported_at = 0.0

    def _mine(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, state=Job.State.RUNNING, attempt=self.job.attempt)

    def renew(self, **changes: Any) -> None:
        if not self._mine().update(lease_until=_lease_end(), **changes):
            raise Interrupted

    def progress(self, fraction: float) -> None:
        """Report how far the work is. Call it as often as is handy, outside any transaction."""
        if time.monotonic() - self._reported_at >= _PROGRESS_SECONDS:
            self.renew(progress=fraction)
            self._reported_at = time.monotonic()

    @contextmanager
    def holding(self) -> Iterator[None]:
        """A transaction that starts only if the job is still ours, and that nobody can take it from."""
        with transaction.atomic():
            self.renew()
            yield
            self.renew()

    @contextmanager
    def finishing(self, result: Any = None) -> Iterator[None]:
        """The handler's last writes, committed together with the job's end."""
        with transaction.atomic():
            self.renew()
            yield
            self.end(Job.State.DONE, result=result, progress=1)

    def end(self, state: str, **changes: Any) -> None:
        self._mine().update(state=state, ended_at=timezone.now(), lease_until=None, **changes)


def handler(kind: str, *, daily: bool = False) -> Callable[[Handler], Handler]:
    """Declare the function that does one kind of job. It raises `Refusal` when the input is at fault."""

    def register(function: Handler) -> Handler:
        _HANDLERS[kind] = function
        if daily:
            _DAILY.append(kind)
        return function

    return register


def enqueue(kind: str, params: dict[str, Any], *, owner: User | None) -> Job:
    job = Job.objects.create(kind=kind, params=params, owner=owner)
    transaction.on_commit(lambda: ring([job.pk]))
    return job


def ring(job_ids: list[int]) -> None:
    """Wake a worker for each job. If the broker is down, the jobs wait for `sweep` to ring again."""
    try:
        with workers.broker_connection() as broker:
            for job_id in job_ids:
                current_app.send_task(
                    "scoring.run_job", args=[job_id], connection=broker, retry=False, ignore_result=True
                )
    except Exception as error:  # Each transport has its own errors, and none may cost the user's saved work.
        logger.warning("The broker cannot be reached (%s); %d jobs are waiting.", error, len(job_ids))
    else:
        Job.objects.filter(pk__in=job_ids).update(rung_at=timezone.now())


def cancel(jobs: QuerySet[Job]) -> int:
    unfinished = jobs.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])
    return unfinished.update(state=Job.State.CANCELLED, ended_at=timezone.now(), lease_until=None)


def is_stalled(job: Job) -> bool:
    """Whether the job is waiting for the broker or a worker to come back, not just for its turn."""
    if job.ended:
        return False
    return not workers.any_alive() or Job.objects.filter(pk=job.pk, rung_at=None, attempt=0).exists()


def run(job_id: int) -> None:
    """Do the job, unless it is already taken or over."""
    claimed = Job.objects.filter(pk=job_id, state=Job.State.QUEUED).update(
        state=Job.State.RUNNING, attempt=F("attempt") + 1, lease_until=_lease_end()
    )
    if not claimed:
        return
    load_services()
    attempt = Run(Job.objects.get(pk=job_id))
    try:
        with _renewing(attempt):
            _HANDLERS[attempt.job.kind](attempt)
        attempt.end(Job.State.DONE, progress=1)
    except Interrupted:
        logger.info("Job %s was cancelled or taken over.", attempt.job)
    except Refusal as refusal:
        attempt.end(Job.State.REFUSED, errors=[message.as_data() for message in refusal.messages])
    except Exception:
        logger.exception("Job %s failed.", attempt.job)
        attempt.end(Job.State.FAILED, errors=[_failure().as_data()])


def sweep() -> None:
    """Queue again the jobs whose worker died, and ring for those whose message may be lost."""
    now = timezone.now()
    lapsed = Job.objects.filter(state=Job.State.RUNNING, lease_until__lt=now)
    if lapsed.exists():
        with transaction.atomic():
            # A locked row is in its worker's transaction, so that worker is alive.
            dead = lapsed.filter(pk__in=list(lapsed.select_for_update(skip_locked=True).values_list("pk", flat=True)))
            dead.filter(attempt__gte=MAX_ATTEMPTS).update(
                state=Job.State.FAILED, errors=[_failure().as_data()], ended_at=now
            )
            dead.update(state=Job.State.QUEUED, lease_until=None, rung_at=None)
    oldest = Job.objects.filter(state=Job.State.QUEUED).order_by("pk")[:50]
    silent = Job.objects.filter(Q(rung_at=None) | Q(rung_at__lt=now - RING_AGAIN_AFTER), pk__in=oldest)
    if job_ids := list(silent.order_by("pk").values_list("pk", flat=True)):
        ring(job_ids)


def queue_daily_jobs() -> None:
    """Queue each daily job that has not had its run today. The next sweep rings for it."""
    load_services()
    for kind in _DAILY:
        Job.objects.get_or_create(key=f"{kind}:{timezone.localdate()}", defaults={"kind": kind})


def _failure() -> Message:
    return Message("The work stopped because of a fault in CreditWeb. The server's log has the details.")


def _lease_end() -> datetime:
    return timezone.now() + timedelta(seconds=settings.JOB_LEASE_SECONDS)


@contextmanager
def _renewing(attempt: Run) -> Iterator[None]:
    """Keep the lease through steps too long to report progress."""
    over = threading.Event()

    def keep() -> None:
        while not over.wait(settings.JOB_LEASE_SECONDS / 4):
            with suppress(Interrupted, DatabaseError):
                attempt.renew()
            connection.close()

    threading.Thread(target=keep, daemon=True).start()
    try:
        yield
    finally:
        over.set()
