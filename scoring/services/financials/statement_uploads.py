"""From uploaded files, through the preview, to saved statements."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from hashlib import sha256

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from scoring.files.statements import normalise_label
from scoring.files.statements.labels import MAX_LABEL_LENGTH
from scoring.methods.wording import Refusal
from scoring.models.accounts import User
from scoring.models.enterprises import Enterprise
from scoring.models.statements import SourceFile, Statement, StatementUpload
from scoring.services import audit, jobs
from scoring.services.borrowers import records

from . import statement_corrections, statement_previews, statements
from .statement_previews import Preview

STARTED = audit.action("statement_upload.started", gettext_noop("Uploaded statements for preview"))
DISCARDED = audit.action("statement_upload.discarded", gettext_noop("Discarded a preview of statements"))
MOST_FILES = 12
PREVIEW_LIFE = timedelta(days=2)


def start(*, actor: User, enterprise: Enterprise, files: Sequence[tuple[str, bytes]]) -> StatementUpload:
    """Hold these files, each a name and its content, for a preview. If any cannot be read, none is held."""
    records.require_officer(actor, enterprise.branch)
    if not 0 < len(files) <= MOST_FILES:
        raise Refusal("Choose from 1 to %(limit)s files.", limit=MOST_FILES).about("files")
    rows: dict[str, SourceFile] = {}
    for name, content in files:
        digest = sha256(content).hexdigest()
        rows.setdefault(digest, SourceFile(enterprise=enterprise, name=_storable(name), content=content, sha256=digest))
    # Files are read outside the transaction, since on SQLite it holds up every other writer.
    corrections = statement_previews.corrections_for(enterprise, {})
    if faults := [fault for row in rows.values() for fault in statement_previews.read(row, corrections).faults]:
        raise Refusal.listing(faults).about("files")
    with transaction.atomic():
        upload = StatementUpload.objects.create(enterprise=enterprise, owner=actor)
        for row in rows.values():
            row.upload = upload
            row.save()
        audit.record(actor, STARTED, upload, after={"files": [row.name for row in rows.values()]})
    return upload


def adjust(
    *,
    actor: User,
    upload: StatementUpload,
    units: Mapping[int, int],
    period_ends: Mapping[int, date],
    corrections: Mapping[str, str],
    without: int | None = None,
) -> Preview:
    """Take the officer's answers by file id, corrections by label, and a file to leave out.

    Answers that would make a file unreadable are refused, since its lines would vanish with no way to undo them.
    """
    records.require_officer(actor, upload.enterprise.branch)
    for day in period_ends.values():
        statements.check_period(day)
    files = [file for file in upload.files.all() if file.pk != without]
    if not files:
        raise Refusal("This is the only file. Discard the preview instead.")
    for file in files:
        file.unit, file.period_end = units.get(file.pk, file.unit), period_ends.get(file.pk, file.period_end)
    changes = {normalise_label(label): [_storable(label), item] for label, item in corrections.items()}
    adjusted = StatementUpload(upload.pk, enterprise=upload.enterprise, corrections={**upload.corrections, **changes})
    preview = statement_previews.preview(adjusted, files)
    if faults := [fault for each in preview.files for fault in each.faults if without is None]:
        raise Refusal.listing(faults)
    with transaction.atomic():
        _claim(actor, upload)
        StatementUpload.objects.filter(pk=upload.pk).update(corrections=adjusted.corrections)
        SourceFile.objects.bulk_update(files, ["unit", "period_end"])
        if without:
            upload.files.filter(pk=without).delete()
    return preview


@transaction.atomic
def save(*, actor: User, preview: Preview, keep: Collection[str], audited: Collection[date]) -> list[Statement]:
    """Save the proposals whose tokens are in `keep`, and end the preview. `audited` holds the audited periods."""
    upload = preview.upload
    enterprise = _claim(actor, upload)
    if not preview.is_complete:
        raise Refusal("Give the unit and the period where they are asked for. They are never guessed.")
    _check_unchanged(enterprise, preview, keep)
    entries = []
    for proposal in preview.proposals:
        entry = replace(proposal.entry, audited=proposal.entry.period_end in audited)
        now_audited = proposal.stored and entry.audited and not proposal.stored.audited and not proposal.differences
        if now_audited or (proposal.token in keep and not proposal.is_stored):
            entries.append(entry)
    if not entries and not any(proposal.is_stored for proposal in preview.proposals):
        raise Refusal("Tick at least one statement to save.")
    saved = statements.save(actor=actor, enterprise=enterprise, entries=entries)
    lines = (line for each in preview.files for sheet in each.reading.sheets for line in sheet.lines)
    applied = {line.key for line in lines if line.corrected}
    corrections = [(label, item) for key, (label, item) in upload.corrections.items() if key in applied]
    statement_corrections.remember(actor=actor, enterprise=enterprise, corrections=corrections)
    SourceFile.objects.filter(pk__in={row.source_id for row in saved}).update(upload=None)
    StatementUpload.objects.filter(pk=upload.pk).delete()
    return saved


@transaction.atomic
def discard(*, actor: User, upload: StatementUpload) -> None:
    _claim(actor, upload)
    audit.record(actor, DISCARDED, upload)
    upload.delete()


@jobs.handler("statements.clear_previews", daily=True)
def clear_abandoned(run: jobs.Run) -> None:
    # One at a time, since deleting loads the files.
    for upload in StatementUpload.objects.filter(created_at__lt=timezone.now() - PREVIEW_LIFE):
        with transaction.atomic():
            Enterprise.objects.select_for_update().get(pk=upload.enterprise_id)
            audit.record(None, DISCARDED, upload)
            upload.delete()


def _claim(actor: User, upload: StatementUpload) -> Enterprise:
    enterprise = records.lock_enterprise(actor, upload.enterprise_id)
    if not StatementUpload.objects.filter(pk=upload.pk, owner=actor).exists():
        raise Refusal("This preview has already been saved or discarded.")
    return enterprise


def _check_unchanged(enterprise: Enterprise, preview: Preview, keep: Collection[str]) -> None:
    in_use = {(row.period_end, row.kind): row for row in enterprise.statements.current().defer("figures")}
    moved = any(in_use.get((each.entry.period_end, each.entry.kind)) != each.stored for each in preview.proposals)
    if moved or set(keep) - {each.token for each in preview.proposals}:
        raise changed_since_shown()


def changed_since_shown() -> Refusal:
    return Refusal("The preview has changed, so nothing was saved yet. Check it, and save again.")


def _storable(text: str) -> str:
    return re.sub("[\x00-\x1f\ud800-\udfff]", " ", text)[:MAX_LABEL_LENGTH].strip()
