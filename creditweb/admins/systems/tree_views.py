"""Reading and changing a version's groups, indicators and weights."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from creditweb.access import STAFF, Request, allow
from creditweb.ui.forms import posted, refusal_as_message, refusal_on
from scoring.files.cases import Document
from scoring.files.charts.curve import curve_chart, curve_of
from scoring.files.systems.columns import UNIT_LABELS
from scoring.methods.financials.ratios import RATIOS
from scoring.methods.financials.statement_items import ITEMS, STATEMENTS
from scoring.models.indexes import IndexVersion
from scoring.services.systems import editing, editing_tree
from scoring.services.systems import version_wording as wording
from scoring.services.systems.editing_tree import is_group, name_of

from .fetch import node_url, on_draft, page_context, path_or_404, revision_of, save, version_or_404
from .node_forms import GroupForm, IndicatorForm, WeightsForm
from .outline import rows_of


def _back_to_tree(version: IndexVersion, code: str, **query: str) -> HttpResponse:
    return redirect(node_url("systems:detail", version, code, **query))


def _trail(path: list[Document]) -> str:
    return " › ".join(str(name_of(each)) for each in path)


def _preview(form: IndicatorForm) -> dict[str, Any]:
    source, unit = form.chosen_source, form.chosen_unit
    ratio = RATIOS.get(source.key) if source.kind == "ratio" else None
    context: dict[str, Any] = {"unit": "%" if unit == "percent" else UNIT_LABELS.get(unit, ""), "ratio": ratio}
    try:
        drawn = form.curve()
    except ValidationError as error:
        return {**context, "problem": error.messages[0]}
    if ratio:
        rise = max(drawn)[1] - min(drawn)[1]
        context["backwards"] = rise < 0 if ratio.higher_is_better else rise > 0
    return {**context, "chart": curve_chart(drawn, partial(wording.level_text, unit=unit))}


def _form_page(request: Request, version: IndexVersion, form: GroupForm, **context: Any) -> HttpResponse:
    if isinstance(form, IndicatorForm):
        items = [(name, [item for item in ITEMS.values() if item.statement == key]) for key, name in STATEMENTS.items()]
        context.update(preview=_preview(form), statement_items=items)
    return render(request, "systems/node_form.html", {**page_context(request, version), "form": form, **context})


@on_draft
def add(request: Request, version: IndexVersion, group: bool) -> HttpResponse:
    path = path_or_404(request, version)
    form = (GroupForm if group else IndicatorForm)(posted(request), {}, version.subject)
    if form.is_valid():
        with refusal_on(form):
            code = editing.add_node(
                actor=request.user,
                version=version,
                revision=revision_of(request),
                parent=path[-1]["code"],
                fields=form.changes(),
                group=group,
            )
            if "another" not in request.POST:
                return _back_to_tree(version, code)
            messages.success(request, _("%(name)s was added.") % {"name": name_of({**form.changes(), "code": code})})
            return redirect(request.get_full_path())
    title = _("Add a group") if group else _("Add an indicator")
    return _form_page(request, version, form, title=title, trail=_trail(path), adding=True)


@allow(*STAFF)
def node(request: Request, version_id: int) -> HttpResponse:
    version = version_or_404(request, version_id)
    path = path_or_404(request, version)
    part, code = path[-1], path[-1]["code"]
    if request.method == "GET" and not version.is_draft:
        return _read_only(request, version, path)
    if not request.user.is_admin:
        raise PermissionDenied
    form = (GroupForm if is_group(part) else IndicatorForm)(posted(request), part, version.subject)
    if form.is_valid():
        with refusal_on(form):
            save(request, version, partial(editing_tree.update_node, code=code, changes=form.changes()))
            return _back_to_tree(version, code)
    places = editing_tree.destinations(version.definition, code) if len(path) > 1 else []
    return _form_page(
        request,
        version,
        form,
        title=name_of(part),
        trail=_trail(path[:-1]),
        code=code,
        is_group=is_group(part),
        destinations=[(each[-1]["code"], _trail(each[1:] or each)) for each in places],
    )


def _read_only(request: Request, version: IndexVersion, path: list[Document]) -> HttpResponse:
    row = next(row for row in rows_of(version) if row.node.code == path[-1]["code"])
    leaf, unit = row.node, wording.unit_of(row.node.source, row.node.unit)
    context = {
        "version": version,
        "row": row,
        "trail": _trail(path[:-1]),
        "ratio": RATIOS.get(leaf.source.key) if leaf.source.kind != "deal" else None,
        "chart": leaf.measured and curve_chart(curve_of(leaf), partial(wording.level_text, unit=unit)),
    }
    return render(request, "systems/node.html", context)


@on_draft
@require_POST
def curve(request: Request, version: IndexVersion) -> HttpResponse:
    preview = _preview(IndicatorForm(request.POST, {}, version.subject))
    return render(request, "systems/_curve.html", {"preview": preview, "swapping": True})


@on_draft
@require_POST
def reorder(request: Request, version: IndexVersion) -> HttpResponse:
    way = "up" if "up" in request.POST else "down"
    code = request.POST.get(way, "")
    with refusal_as_message(request):
        save(request, version, partial(editing_tree.shift_node, code=code, steps=-1 if way == "up" else 1))
    return _back_to_tree(version, code, way=way)


@on_draft
@require_POST
def move(request: Request, version: IndexVersion) -> HttpResponse:
    part = path_or_404(request, version)[-1]
    with refusal_as_message(request):
        save(request, version, partial(editing_tree.move_node, code=part["code"], parent=request.POST.get("to", "")))
        notice = _("%(name)s was moved. Check the weights of the group that it left and the one that it joined.")
        messages.success(request, notice % {"name": name_of(part)})
    return _back_to_tree(version, part["code"])


@on_draft
@require_POST
def delete(request: Request, version: IndexVersion) -> HttpResponse:
    part = path_or_404(request, version)[-1]
    with refusal_as_message(request):
        save(request, version, partial(editing_tree.delete_node, code=part["code"]))
        notice = _("%(name)s was deleted. The rest of its group now share its weight.")
        messages.success(request, notice % {"name": name_of(part)})
    return redirect("systems:detail", version.pk)


@on_draft
def weights(request: Request, version: IndexVersion) -> HttpResponse:
    group = path_or_404(request, version)[-1]
    if not group.get("children"):
        raise Http404
    form = WeightsForm(posted(request), group, editing_tree.known_weights(version.definition))
    if form.is_valid():
        with refusal_on(form):
            save(request, version, partial(editing_tree.type_weights, code=group["code"], weights=form.weights()))
            return _back_to_tree(version, group["code"])
    title = _("Weights within %(name)s") % {"name": name_of(group)}
    context = {"form": form, "title": title, "judged": bool(group.get("judgements"))}
    return render(request, "systems/weights.html", {**page_context(request, version), **context})
