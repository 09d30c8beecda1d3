from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext_noop
from ninja import Query

from creditweb.access import Request
from scoring.models.accounts import Role
from scoring.models.batches import Batch, BatchQuerySet
from scoring.services import batches
from scoring.services.batches import choosing, steps, summary

from .. import errors
from ..paging import Page, Paging, page
from ..routing import Routes
from . import fetch
from .batch_schemas import (
    BatchDetail,
    BatchFaultOut,
    BatchOut,
    BatchRatingQuery,
    FaultQuery,
    NewBatch,
    Selection,
)
from .rating_schemas import RatingOut
from .ratings import rating_page

routes = Routes(
    "batches", gettext_noop("Rating many at once. A step runs in the background: read the batch to follow it.")
)
_ONE = "/batches/{int:batch_id}"


def _visible(request: Request) -> BatchQuerySet:
    return Batch.objects.visible_to(request.user)


def _get(request: Request, batch_id: int) -> Batch:
    return get_object_or_404(_visible(request), pk=batch_id)


def _get_at_own_step(request: Request, batch_id: int) -> Batch:
    """An approval is an approver's to stop or resume, and any other step an officer's."""
    batch = _get(request, batch_id)
    if request.user.role != steps.role_for(batch.steps.latest("pk").kind):
        raise errors.forbidden()
    return batch


def _shown(request: Request) -> BatchQuerySet:
    return _visible(request).select_related("owner").prefetch_related("steps")


def _with_progress(rows: list[Batch]) -> list[dict[str, object]]:
    progress = batches.progress_of([step for batch in rows for step in batch.steps.all()])
    return [
        {
            **vars(batch),
            "owner": batch.owner,
            "steps": [{**vars(step), **vars(progress[step.pk])} for step in batch.steps.all()],
        }
        for batch in rows
    ]


def _selection(request: Request, batch_id: int, body: Selection) -> dict[str, Any]:
    batch = _get(request, batch_id)
    return {**body.given(), "actor": request.user, "batch": batch, "grade": body.grade and fetch.grade(body.grade)}


@routes.get("/batches", Page[BatchOut], gettext_noop("List the batches, newest first"))
def list_batches(request: Request, query: Query[Paging]) -> object:
    found = page(_shown(request), query, latest_by="created_at")
    return {**found, "items": _with_progress(found["items"])}


@routes.create("/batches", BatchDetail, gettext_noop("Rate a filtered set, the whole book or a table, as drafts"))
def create_batch(request: Request, body: NewBatch) -> object:
    filters = {name: value for name, value in body.given().items() if name in ("industry", "due", "same_system")}
    if body.branch:
        filters["branch"] = fetch.branch(request, body.branch).pk
    if body.grade:
        filters["grade"] = fetch.grade(body.grade).pk
    batch = batches.start(
        actor=request.user,
        version=fetch.version(body.version_id),
        as_of=body.as_of or timezone.localdate(),
        filters={**filters, "chain": body.chain_id},
        table=(body.table.filename, body.table.base64) if body.table else None,
        reason=body.reason,
        another=body.another,
    )
    return get_batch(request, batch.pk)


@routes.get(_ONE, BatchDetail, gettext_noop("Read a batch's progress and counts"))
def get_batch(request: Request, batch_id: int) -> object:
    batch = get_object_or_404(_shown(request), pk=batch_id)
    # Progress first, so that a step which is reported as done is counted in full.
    [shown] = _with_progress([batch])
    counts = [
        {**group._asdict(), "movement": group.movement} for group in summary.summarise(request.user, batch).groups
    ]
    return {**shown, "counts": counts, "warnings": batch.steps.all()[0].table_warnings}


@routes.get(f"{_ONE}/ratings", Page[RatingOut], gettext_noop("List a batch's ratings"))
def list_batch_ratings(request: Request, batch_id: int, query: Query[BatchRatingQuery]) -> object:
    batch, grade = _get(request, batch_id), fetch.grade(query.grade) if query.grade else None
    rows = choosing.ratings_of(request.user, batch, query.movement or "", grade)
    return rating_page(rows.filter(**query.filters("state")), query)


@routes.get(f"{_ONE}/faults", Page[BatchFaultOut], gettext_noop("List the rows that were left out, with the reasons"))
def list_batch_faults(request: Request, batch_id: int, query: Query[FaultQuery]) -> object:
    return page(choosing.faults_of(request.user, _get(request, batch_id)).filter(**query.filters("step_id")), query)


@routes.act(f"{_ONE}/submit", BatchDetail, gettext_noop("Submit a batch's drafts"))
def submit_batch(request: Request, batch_id: int, body: Selection) -> object:
    batches.submit_all(**_selection(request, batch_id, body))
    return get_batch(request, batch_id)


@routes.act(f"{_ONE}/approve", BatchDetail, gettext_noop("Approve a batch's submitted ratings"), Role.APPROVER)
def approve_batch(request: Request, batch_id: int, body: Selection) -> object:
    batches.approve_all(**_selection(request, batch_id, body))
    return get_batch(request, batch_id)


@routes.act(f"{_ONE}/discard", BatchDetail, gettext_noop("Discard a batch's drafts"))
def discard_batch(request: Request, batch_id: int, body: Selection) -> object:
    batches.discard_all(**_selection(request, batch_id, body))
    return get_batch(request, batch_id)


@routes.act(f"{_ONE}/cancel", BatchDetail, gettext_noop("Stop the running step"), Role.OFFICER, Role.APPROVER)
def cancel_batch(request: Request, batch_id: int) -> object:
    batches.cancel(actor=request.user, batch=_get_at_own_step(request, batch_id))
    return get_batch(request, batch_id)


@routes.act(f"{_ONE}/resume", BatchDetail, gettext_noop("Go on with a stopped step"), Role.OFFICER, Role.APPROVER)
def resume_batch(request: Request, batch_id: int) -> object:
    batches.resume(actor=request.user, batch=_get_at_own_step(request, batch_id))
    return get_batch(request, batch_id)
