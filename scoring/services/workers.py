"""Knowing whether any worker is there to do jobs."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from celery import current_app
from django.utils import timezone

from scoring.models.jobs import Worker

BEAT_SECONDS = 2
SILENT_AFTER = timedelta(seconds=4 * BEAT_SECONDS)


@contextmanager
def broker_connection() -> Iterator[Any]:
    """An open connection, or an error at once: a page must not hang on a broker that is down."""
    with current_app.connection_for_write(transport_options={"max_retries": 0}) as broker:
        broker.ensure_connection(max_retries=0)
        yield broker


def beat(name: str) -> None:
    """Report a worker alive. One that cannot reach the broker can do no jobs, so that raises instead."""
    with broker_connection():
        if not Worker.objects.filter(name=name).update(seen_at=timezone.now()):
            Worker.objects.filter(seen_at__lt=timezone.now() - timedelta(days=1)).delete()
            Worker.objects.create(name=name, seen_at=timezone.now())


def forget(name: str) -> None:
    Worker.objects.filter(name=name).delete()


def any_alive(host: str = "") -> bool:
    alive = Worker.objects.filter(seen_at__gte=timezone.now() - SILENT_AFTER)
    return (alive.filter(name__startswith=f"{host}:") if host else alive).exists()
