from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.views.decorators.http import require_POST
from django_tables2 import RequestConfig

from creditweb.access import Request, allow
from creditweb.ui.downloads import download
from creditweb.ui.forms import posted, refusal_as_message, refusal_on
from scoring.files.cases import read_case
from scoring.files.history_template import history_template
from scoring.files.validation_workbooks import backtest_workbook, calibration_workbook
from scoring.models.accounts import Role
from scoring.models.validation import Validation
from scoring.services.systems import validation

from . import showing
from .forms import StartForm, VersionForm
from .tables import ValidationFilter, ValidationTable


def _record(request: Request, record_id: int) -> Validation:
    records = Validation.objects.visible_to(request.user).select_related("job", "version", "draft", "created_by")
    return get_object_or_404(records, pk=record_id)


@allow(Role.ADMIN)
def validation_list(request: Request) -> HttpResponse:
    found = ValidationFilter(request.GET, Validation.objects.visible_to(request.user).for_lists())
    table = RequestConfig(request).configure(ValidationTable(found.qs))
    return render(request, "validation/list.html", {"table": table, "filters": found.form})


@allow(Role.ADMIN)
def start(request: Request, kind: str) -> HttpResponse:
    form = StartForm(posted(request), request.FILES or None, kind=kind, initial=request.GET.dict())
    if form.is_valid():
        with refusal_on(form):
            record = validation.start(actor=request.user, kind=kind, **form.cleaned_data)
            return redirect("validation:detail", record.pk)
    return render(request, "validation/start.html", {"form": form, "calibrating": kind == Validation.Kind.CALIBRATION})


@allow(Role.ADMIN)
def template(request: Request) -> HttpResponse:
    form = VersionForm(request.GET)
    if not form.is_valid():
        raise Http404
    version = form.cleaned_data["version"]
    with refusal_as_message(request):
        content = history_template(read_case(version.definition).system)
        return download(request, content, f"{gettext('History table')} {version}.xlsx", about=version)
    return redirect("validation:backtest")


@allow(Role.ADMIN)
def detail(request: Request, record_id: int) -> HttpResponse:
    record = _record(request, record_id)
    context = {"record": record, "report": record.report, "left_out": list(showing.left_out(record))}
    if record.report is None:
        return render(request, "validation/record.html", context)
    show = showing.calibration_context if record.is_calibration else showing.backtest_context
    return render(
        request, f"validation/{record.kind}.html", context | show(validation.system_of(record), record.report)
    )


@allow(Role.ADMIN)
def export(request: Request, record_id: int) -> HttpResponse:
    record = _record(request, record_id)
    if record.report is None:
        raise Http404
    write = calibration_workbook if record.is_calibration else backtest_workbook
    content = write(validation.system_of(record), record.report, showing.summary_rows(record))
    return download(request, content, f"{record}.xlsx", about=record)


@allow(Role.ADMIN)
def uploaded_table(request: Request, record_id: int) -> HttpResponse:
    record = _record(request, record_id)
    if not record.table:
        raise Http404
    with refusal_as_message(request):
        return download(request, validation.table_of(record), record.filename, about=record)
    return redirect("validation:detail", record.pk)


@allow(Role.ADMIN)
@require_POST
def cancel(request: Request, record_id: int) -> HttpResponse:
    with refusal_as_message(request):
        validation.cancel(actor=request.user, record=_record(request, record_id))
    return redirect("validation:detail", record_id)


@allow(Role.ADMIN)
@require_POST
def calibrate_same(request: Request, record_id: int) -> HttpResponse:
    record = _record(request, record_id)
    with refusal_as_message(request):
        record = validation.calibrate_on_same_data(actor=request.user, record=record)
    return redirect("validation:detail", record.pk)


@allow(Role.ADMIN)
@require_POST
def make_draft(request: Request, record_id: int) -> HttpResponse:
    record = _record(request, record_id)
    with refusal_as_message(request):
        draft = validation.make_draft(actor=request.user, record=record, cut_offs="cut_offs" in request.POST)
        messages.success(request, gettext("The draft is made. Read it through; nothing changes until it is published."))
        return redirect("systems:detail", draft.pk)
    return redirect("validation:detail", record.pk)
