"""Importing a file of enterprises: one job checks it and, once the officer confirms, another writes all of it."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from django.core.files.base import ContentFile
from django.db import connection, connections, transaction
from django.utils.translation import gettext_noop

from scoring.methods.limits import MAX_UPLOAD_BYTES
from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.audit import AuditEntry
from scoring.models.enterprises import Enterprise, EnterpriseImport, ImportFault
from scoring.services import audit, jobs
from scoring.services.book import warnings

from . import enterprises, records
from .enterprise_import_plan import CHUNK, Change, Plan, make_plan, stored_values

UPLOADED = audit.action("import.uploaded", gettext_noop("Uploaded a file of enterprises"))
CONFIRMED = audit.action("import.confirmed", gettext_noop("Confirmed an import of enterprises"))
IMPORTED = audit.action("import.written", gettext_noop("Imported a file of enterprises"))
CHECK, WRITE = "enterprises.check", "enterprises.import"
PREVIEW_ROWS = 50
# The share of the writing job's time that goes on reading the file again.
_READING = 0.3


@transaction.atomic
def start(*, actor: User, filename: str, content: bytes) -> EnterpriseImport:
    records.require_officer(actor, actor.branch)
    if len(content) > MAX_UPLOAD_BYTES:
        raise Refusal("The file is larger than the limit of %(limit)s MB.", limit=MAX_UPLOAD_BYTES // 1024**2).about(
            "file"
        )
    upload = EnterpriseImport(owner=actor, filename=filename[:200], check_job=jobs.enqueue(CHECK, {}, owner=actor))
    upload.source.save(f"enterprises-{upload.check_job_id}", ContentFile(content))
    audit.record(actor, UPLOADED, upload, after={"file": upload.filename, "bytes": len(content)})
    return upload


@transaction.atomic
def confirm(*, actor: User, upload: EnterpriseImport) -> EnterpriseImport:
    upload = EnterpriseImport.objects.select_for_update().get(pk=upload.pk)
    records.require_officer(actor, actor.branch)
    if upload.owner_id != actor.pk:
        raise Refusal("Only the officer who uploaded a file can confirm its import.")
    if upload.write_job_id:
        raise Refusal("This import was already confirmed.")
    if not upload.is_ready:
        raise Refusal("Only a file that passed its check, and changes something, can be imported.")
    upload.write_job = jobs.enqueue(WRITE, {}, owner=actor)
    upload.save(update_fields=["write_job"])
    audit.record(actor, CONFIRMED, upload)
    return upload


@jobs.handler(CHECK)
def _check(run: jobs.Run) -> None:
    upload = EnterpriseImport.objects.get(check_job=run.job)
    plan = _plan(upload, run.progress)
    summary = {**_counts(plan), "ignored": plan.ignored_columns, "sample": _sample(plan), "digest": plan.digest()}
    with run.finishing(summary):
        for start_at in range(0, len(plan.faults), CHUNK):
            ImportFault.objects.bulk_create(
                ImportFault(upload=upload, row=row, column=column, found=found, message=message.as_data())
                for row, column, found, message in plan.faults[start_at : start_at + CHUNK]
            )


@jobs.handler(WRITE)
def _write(run: jobs.Run) -> None:
    upload = EnterpriseImport.objects.get(write_job=run.job)
    plan = _plan(upload, lambda done: run.progress(_READING * done))
    # The officer agreed to the preview, and to nothing else.
    if plan.digest() != (upload.check_job.result or {}).get("digest"):
        raise _register_changed()
    total, done = len(plan.new) + len(plan.changed), 0
    with _progress_from_outside(run) as progress, records.unless_taken(_register_changed()):
        for changes, write in ((plan.changed, _update), (plan.new, _insert)):
            for start_at in range(0, len(changes), CHUNK):
                chunk = changes[start_at : start_at + CHUNK]
                AuditEntry.objects.bulk_create(write(upload, chunk))
                done += len(chunk)
                progress(_READING + (1 - _READING) * done / total)
        # Last, and in the same transaction: it locks the job's row, and takes all back if the job is no longer ours.
        with run.finishing(_counts(plan)):
            audit.record(upload.owner, IMPORTED, upload, after=_counts(plan))


def _plan(upload: EnterpriseImport, progress: Callable[[float], None]) -> Plan:
    with upload.source.open("rb") as file:
        return make_plan(upload.owner, file.read(), progress)


def _counts(plan: Plan) -> dict[str, int]:
    return {"new": len(plan.new), "changed": len(plan.changed), "unchanged": plan.unchanged, "faults": plan.faulty_rows}


def _sample(plan: Plan) -> list[dict[str, Any]]:
    shown = sorted([*plan.changed[:PREVIEW_ROWS], *plan.new[:PREVIEW_ROWS]], key=lambda change: change.row)
    made_up = Enterprise.objects.filter(fictional=True).in_bulk([change.enterprise_id for change in shown])
    return [{**change._asdict(), "fictional": change.enterprise_id in made_up} for change in shown]


def _row(change: Change) -> Enterprise:
    values = dict(change.after)
    return Enterprise(pk=change.enterprise_id, branch_id=values.pop("branch"), owner_id=values.pop("owner"), **values)


def _insert(upload: EnterpriseImport, changes: list[Change]) -> list[AuditEntry]:
    rows = Enterprise.objects.bulk_create(map(_row, changes))
    return [
        audit.entry(upload.owner, enterprises.REGISTERED, row, after={**change.after, "import": upload.pk})
        for row, change in zip(rows, changes, strict=True)
    ]


def _update(upload: EnterpriseImport, changes: list[Change]) -> list[AuditEntry]:
    expected = {change.enterprise_id: change.before for change in changes if change.enterprise_id}
    if stored_values(Enterprise.objects.select_for_update(no_key=True).filter(pk__in=expected)) != expected:
        raise _register_changed()
    # An upsert of rows that all exist, since `bulk_update` is many times slower.
    rows = Enterprise.objects.bulk_create(
        map(_row, changes), update_conflicts=True, unique_fields=["pk"], update_fields=enterprises.AUDITED
    )
    entries, changed_hands = [], []
    for row, change in zip(rows, changes, strict=True):
        before = {name: old for name, old in (change.before or {}).items() if old != change.after[name]}
        after = {**{name: change.after[name] for name in before}, "import": upload.pk}
        entries.append(audit.entry(upload.owner, enterprises.EDITED, row, before=before, after=after))
        if before.keys() & {"owner", "branch"}:
            changed_hands.append(row.pk)
    warnings.follow_owners(upload.owner, changed_hands)
    return entries


@contextmanager
def _progress_from_outside(run: jobs.Run) -> Iterator[Callable[[float], object]]:
    """Report through another thread's connection, since nobody sees what an open transaction writes."""
    if connection.vendor == "sqlite":  # It has one writer at a time, so there the bar rests until the commit.
        yield lambda done: None
        return
    with ThreadPoolExecutor(1) as thread:
        try:
            yield lambda done: thread.submit(run.progress, done)
        finally:
            thread.submit(connections.close_all)


def _register_changed() -> Refusal:
    return Refusal(
        "Some of these enterprises changed after the file was checked, so nothing was imported. Upload it again."
    )
