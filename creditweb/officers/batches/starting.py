"""The page that starts a batch."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from creditweb.access import Request, allow
from creditweb.ui.downloads import download
from creditweb.ui.forms import posted, refusal_on
from scoring.files.batch_table import batch_template
from scoring.methods.wording import Text
from scoring.models.accounts import Role
from scoring.models.chains import Deal
from scoring.models.indexes import IndexVersion
from scoring.services import batches
from scoring.services.batches import choosing
from scoring.services.systems import versions

from .forms import StartForm, SubjectsForm


@allow(Role.OFFICER)
def start(request: Request) -> HttpResponse:
    form = StartForm(posted(request), request.FILES or None, user=request.user, initial={"as_of": timezone.localdate()})
    if form.is_valid():
        with refusal_on(form):
            return redirect("batches:detail", batches.start(actor=request.user, **form.arguments()).pk)
    return _page(request, form)


def _page(request: Request, form: StartForm) -> HttpResponse:
    return render(request, "batches/start.html", {"form": form, "possible": IndexVersion.objects.published().exists()})


@allow(Role.OFFICER)
def count(request: Request) -> HttpResponse:
    form, context = SubjectsForm(request.GET, user=request.user), {}
    if form.is_valid():
        chosen = choosing.subjects(request.user, form.cleaned_data["version"], form.filters())
        context = {"counted": True, "count": chosen.count(), "of_deals": chosen.model is Deal}
    return render(request, "batches/_count.html", context)


@allow(Role.OFFICER)
@require_POST
def template(request: Request) -> HttpResponse:
    """A table with a row for each borrower or deal that passes the filters."""
    form = SubjectsForm(request.POST, user=request.user)
    if not form.is_valid():
        return _page(request, StartForm(request.POST, user=request.user))
    version = form.cleaned_data["version"]
    chosen = choosing.subjects(request.user, version, form.filters())
    firm, more = ("borrower__", ["reference"]) if chosen.model is Deal else ("", [])
    found = chosen.exclude(**{f"{firm}credit_code": None}).values_list(
        f"{firm}credit_code", f"{firm}name", f"{firm}name_en", *more
    )
    rows = ([code, Text(name, name_en), *rest] for code, name, name_en, *rest in found.iterator())
    content = batch_template(versions.load(version).system, rows)
    return download(request, content, f"{gettext('Table of values')} {version}.xlsx", about=version)
