"""Back-tests and calibrations: asking for one, doing it in the background, and making a draft from a calibration."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any
from uuid import uuid4

from django.core.files.base import ContentFile, File
from django.db import transaction
from django.db.models import F, OuterRef, Subquery
from django.utils import timezone, translation
from django.utils.translation import gettext, gettext_noop

from scoring.files.calibrated import with_calibration
from scoring.files.cases import Document, read_case
from scoring.files.history import History, read_history
from scoring.methods.case import System
from scoring.methods.limits import MAX_UPLOAD_BYTES
from scoring.methods.validation.backtest import backtest, observe
from scoring.methods.validation.calibration import calibrate
from scoring.methods.validation.outcomes import label_periods
from scoring.methods.weights import weigh_tree
from scoring.methods.wording import Message, Refusal
from scoring.models.accounts import User
from scoring.models.indexes import IndexVersion
from scoring.models.jobs import Job
from scoring.models.validation import MAX_HORIZON_MONTHS, Validation
from scoring.services import audit, jobs

from . import validation_history, versions

STARTED = audit.action("validation.started", gettext_noop("Started a back-test or calibration"))
FINISHED = audit.action("validation.finished", gettext_noop("Finished a back-test or calibration"))
CANCELLED = audit.action("validation.cancelled", gettext_noop("Cancelled a back-test or calibration"))
DRAFTED = audit.action("validation.drafted", gettext_noop("Made a draft from a calibration"))
Kind = Validation.Kind
Source = Validation.Source
# The share of the progress bar that reading takes.
_READING = {Kind.BACKTEST: 0.8, Kind.CALIBRATION: 0.3}


def sources_for(kind: str) -> list[Source]:
    """A calibration needs answers, not scores, so it has no use for the ratings as they were made."""
    return [source for source in Source if kind == Kind.BACKTEST or source != Source.RATINGS]


@transaction.atomic
def start(
    *, actor: User, kind: str, version: IndexVersion, source: str, horizon_months: int, table: File | None = None
) -> Validation:
    """Queue a back-test or calibration of the version as it now is."""
    _require_admin(actor)
    current = IndexVersion.objects.select_for_update().filter(pk=version.pk).first()
    if current is None:
        raise Refusal("This draft has been deleted.").about("version")
    _check(kind, current, source, horizon_months, table)
    record = Validation(
        kind=kind,
        version=current,
        source=source,
        horizon_months=horizon_months,
        created_by=actor,
        job=jobs.enqueue("validation", {}, owner=actor),
        **audit.snapshot(current, ("definition", "title", "title_en", "number", "revision")),
    )
    if table is not None:
        record.filename = (table.name or "history")[-200:]
        record.table.save(uuid4().hex, table, save=False)
    record.save()
    asked = audit.snapshot(record, ("kind", "version", "revision", "source", "horizon_months", "filename"))
    audit.record(actor, STARTED, record, after=asked)
    return record


def calibrate_on_same_data(*, actor: User, record: Validation) -> Validation:
    if record.version is None:
        raise Refusal("This draft has been deleted.")
    common: dict[str, Any] = {"kind": Kind.CALIBRATION, "horizon_months": record.horizon_months}
    if record.source != Source.TABLE:
        return start(actor=actor, version=record.version, source=Source.ANSWERS, **common)
    table = ContentFile(table_of(record), record.filename)
    return start(actor=actor, version=record.version, source=Source.TABLE, table=table, **common)


@transaction.atomic
def cancel(*, actor: User, record: Validation) -> None:
    _require_admin(actor)
    if not jobs.cancel(Job.objects.filter(pk=record.job_id)):
        raise Refusal("The work has already ended.")
    audit.record(actor, CANCELLED, record, before={"state": record.job.state}, after={"state": Job.State.CANCELLED})


@transaction.atomic
def make_draft(*, actor: User, record: Validation, cut_offs: bool) -> IndexVersion:
    """The next version of the calibrated system, as a draft. Publishing it is a step of its own."""
    _require_admin(actor)
    record = Validation.objects.select_for_update().get(pk=record.pk)
    if not record.is_calibration or record.report is None:
        raise Refusal("Only a finished calibration can be made into a draft.")
    if record.draft:
        raise Refusal("This calibration has already been made into %(version)s.", version=record.draft)
    definition = with_calibration(record.definition, record.report, cut_offs=cut_offs)
    _note_origin(definition, record)
    record.draft = draft = versions.create_draft(
        actor=actor, definition=definition, system=record.version.system if record.version else None
    )
    record.save(update_fields=["draft"])
    audit.record(actor, DRAFTED, record, after={"draft": draft.pk, "cut_offs": cut_offs})
    return draft


def system_of(record: Validation) -> System:
    return read_case(record.definition).system


def table_of(record: Validation) -> bytes:
    try:
        with record.table.open("rb") as file:
            return file.read()
    except FileNotFoundError:
        raise Refusal("The uploaded table is no longer on the server. Upload it again.") from None


def latest_backtests() -> list[tuple[IndexVersion, Validation | None]]:
    """Each published version with its newest finished back-test. One made before the draft's last edit is no proof."""
    finished = Validation.objects.filter(kind=Kind.BACKTEST, auc__isnull=False, revision=F("version__revision"))
    newest = finished.filter(version=OuterRef("pk")).order_by("-pk").values("pk")[:1]
    published = IndexVersion.objects.published().defer("definition").order_by("system", "number")
    rows = list(published.annotate(newest=Subquery(newest)))
    records = Validation.objects.defer("definition").in_bulk([version.newest for version in rows if version.newest])
    return [(version, records.get(version.newest)) for version in rows]


@jobs.handler("validation")
def _work(run: jobs.Run) -> None:
    record = Validation.objects.get(job=run.job)
    system, reading = system_of(record), _READING[Kind(record.kind)]
    stored = None
    if record.source == Source.TABLE:
        history = read_history(table_of(record), system)
    else:
        sample = _select(run, record, lambda done: run.progress(reading * done / 4))
        stored = validation_history.read(sample, system, lambda done: run.progress(reading * (1 + 3 * done) / 4))
        history = History(stored.case, sample.defaulted, label_periods(sample.days), stored.warnings)
    run.progress(reading)

    report: Mapping[str, Any]
    warnings = history.warnings
    if record.is_calibration:
        fit = calibrate(history.case, history.defaulted, lambda done: run.progress(reading + (1 - reading) * done))
        report, record.auc = fit.report, fit.report["auc_after"]
    else:
        seen = observe(history.case, history.defaulted, history.periods)
        if stored and record.source == Source.RATINGS:
            seen = replace(seen, scores=stored.scores, grades=stored.grades, overridden=stored.overridden)
        report = backtest(seen)
        record.auc = report["auc"]
    warnings = [*warnings, *_warn_of_reuse(record)]
    record.report = {**report, "warnings": [*(each.as_data() for each in warnings), *report["warnings"]]}
    record.count, record.defaults = report["count"], report["defaults"]
    with run.finishing():
        record.save(update_fields=["report", "count", "defaults", "auc"])
        audit.record(None, FINISHED, record, after=audit.snapshot(record, ("count", "defaults", "auc")))


def _select(run: jobs.Run, record: Validation, progress: validation_history.Progress) -> validation_history.Sample:
    if record.version is None:
        raise Refusal("This draft has been deleted.")
    candidates = record.version.system.versions.filter(subject=system_of(record).subject)
    if record.source == Source.RATINGS:
        candidates = candidates.filter(pk=record.version.pk)
    sample = validation_history.select(candidates, record.horizon_months, progress)
    # Kept even if the work is then refused, since the counts say why.
    with run.holding():
        Validation.objects.filter(pk=record.pk).update(selection=sample.selection)
    if not len(sample.ids):
        raise Refusal("No rating can be used yet. Choose a shorter horizon, or upload a table of earlier ratings.")
    return sample


def _warn_of_reuse(record: Validation) -> Iterator[Message]:
    # Ratings made with a calibrated version came after its fit, so they are a fair test.
    if record.version_id and record.source != Source.RATINGS:
        for origin in Validation.objects.filter(draft=record.version_id).values_list("pk", flat=True):
            yield Message(
                "This version comes from calibration #%(number)s. Rows that it was fitted on make it look better "
                "than it will be on new ones.",
                number=origin,
            )


def _require_admin(actor: User) -> None:
    if not actor.is_admin:
        raise Refusal("Only an admin can back-test or calibrate.")


def _check(kind: str, version: IndexVersion, source: str, horizon_months: int, table: File | None) -> None:
    if kind not in Kind.values or source not in sources_for(kind):
        raise Refusal("This work cannot be done on that data.").about("source")
    if not 1 <= horizon_months <= MAX_HORIZON_MONTHS:
        raise Refusal("The horizon is from 1 to %(most)s months.", most=MAX_HORIZON_MONTHS).about("horizon_months")
    try:
        weigh_tree(read_case(version.definition).system)
    except Refusal as refusal:
        unready = Message("This draft cannot rate yet. Mend it in the editor first.")
        raise Refusal.listing([unready, *refusal.messages[:5]]).about("version") from None
    if source == Source.RATINGS and version.is_draft:
        raise Refusal("A draft has no ratings of its own. Score its system's ratings again instead.").about("source")
    if source != Source.TABLE:
        if table is not None:
            raise Refusal("A file was chosen, but the data is not set to an uploaded table.").about("source")
    elif table is None:
        raise Refusal("Choose the table to upload.").about("table")
    elif table.size > MAX_UPLOAD_BYTES:
        too_large = Refusal("The file is larger than the limit of %(limit)s MB.", limit=MAX_UPLOAD_BYTES // 1024**2)
        raise too_large.about("table")


def _note_origin(definition: Document, record: Validation) -> None:
    """The old note may say where the weights and levels came from, which is no longer the whole truth."""
    for key, language in (("note", "zh-hans"), ("note_en", "en")):
        with translation.override(language):
            origin = gettext(
                "Weights, levels and points were fitted in calibration #%(number)s of %(date)s, on %(count)s rows with "
                "%(defaults)s defaults (%(data)s). They replace those of version %(version)s."
            ) % {
                "number": record.pk,
                "date": timezone.localdate(record.created_at),
                "count": record.count,
                "defaults": record.defaults,
                "data": record.data_name,
                "version": record.number,
            }
        definition[key] = f"{origin}\n{definition.get(key) or ''}".strip()
