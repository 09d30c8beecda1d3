from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.http import require_POST
from django_tables2 import RequestConfig

from creditweb.access import STAFF, Request, allow
from creditweb.ui.downloads import download
from creditweb.ui.exports import wants_export
from creditweb.ui.forms import posted, refusal_on, render_form
from scoring.models.accounts import Role
from scoring.models.statements import Benchmark
from scoring.services.financials import benchmarks

from .forms import BenchmarkForm, ImportForm
from .tables import BenchmarkFilter, BenchmarkTable


@allow(*STAFF)
def listing(request: Request) -> HttpResponse:
    found = BenchmarkFilter(request.GET, Benchmark.objects.order_by("-year", "industry", "ratio", "size_class"))
    if wants_export(request):
        return download(request, benchmarks.export_table(found.qs), f"{gettext('Industry benchmarks')}.xlsx")
    table = BenchmarkTable(found.qs, exclude=() if request.user.is_admin else ("change",))
    RequestConfig(request, paginate={"per_page": 50}).configure(table)
    return render(request, "benchmarks/list.html", {"filter": found, "table": table})


@allow(Role.ADMIN)
def edit(request: Request, benchmark_id: int | None = None) -> HttpResponse:
    benchmark = None if benchmark_id is None else get_object_or_404(Benchmark, pk=benchmark_id)
    form = BenchmarkForm(posted(request), benchmark)
    if form.is_valid():
        with refusal_on(form):
            benchmarks.save(actor=request.user, row=form.row(), benchmark=benchmark)
            messages.success(request, gettext("The benchmark was saved."))
            return redirect("benchmarks:list")
    title = gettext("Edit the benchmark") if benchmark else gettext("Add a benchmark")
    lead = gettext("Ratings that are already submitted keep the figure that they used.")
    return render_form(request, form, title=title, lead=lead, back=reverse("benchmarks:list"))


@allow(Role.ADMIN)
@require_POST
def delete(request: Request, benchmark_id: int) -> HttpResponse:
    benchmarks.delete(actor=request.user, benchmark=get_object_or_404(Benchmark, pk=benchmark_id))
    messages.success(request, gettext("The benchmark was deleted."))
    return redirect("benchmarks:list")


@allow(Role.ADMIN)
def import_table(request: Request) -> HttpResponse:
    form = ImportForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusal_on(form):
            outcome = benchmarks.import_table(actor=request.user, content=form.cleaned_data["file"].read())
            words = gettext("Benchmarks added: %(added)s. Changed: %(changed)s. Unchanged: %(unchanged)s.")
            messages.success(request, words % outcome._asdict())
            return redirect("benchmarks:list")
    return render(request, "benchmarks/import.html", {"form": form})


@allow(Role.ADMIN)
def template(request: Request) -> HttpResponse:
    return download(request, benchmarks.export_table([]), f"{gettext('Industry benchmarks')}.xlsx")
