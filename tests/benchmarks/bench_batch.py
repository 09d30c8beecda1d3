"""Re-rating the whole book from stored data, on Wu and Wang's 18 ratios, with one worker.

The baseline moves the same rows with nothing but COPY. Out: the columns that a batch reads of every enterprise,
statement, credit event and live rating. In: the drafts that the batch wrote, into the ratings table with its indexes
and foreign keys, committed once. BENCH_BOOK_SIZE sets the number of enterprises.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from itertools import pairwise

from django.core.management import call_command
from django.db import connection, transaction
from django.urls import reverse
from django.utils import timezone

from scoring.models.batches import Batch
from scoring.models.ratings import Rating
from scoring.services import batches
from tests.benchmarks.book import build
from tests.benchmarks.figures import Figure, p95_ms
from tests.builders import signed_in

DATABASE = "postgres"
SIZE = int(os.environ.get("BENCH_BOOK_SIZE", "100000"))
# A process of its own, as a worker is. Linux's high-water mark, unlike `ru_maxrss`, is not inherited from the parent.
WORKER = """
import pathlib, re, time, django
django.setup()
from scoring.services.registry import load_services
from tests.builders import run_jobs
load_services()
started = time.perf_counter()
run_jobs()
print(time.perf_counter() - started, re.search(r"VmHWM:\\s+(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""
READ = [
    "SELECT id, industry, size_class, staff, branch_id FROM scoring_enterprise",
    "SELECT id, enterprise_id, kind, period_end, revision, audited, figures FROM scoring_statement",
    "SELECT enterprise_id, date, kind, amount FROM scoring_creditevent",
    "SELECT enterprise_id, state, grade_id, as_of, submitted_at FROM scoring_rating "
    "WHERE state IN ('approved', 'submitted') AND deal_id IS NULL",
]


@dataclass
class Rerating:
    batch: Batch
    seconds: float
    megabytes: float


def rerate(officer, version, size):
    started = time.perf_counter()
    batch = batches.start(actor=officer, version=version, as_of=timezone.localdate())
    planning = time.perf_counter() - started
    seconds, kilobytes = map(float, subprocess.check_output([sys.executable, "-c", WORKER]).split())
    # One in seventy already has a rating waiting. It is measured and scored, and then listed as left out.
    assert batch.ratings.count() + Rating.objects.filter(state="submitted").count() == size
    return Rerating(batch, planning + seconds, kilobytes / 1024)


def copy_seconds(batch):
    """Out, in, and in again to a table with no index or key."""
    twin = Batch.objects.create(owner=batch.owner, branch=batch.branch, version=batch.version, as_of=batch.as_of)
    names = ", ".join(field.column for field in Rating._meta.fields if field.name not in ("id", "batch"))
    with connection.cursor() as cursor, tempfile.TemporaryFile() as drafts:
        with cursor.copy(
            f"COPY (SELECT {twin.pk}, {names} FROM scoring_rating WHERE batch_id = {batch.pk}) TO STDOUT"
        ) as copy:
            drafts.writelines(copy)
        cursor.execute(f"CREATE TABLE plain AS SELECT batch_id, {names} FROM scoring_rating WITH NO DATA")
        marks = [time.perf_counter()]
        for query in READ:
            with cursor.copy(f"COPY ({query}) TO STDOUT") as copy:
                assert sum(map(len, copy))
        marks.append(time.perf_counter())
        for table in ("scoring_rating", "plain"):
            drafts.seek(0)
            with transaction.atomic(), cursor.copy(f"COPY {table} (batch_id, {names}) FROM STDIN") as copy:
                while block := drafts.read(1 << 20):
                    copy.write(block)
            marks.append(time.perf_counter())
        cursor.execute("DROP TABLE plain")
    return [end - start for start, end in pairwise(marks)]


def page_ms(officer, batch):
    """Once the table has been vacuumed, as PostgreSQL does by itself some time after a large batch."""
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE scoring_rating")
    client = signed_in(officer)

    def get():
        assert client.get(reverse("batches:detail", args=[batch.pk])).status_code == 200

    return p95_ms(get, 20)


def run():
    book = build(SIZE // 10)
    tenth = rerate(book.officer, book.version, SIZE // 10)
    call_command("flush", interactive=False, verbosity=0)
    book = build(SIZE)
    whole = rerate(book.officer, book.version, SIZE)
    page = page_ms(book.officer, whole.batch)
    out, back, unindexed = copy_seconds(whole.batch)
    yield Figure(
        f"Re-rating {SIZE:,} enterprises, against COPY out and in",
        whole.seconds / (out + back),
        5,
        "×",
        f"{whole.seconds:.1f} s against {out:.1f} s out + {back:.1f} s in ({unindexed:.1f} s with no index or key)",
    )
    yield Figure("The worker's peak memory", whole.megabytes, 500, "MB")
    yield Figure("That batch's page, p95", page, 200, "ms")
    against = f"a book of {SIZE // 10:,}: "
    yield Figure(
        "Ten times the enterprises: time", whole.seconds / tenth.seconds, 12, "×", f"{against}{tenth.seconds:.1f} s"
    )
    yield Figure(
        "Ten times the enterprises: memory",
        whole.megabytes / tenth.megabytes,
        1.2,
        "×",
        f"{against}{tenth.megabytes:.0f} MB",
    )
