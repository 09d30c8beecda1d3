"""The pages of a bulk import: upload, check, preview, confirm."""

from typing import Any

import django_tables2 as tables
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from creditweb.access import Request, allow
from creditweb.ui import exports
from creditweb.ui.downloads import download
from creditweb.ui.forms import posted, refusal_as_message, refusal_on
from creditweb.ui.lists import all_rows, paged_table
from scoring.files import figures
from scoring.files.enterprise_table import HEADINGS, branch_cell
from scoring.files.enterprise_template import write_template
from scoring.methods.wording import Message
from scoring.models.accounts import Branch, Role, User
from scoring.models.enterprises import EnterpriseImport, Industry, SizeClass
from scoring.services.borrowers import enterprise_imports

from .forms import UploadForm

_INDUSTRIES = dict(Industry.choices)


class FaultTable(tables.Table):
    row = tables.Column(_("Row"), attrs={"cell": {"class": "num"}})
    column = tables.Column(_("Column"))
    found = tables.Column(_("In the file"), attrs={"td": {"class": "text-break"}})
    message = tables.Column(_("What is wrong"), attrs={"td": {"class": "name-cell"}})

    class Meta:
        orderable = False
        default = figures.BLANK
        attrs = {"class": "table register"}

    def render_message(self, value: dict[str, Any]) -> str:
        return str(Message.from_data(value))


def _get_import(request: Request, import_id: int) -> EnterpriseImport:
    return get_object_or_404(EnterpriseImport.objects.filter(owner=request.user), pk=import_id)


@allow(Role.OFFICER)
def upload(request: Request) -> HttpResponse:
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusal_on(form):
            file = form.cleaned_data["file"]
            started = enterprise_imports.start(actor=request.user, filename=file.name, content=file.read())
            return redirect("enterprises:import_detail", started.pk)
    mine = EnterpriseImport.objects.filter(owner=request.user).select_related("check_job", "write_job")
    return render(request, "enterprises/import.html", {"form": form, "recent": mine.order_by("-pk")[:10]})


@allow(Role.OFFICER)
def template(request: Request) -> HttpResponse:
    branches = [branch_cell(branch.code, branch) for branch in Branch.objects.visible_to(request.user)]
    content = write_template([str(label) for label in Industry.labels], branches)
    return download(request, content, f"{gettext('Enterprise import template')}.xlsx")


@allow(Role.OFFICER)
def detail(request: Request, import_id: int) -> HttpResponse:
    upload = _get_import(request, import_id)
    faults = paged_table(request, FaultTable, upload.faults.order_by("row", "pk"))
    if exports.wants_export(request):
        columns = [
            exports.Column(_("Row"), "row", width=8),
            exports.Column(_("Column"), "column", width=26),
            exports.Column(_("In the file"), "found", width=26),
            exports.Column(_("What is wrong"), "message", show=Message.from_data, width=100),
        ]
        return exports.export(request, all_rows(faults), columns, _("Import errors"))
    summary = upload.check_job.result
    context = {
        "upload": upload,
        "faults": faults,
        "summary": summary,
        "sample": _worded(summary["sample"]) if summary else [],
    }
    return render(request, "enterprises/import_detail.html", context)


@allow(Role.OFFICER)
@require_POST
def confirm(request: Request, import_id: int) -> HttpResponse:
    with refusal_as_message(request):
        enterprise_imports.confirm(actor=request.user, upload=_get_import(request, import_id))
    return redirect("enterprises:import_detail", import_id)


def _worded(sample: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The preview's rows, with each stored value as its reader knows it."""
    owners = {row[side]["owner"] for row in sample for side in ("before", "after") if row[side]}
    names: dict[str, dict[Any, Any]] = {
        "branch": Branch.objects.in_bulk(),
        "owner": User.objects.in_bulk(owners),
        "industry": _INDUSTRIES,
        "size_class": dict(SizeClass.choices),
        "foreign": {True: _("Yes"), False: _("No")},
    }

    def word(field: str, value: Any) -> object:
        if value in (None, ""):
            return figures.BLANK
        return (
            figures.money(float(value), 2)
            if field in ("revenue", "total_assets")
            else names.get(field, {}).get(value, value)
        )

    return [
        {
            "row": row["row"],
            "values": {field: word(field, value) for field, value in row["after"].items()},
            "changes": [
                (HEADINGS[field], word(field, old), word(field, row["after"][field]))
                for field, old in (row["before"] or {}).items()
                if field in HEADINGS and old != row["after"][field]
            ],
            "fictional": row["fictional"],
            "is_new": not row["before"],
        }
        for row in sample
    ]
