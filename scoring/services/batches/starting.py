"""Starting a batch, from stored data or from a table of values."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.core.files.base import ContentFile
from django.db import transaction
from django.db.models import IntegerField, Value
from django.utils.translation import gettext_noop

from scoring.files.batch_table import TableRow, read_batch_table
from scoring.files.cases.fields import is_text
from scoring.methods.limits import MAX_UPLOAD_BYTES
from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import Role, User
from scoring.models.batches import Batch, BatchStep
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from scoring.models.indexes import IndexVersion
from scoring.services import audit, jobs
from scoring.services.grading import rating_locks, rating_rules
from scoring.services.grading.rating_inputs import LONGEST_REASON
from scoring.services.systems import versions

from . import choosing, steps

STARTED = audit.action("batch.started", gettext_noop("Started a batch rating"))
_LOOKED_UP_TOGETHER = 2000


@transaction.atomic
def start(
    *,
    actor: User,
    version: IndexVersion,
    as_of: date,
    filters: Mapping[str, Any] | None = None,
    table: tuple[str, bytes] | None = None,
    reason: str = "",
    another: bool = False,
) -> Batch:
    """Rate those that pass `filters`, or those in `table`, which is a file's name and content."""
    rating_locks.require_role(actor, Role.OFFICER)
    version = IndexVersion.objects.defer("definition").get(pk=version.pk)
    rating_rules.check_published(version)
    rating_rules.check_date(as_of)
    filters = {name: value for name, value in (filters or {}).items() if value is not False and value not in (None, "")}
    batch = Batch(owner=actor, branch_id=actor.branch_id or 0, version=version, as_of=as_of, another=another)
    if table:
        _start_from_table(batch, table, reason.strip(), filters)
    else:
        _start_from_filters(batch, filters)
    audit.record(
        actor, STARTED, batch, after=audit.snapshot(batch, ("version", "as_of", "filters", "filename", "reason"))
    )
    return batch


def _start_from_filters(batch: Batch, filters: dict[str, Any]) -> None:
    chosen = choosing.subjects(batch.owner, batch.version, filters)
    if not chosen.exists():
        raise Refusal("Nothing in your branches matches these filters.")
    batch.filters = filters
    batch.save()
    keys = ("borrower", "pk") if chosen.model is Deal else ("pk", Value(None, IntegerField()))
    step = batch.steps.create(kind=BatchStep.Kind.RATE, actor=batch.owner)
    steps.plan(step, steps.cut(step, chosen.values_list(*keys)))


def _start_from_table(batch: Batch, table: tuple[str, bytes], reason: str, filters: dict[str, Any]) -> None:
    name, content = table
    if filters:
        raise Refusal("A table names its own rows, so it takes no filters.").about("table")
    if len(content) > MAX_UPLOAD_BYTES:
        limit = MAX_UPLOAD_BYTES // 1024**2
        raise Refusal("The file is larger than the limit of %(limit)s MB.", limit=limit).about("table")
    if not reason:
        raise Refusal("Say where the table's values come from.").about("reason")
    if len(reason) > LONGEST_REASON or not is_text(reason):
        limit = LONGEST_REASON
        raise Refusal("The reason must be plain text of at most %(limit)s characters.", limit=limit).about("reason")
    batch.filename, batch.reason = "".join(filter(str.isprintable, name))[:200] or "–", reason
    reading = jobs.enqueue(steps.READ, {}, owner=batch.owner)
    batch.table.save(f"values-{reading.pk}", ContentFile(content))
    batch.steps.create(kind=BatchStep.Kind.RATE, actor=batch.owner, reading=reading)


@jobs.handler(steps.READ)
def _read(run: jobs.Run) -> None:
    step = BatchStep.objects.filter(reading=run.job).first()
    if step is None:
        raise jobs.Interrupted
    with step.batch.table.open() as file:
        table = read_batch_table(file.read(), versions.load(step.batch.version).system)
    subjects = list(_look_up(step, table.rows))
    times = Counter(subjects)
    faults, sound = [], []
    for place, (row, (enterprise, deal)) in enumerate(zip(table.rows, subjects, strict=True)):
        reasons = list(row.faults)
        if row.code and enterprise is None:
            reasons.append(Message("No enterprise in your branches has this credit code."))
        elif enterprise and row.reference and deal is None:
            reasons.append(Message("This borrower has no open deal with this reference."))
        elif enterprise and not reasons and times[enterprise, deal] > 1:
            reasons.append(Message("The table has more than one row for it. Keep one."))
        if reasons:
            faults.append(steps.Fault(enterprise, deal, reasons, row.line, row.key))
        else:
            sound.append((enterprise, deal, row.line, place))
    chunks = steps.cut(step, ((*item, table.entries(place)) for *item, place in sound))
    with run.finishing({"warnings": [warning.as_data() for warning in table.warnings]}):
        steps.plan(step, chunks, faults)


def _look_up(step: BatchStep, rows: Sequence[TableRow]) -> Iterator[tuple[int | None, int | None]]:
    """Each row's enterprise and deal."""
    for start_at in range(0, len(rows), _LOOKED_UP_TOGETHER):
        part = rows[start_at : start_at + _LOOKED_UP_TOGETHER]
        visible = Enterprise.objects.visible_to(step.actor).filter(credit_code__in={row.code for row in part})
        firms = dict(visible.values_list("credit_code", "pk"))
        named = Deal.objects.open().filter(borrower__in=firms.values(), reference__in={row.reference for row in part})
        deals = {(firm, reference): pk for firm, reference, pk in named.values_list("borrower", "reference", "pk")}
        for row in part:
            firm = firms.get(row.code)
            yield firm, deals.get((firm, row.reference)) if firm and row.reference else None
