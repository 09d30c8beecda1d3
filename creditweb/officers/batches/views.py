"""The list of batches, and one batch's progress, results and bulk steps."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext, pgettext
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from creditweb.access import STAFF, Request, allow
from creditweb.ui import exports
from creditweb.ui.downloads import download
from creditweb.ui.forms import refusal_as_message
from creditweb.ui.lists import PAGE_SIZE, all_rows, paged_table
from scoring.models.accounts import Branch, Role
from scoring.models.batches import Batch, BatchQuerySet, BatchStep
from scoring.models.chains import Chain
from scoring.models.enterprises import Industry
from scoring.models.indexes import MasterGrade
from scoring.models.ratings import Rating
from scoring.services import batches
from scoring.services.batches import choosing, steps
from scoring.services.batches.summary import summarise

from . import tables
from .forms import BulkForm, SelectionForm


def _visible(request: Request) -> BatchQuerySet:
    return Batch.objects.visible_to(request.user).select_related("version", "owner").defer("version__definition")


def _get_batch(request: Request, batch_id: int) -> Batch:
    return get_object_or_404(_visible(request), pk=batch_id)


@allow(*STAFF)
def batch_list(request: Request) -> HttpResponse:
    rows = _visible(request).select_related("branch").prefetch_related("steps").order_by("-pk")
    page = Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))
    taken = {batch: list(batch.steps.all()) for batch in page}
    found = batches.progress_of([step for its in taken.values() for step in (its[0], its[-1])])
    lines = [(batch, found[its[0].pk], its[-1], found[its[-1].pk]) for batch, its in taken.items()]
    return render(request, "batches/list.html", {"page": page, "lines": lines})


@allow(*STAFF)
def detail(request: Request, batch_id: int) -> HttpResponse:
    batch, form = _get_batch(request, batch_id), SelectionForm(request.GET)
    chosen: dict[str, Any] = form.cleaned_data if form.is_valid() else {"movement": "", "grade": None, "state": ""}
    rows = choosing.ratings_of(request.user, batch, chosen["movement"], chosen["grade"])
    rows = (rows.filter(state=chosen["state"]) if chosen["state"] else rows).order_by("enterprise_id", "pk")
    table = paged_table(request, tables.RatingTable, rows.for_lists().select_related("grade_before"))
    if exports.wants_export(request):
        return exports.export(request, all_rows(table), tables.rating_columns(), batch)
    table.empty_text = gettext("No rating of this batch matches the selection.")
    taken = list(batch.steps.select_related("actor", "reading"))
    found, summary = batches.progress_of(taken), summarise(request.user, batch)

    def selected(state: str) -> int:
        return summary.count(**{**chosen, "state": state}) if chosen["state"] in ("", state) and form.is_valid() else 0

    context = {
        **_progress(request, taken[-1], found[taken[-1].pk]),
        "form": form,
        "table": table,
        "steps": [(step, found[step.pk]) for step in taken],
        "rated": (taken[0], found[taken[0].pk]),
        "scope": _scope(batch),
        "warnings": taken[0].table_warnings,
        "total": summary.count(),
        "moves": [(key, label, summary.count(movement=key)) for key, label in choosing.MOVEMENTS.items()],
        "states": [(key, label, n) for key, label in Rating.State.choices if (n := summary.count(state=key))],
        "distribution": summary.distribution(),
        "drafts": selected(Rating.State.DRAFT),
        "waiting": selected(Rating.State.SUBMITTED),
    }
    return render(request, "batches/detail.html", context)


def _scope(batch: Batch) -> list[object]:
    """The batch's filters, in words."""
    words: dict[str, Callable[[Any], object]] = {
        "branch": lambda pk: Branch.objects.filter(pk=pk).first(),
        "industry": lambda key: Industry(key).label,
        "chain": lambda pk: Chain.objects.filter(pk=pk).first(),
        "grade": lambda pk: MasterGrade.objects.filter(pk=pk).first(),
        "due": choosing.DUE.get,
        "same_system": lambda _yes: gettext("Only those now rated on this index system, in any version"),
    }
    return [word(batch.filters[name]) or "–" for name, word in words.items() if name in batch.filters]


def _progress(request: Request, step: BatchStep, found: batches.Progress) -> dict[str, Any]:
    return {
        "batch": step.batch,
        "step": step,
        "progress": found,
        "stalled": found.state == "running" and steps.is_stalled(step),
        "may_steer": request.user.role == steps.role_for(step.kind),
    }


@allow(*STAFF)
def progress(request: Request, batch_id: int) -> HttpResponse:
    step = _get_batch(request, batch_id).steps.latest("pk")
    found = batches.progress(step)
    if found.state != "running":
        return HttpResponseClientRefresh()
    return render(request, "batches/_progress.html", _progress(request, step, found))


@allow(*STAFF)
def left_out(request: Request, batch_id: int, step_id: int) -> HttpResponse:
    batch = _get_batch(request, batch_id)
    step = get_object_or_404(batch.steps, pk=step_id)
    from_table = step.reading_id is not None
    rows = choosing.faults_of(request.user, batch).filter(step=step)
    rows = rows.select_related("enterprise", "deal").order_by("line", "pk")
    if exports.wants_export(request):
        name = pgettext("batch", "Left out")
        return exports.export(request, rows, tables.fault_columns(from_table), f"{batch} {name}")
    options = {
        "exclude": [] if from_table else ["line"],
        "empty_text": gettext("This step left out nothing in your branches."),
    }
    context = {"batch": batch, "step": step, "table": paged_table(request, tables.FaultTable, rows, **options)}
    return render(request, "batches/left_out.html", context)


@allow(*STAFF)
def table(request: Request, batch_id: int) -> HttpResponse:
    batch = _get_batch(request, batch_id)
    if not batch.table:
        raise Http404
    with batch.table.open() as file:
        return download(request, file.read(), batch.filename, about=batch)


@allow(Role.OFFICER, Role.APPROVER)
@require_POST
def cancel(request: Request, batch_id: int) -> HttpResponse:
    with refusal_as_message(request):
        batches.cancel(actor=request.user, batch=_get_batch(request, batch_id))
    return redirect("batches:detail", batch_id)


@allow(Role.OFFICER, Role.APPROVER)
@require_POST
def resume(request: Request, batch_id: int) -> HttpResponse:
    with refusal_as_message(request):
        batches.resume(actor=request.user, batch=_get_batch(request, batch_id))
    return redirect("batches:detail", batch_id)


@allow(Role.OFFICER)
@require_POST
def submit(request: Request, batch_id: int) -> HttpResponse:
    return _in_bulk(request, batch_id, batches.submit_all)


@allow(Role.APPROVER)
@require_POST
def approve(request: Request, batch_id: int) -> HttpResponse:
    return _in_bulk(request, batch_id, batches.approve_all)


@allow(Role.OFFICER)
@require_POST
def discard(request: Request, batch_id: int) -> HttpResponse:
    return _in_bulk(request, batch_id, batches.discard_all)


def _in_bulk(request: Request, batch_id: int, service: Callable[..., BatchStep]) -> HttpResponse:
    batch, form = _get_batch(request, batch_id), BulkForm(request.POST)
    if form.is_valid():
        with refusal_as_message(request):
            selection = {name: form.cleaned_data[name] for name in ("movement", "grade", "expected")}
            service(actor=request.user, batch=batch, **selection)
    else:
        messages.error(request, gettext("The selection could not be read, so nothing was done. Choose it again."))
    return redirect("batches:detail", batch_id)
