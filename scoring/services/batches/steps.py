"""A batch's step as chunks, each a job of its own: queuing them, following them, cancelling and resuming.

Only a few chunks wait in the queue at a time, and each one queues more as it starts. Every idle worker thus finds a
chunk, however many workers there are, and other work never waits behind a whole batch.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Count, Sum
from django.utils.translation import gettext_noop

from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import Role, User
from scoring.models.batches import Batch, BatchChunk, BatchFault, BatchStep
from scoring.models.jobs import Job, JobQuerySet
from scoring.services import audit, jobs
from scoring.services.grading import rating_locks

from .inserting import as_json, insert

CANCELLED = audit.action("batch.cancelled", gettext_noop("Cancelled a batch's work"))
RESUMED = audit.action("batch.resumed", gettext_noop("Resumed a batch's work"))
READ = "batch.read"
# Small enough that a chunk holds its locks for well under a second.
RATED_A_CHUNK, MOVED_A_CHUNK = 1000, 250
QUEUED_AHEAD = 2
OTHER_BRANCH = Message("This enterprise belongs to another branch.")
_UNDONE = (Job.State.CANCELLED, Job.State.FAILED, Job.State.REFUSED)


class Fault(NamedTuple):
    enterprise: int | None
    deal: int | None
    reasons: Sequence[Message]
    line: int | None = None
    key: str = ""


@dataclass(frozen=True)
class Progress:
    # "running", "done", "cancelled", or "stopped" by the faults in `messages`.
    state: str
    total: int
    done: int
    refused: int
    messages: list[Message]
    resumable: bool

    @property
    def share(self) -> float:
        return (self.done + self.refused) / self.total if self.total else 0.0

    @property
    def left(self) -> int:
        return self.total - self.done - self.refused


def role_for(kind: str) -> Role:
    return Role.APPROVER if kind == BatchStep.Kind.APPROVE else Role.OFFICER


def lock(actor: User, batch: Batch) -> BatchStep:
    """The batch's latest step. The lock is a weak one, which lets running chunks go on adding rows to the batch."""
    if not Batch.objects.visible_to(actor).select_for_update(no_key=True).filter(pk=batch.pk).first():
        raise Refusal("This batch belongs to another branch.")
    return batch.steps.latest("pk")


def cut(step: BatchStep, items: Iterable[Sequence[Any]]) -> list[tuple[str, int]]:
    """Each chunk's items as JSON, and their number."""
    size, rest = RATED_A_CHUNK if step.kind == BatchStep.Kind.RATE else MOVED_A_CHUNK, iter(items)
    return [(as_json(part), len(part)) for part in iter(lambda: list(islice(rest, size)), [])]


def plan(step: BatchStep, chunks: Sequence[tuple[str, int]], faults: Sequence[Fault] = ()) -> None:
    """Store the chunks and queue the first. `faults` are the rows that are left out from the start."""
    insert(BatchChunk(step=step), ["items", "size"], chunks)
    store_faults(step, faults)
    step.total = sum(count for _items, count in chunks) + len(faults)
    step.save(update_fields=["total"])
    _queue_more(step.pk)


def store_faults(step: BatchStep, faults: Sequence[Fault]) -> None:
    rows = (
        (*subject, as_json([each.as_data() for each in reasons]), line, key) for *subject, reasons, line, key in faults
    )
    insert(BatchFault(step=step), Fault._fields, rows)


def take(run: jobs.Run) -> BatchChunk:
    """The chunk that this job is to do."""
    _queue_more(run.params["step"])
    chunks = BatchChunk.objects.select_related("step__actor__branch", "step__batch__version")
    chunk = chunks.defer("step__batch__version__definition").filter(job=run.job).first()
    if chunk is None:
        raise jobs.Interrupted
    return chunk


@contextmanager
def finishing(run: jobs.Run, chunk: BatchChunk) -> Iterator[list[Fault]]:
    """The chunk's writes, committed once with its job's end. Add the rows that it leaves out to the list."""
    faults: list[Fault] = []
    with run.finishing():
        yield faults
        store_faults(chunk.step, faults)
        BatchChunk.objects.filter(pk=chunk.pk).update(items=[])


@transaction.atomic
def _queue_more(step_id: int) -> None:
    step = BatchStep.objects.select_for_update(no_key=True).get(pk=step_id)
    room = QUEUED_AHEAD - step.chunks.filter(job__state=Job.State.QUEUED).count()
    if step.cancelled or room <= 0:
        return
    for pk in list(step.chunks.filter(job=None).order_by("pk").values_list("pk", flat=True)[:room]):
        job = jobs.enqueue(f"batch.{step.kind}", {"step": step.pk}, owner=step.actor)
        BatchChunk.objects.filter(pk=pk).update(job=job)


def progress(step: BatchStep) -> Progress:
    return progress_of([step])[step.pk]


def progress_of(steps: Sequence[BatchStep]) -> dict[int, Progress]:
    """By step id, in a fixed number of queries."""
    # The steps are read before their chunks, so that a reading which ends in between is seen as still running.
    rows = list(
        BatchStep.objects.filter(pk__in=[step.pk for step in steps]).values_list(
            "pk", "total", "cancelled", "reading__state", "reading__errors"
        )
    )
    chunks = BatchChunk.objects.filter(step__in=steps)
    sizes: dict[int, dict[str | None, int]] = defaultdict(dict)
    for pk, state, size in chunks.values_list("step", "job__state").annotate(Sum("size")):
        sizes[pk][state] = size
    refused = dict(BatchFault.objects.filter(step__in=steps).values_list("step").annotate(Count("pk")))
    errors = dict(chunks.filter(job__state__in=_UNDONE[1:]).values_list("step", "job__errors"))
    found = {}
    for pk, total, cancelled, reading, reading_errors in rows:
        states = {*sizes[pk], reading or Job.State.DONE}
        if states & {Job.State.QUEUED, Job.State.RUNNING}:
            state = "running"
        else:
            state = "done" if states == {Job.State.DONE} else "cancelled" if cancelled else "stopped"
        left = sum(size for each, size in sizes[pk].items() if each != Job.State.DONE)
        found[pk] = Progress(
            state=state,
            total=total,
            done=max(total - left - refused.get(pk, 0), 0),
            refused=refused.get(pk, 0),
            messages=[Message.from_data(error) for error in reading_errors or errors.get(pk, ())],
            resumable=state in ("cancelled", "stopped") and reading != Job.State.REFUSED,
        )
    return found


def is_stalled(step: BatchStep) -> bool:
    """Whether a running step is waiting for the broker or a worker to come back."""
    job = (
        step.reading if step.reading and not step.reading.ended else _jobs_of(step).unfinished().order_by("pk").first()
    )
    return job is not None and jobs.is_stalled(job)


def _jobs_of(step: BatchStep) -> JobQuerySet:
    return Job.objects.filter(pk__in=step.chunks.values("job"))


@transaction.atomic
def cancel(*, actor: User, batch: Batch) -> BatchStep:
    """Stop the step that is running. What its finished chunks wrote stays."""
    step = lock(actor, batch)
    rating_locks.require_role(actor, role_for(step.kind))
    if progress(step).state != "running":
        raise Refusal("Nothing is running for this batch.")
    # The reading's job before the step, which is the order in which that job locks them.
    jobs.cancel(Job.objects.filter(pk=step.reading_id) if step.reading_id else Job.objects.none())
    step.cancelled = True
    step.save(update_fields=["cancelled"])
    jobs.cancel(_jobs_of(step))
    audit.record(actor, CANCELLED, batch, after={"step": step.kind})
    return step


@transaction.atomic
def resume(*, actor: User, batch: Batch) -> BatchStep:
    """Go on with the latest step where it was cancelled or stopped. After a crash it goes on by itself."""
    step = lock(actor, batch)
    rating_locks.require_role(actor, role_for(step.kind))
    if not progress(step).resumable:
        raise Refusal("This batch has nothing to resume.")
    if step.reading and step.reading.state in _UNDONE:
        step.reading = jobs.enqueue(READ, {}, owner=actor)
    step.actor, step.cancelled = actor, False
    step.save()
    step.chunks.filter(job__state__in=_UNDONE).update(job=None)
    _queue_more(step.pk)
    audit.record(actor, RESUMED, batch, after={"step": step.kind})
    return step
