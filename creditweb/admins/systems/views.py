"""Listing, starting, reading and exporting index systems."""

from itertools import groupby

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from creditweb.access import STAFF, Request, allow
from creditweb.ui.downloads import download
from creditweb.ui.forms import posted, refusal_as_message, refusal_on, render_form
from scoring.files import labels
from scoring.files.cases import dump_document, read_case
from scoring.files.systems import read_system, write_workbook
from scoring.methods.evaluate import score_range
from scoring.methods.wording import Refusal, Text
from scoring.models.accounts import Role
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.ratings import Rating
from scoring.presets import PRESET_KEYS, load_preset
from scoring.services.systems import editing, publishing, versions
from scoring.services.systems import version_wording as wording
from scoring.services.weighing import adoption

from .fetch import on_draft, revision_of, version_or_404
from .outline import rows_of
from .setting_forms import ImportForm, TitleForm


@allow(*STAFF)
def system_list(request: Request) -> HttpResponse:
    current = Rating.objects.visible_to(request.user).current()
    counts = dict(current.values_list("version").annotate(count=Count("pk")).order_by())
    rows = IndexVersion.objects.defer("definition").order_by("-system_id", "-number")
    if not request.user.is_admin:
        rows = rows.exclude(state=IndexVersion.State.DRAFT)
    systems = [
        [(version, counts.get(version.pk, 0)) for version in its_versions]
        for _system, its_versions in groupby(rows, lambda version: version.system_id)
    ]
    return render(request, "systems/list.html", {"systems": systems})


@allow(Role.ADMIN)
def new(request: Request) -> HttpResponse:
    if request.method == "POST":
        with refusal_as_message(request):
            draft = editing.start_from_preset(actor=request.user, key=request.POST.get("preset", "")[:20])
            messages.success(request, _("The preset was copied. Review it against your own policy, then publish it."))
            return redirect("systems:detail", draft.pk)
    presets = []
    for key in PRESET_KEYS:
        document = load_preset(key)
        system = read_case(document).system
        presets.append(
            {
                "key": key,
                "system": system,
                "description": Text.of(document, "description"),
                "subject": IndexVersion.Subject(system.subject).label,
                "method": labels.METHODS[system.evaluation.method],
            }
        )
    published = IndexVersion.objects.published().defer("definition").order_by("-published_at")
    return render(request, "systems/new.html", {"presets": presets, "published": published})


@allow(Role.ADMIN)
def new_empty(request: Request) -> HttpResponse:
    form = TitleForm(posted(request))
    if form.is_valid():
        title = Text.of(form.cleaned_data, "title")
        draft = editing.start_empty(actor=request.user, title=title, subject=form.cleaned_data["subject"])
        return redirect("systems:detail", draft.pk)
    lead = _(
        "It starts with an empty tree, scores from 0 to 100 and the master scale's grades. You can change all three."
    )
    back = reverse("systems:new")
    return render_form(request, form, title=_("Start from nothing"), lead=lead, back=back, submit=_("Create the draft"))


@allow(Role.ADMIN)
def import_file(request: Request) -> HttpResponse:
    form = ImportForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusal_on(form):
            try:
                definition, had_answers = read_system(form.content())
            except Refusal as refusal:
                raise refusal.about("file") from None
            draft = versions.create_draft(actor=request.user, definition=definition, system=form.cleaned_data["system"])
            messages.success(request, _("The file was imported as a draft."))
            if had_answers:
                messages.warning(request, _("The file also held one enterprise's answers. They were left out."))
            return redirect("systems:detail", draft.pk)
    lead = _("The file becomes a draft. Any enterprise's answers in it are left out.")
    back = reverse("systems:new")
    return render_form(request, form, title=_("Import a file"), lead=lead, back=back, submit=_("Import"))


@allow(*STAFF)
def detail(request: Request, version_id: int) -> HttpResponse:
    version = version_or_404(request, version_id)
    system = versions.load(version).system
    masters = {grade.name: grade for grade in MasterGrade.objects.all()}
    rows, origins = rows_of(version), adoption.origins(version) if request.user.is_admin else {}
    context = {
        "version": version,
        "system": system,
        "description": Text.of(version.definition, "description"),
        "rows": [(row, origins.get(row.node.code)) for row in rows],
        "indicator_count": sum(not row.is_group for row in rows),
        "focus": request.GET.get("node"),
        "way": request.GET.get("way"),
        "method": wording.evaluation_facts(system.evaluation),
        "weighting": wording.weighting_facts(system),
        "reach": [f"{score:.4g}" for score in score_range(system.evaluation)],
        "grades": [
            (grade, wording.exact(grade.start), masters.get(grade.master), wording.advice_text(grade))
            for grade in system.grades
        ],
        "caps": [wording.cap_text(cap, system) for cap in system.caps],
        "fault_count": len(publishing.faults(version)) if version.is_draft else 0,
        "earlier": versions.last_published(version),
        "family": version.system.versions.visible_to(request.user).defer("definition").order_by("-number"),
    }
    return render(request, "systems/detail.html", context)


@allow(Role.ADMIN)
@require_POST
def copy(request: Request, version_id: int) -> HttpResponse:
    version = version_or_404(request, version_id)
    draft = editing.start_from_version(actor=request.user, version=version, separate="separate" in request.POST)
    messages.success(request, _("This draft is a copy of %(version)s, which stays as it is.") % {"version": version})
    return redirect("systems:detail", draft.pk)


@on_draft
@require_POST
def delete(request: Request, version: IndexVersion) -> HttpResponse:
    with refusal_as_message(request):
        editing.delete_draft(actor=request.user, version=version, revision=revision_of(request))
        messages.success(request, _("The draft was deleted."))
        return redirect("systems:list")
    return redirect("systems:detail", version.pk)


@allow(*STAFF)
def export_case_file(request: Request, version_id: int) -> HttpResponse:
    version = version_or_404(request, version_id)
    return download(request, dump_document(version.definition), f"{version}.json", about=version)


@allow(*STAFF)
def export_workbook(request: Request, version_id: int) -> HttpResponse:
    version = version_or_404(request, version_id)
    return download(request, write_workbook(version.definition), f"{version}.xlsx", about=version)
