"""Judgements in and out: an agreed matrix, an import, templates and the export."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from creditweb.access import Request, allow
from creditweb.ui.downloads import download
from creditweb.ui.forms import posted, refusal_as_message, refusal_on
from scoring.files.panels import matrix_template, read_agreed, read_judgements
from scoring.models.accounts import Role
from scoring.services.weighing import adoption, panel_entries, panel_export, panels
from scoring.services.weighing.panel_tally import tally

from . import showing
from .fetching import asked_node, fetch, node_url
from .forms import ImportForm, MatrixFileForm, MatrixForm


@allow(Role.ADMIN)
def agreed(request: Request, panel_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    node = asked_node(request, panel)
    if node is None:
        raise Http404
    action, onward = request.POST.get("action"), node_url("panels:workings", panel, node)
    if action == "withdraw":
        with refusal_as_message(request):
            panel_entries.withdraw_agreed(actor=request.user, panel=panel, code=node.code)
        return redirect(onward)
    stored = tally(panel, nodes=[node]).nodes[0].agreed
    start = stored.judgement if stored else adoption.agreed_in_draft(panel.version, node)
    typed = MatrixForm(request.POST if action == "type" else None, node, showing.cells_written(start))
    upload = MatrixFileForm(request.POST, request.FILES) if action == "upload" else MatrixFileForm()
    form = upload if action == "upload" else typed
    if form.is_valid():
        with refusal_on(form):
            judgement = read_agreed(upload.cleaned_data["file"].read(), node) if form is upload else typed.judgement()
            panel_entries.set_agreed(actor=request.user, panel=panel, node=node, judgement=judgement)
            messages.success(request, _("The agreed matrix is saved."))
            return redirect(onward)
    context = {"panel": panel, "node": node, "typed": typed, "upload": upload, "stored": stored, "onward": onward}
    context["from_draft"] = start is not None and stored is None
    return render(request, "panels/agreed.html", context)


@allow(Role.ADMIN)
def import_judgements(request: Request, panel_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    nodes = panels.covered(panel)
    form = ImportForm(posted(request), request.FILES or None, nodes)
    if form.is_valid():
        given = form.cleaned_data
        with refusal_on(form):
            chosen = panels.node_named(panel, given["node"]) if given["node"] else None
            found = read_judgements(given["file"].read(), nodes, chosen)
            outcome = panel_entries.enter(
                actor=request.user, panel=panel, entries=found.entries, replace=given["replace"]
            )
            _report(request, outcome, found.passed_over)
            judged = {entry.node for entry in found.entries}
            if len(judged) == 1:
                return redirect(node_url("panels:workings", panel, judged.pop()))
            return redirect("panels:detail", panel.pk)
    return render(request, "panels/import.html", {"panel": panel, "form": form})


def _report(request: Request, outcome: panel_entries.Outcome, passed_over: list[str]) -> None:
    messages.success(request, _("Matrices imported: %(count)s.") % {"count": outcome.matrices})
    for words, names in (
        (_("Added to the directory of experts: %(names)s."), outcome.added),
        (_("These have other answers under way, and count once they submit: %(names)s."), outcome.unfinished),
        (_("Sheets that were passed over: %(names)s."), passed_over),
    ):
        if names:
            messages.info(request, words % {"names": ", ".join(map(str, names))})


@allow(Role.ADMIN)
def template(request: Request, panel_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    if request.GET.get("node") and (node := asked_node(request, panel)):
        content, name = matrix_template([node], _("Agreed matrix")), node.code
    elif "matrices" in request.GET:
        content, name = matrix_template(panels.covered(panel)), _("Matrices")
    else:
        content, name = panel_export.table_template(panel), _("Judgements")
    return download(request, content, f"{panel.version} {name}.xlsx", about=panel)


@allow(Role.ADMIN)
def export(request: Request, panel_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    return download(request, panel_export.workbook(panel), f"{panel.version} {_('Workings')}.xlsx", about=panel)
