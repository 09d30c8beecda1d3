"""The pages that show panels."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from creditweb.access import Request, allow
from scoring.files import labels
from scoring.methods.panel import GROUP_RULES
from scoring.models.accounts import Role
from scoring.models.indexes import IndexVersion
from scoring.models.panels import Panel
from scoring.services.experts import links
from scoring.services.weighing import adoption, panel_failures, panels
from scoring.services.weighing.panel_tally import tally

from . import showing
from .fetching import asked_node, asked_round, fetch


@allow(Role.ADMIN)
def panel_list(request: Request) -> HttpResponse:
    rows = Panel.objects.select_related("version").defer("version__definition").order_by("-pk")
    page = Paginator(rows, 20).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": [(panel, tally(panel) if panel.is_open else None) for panel in page],
        "drafts": IndexVersion.objects.drafts().filter(panel=None).defer("definition").order_by("-pk"),
    }
    return render(request, "panels/list.html", context)


@allow(Role.ADMIN)
def detail(request: Request, panel_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    found = tally(panel)
    reachable = [seat.assignment for seat in found.awaited if links.address_of(seat.assignment)]
    context = {
        "panel": panel,
        "tab": "detail",
        "tally": found,
        "obstacles": adoption.obstacles(found),
        "changes": adoption.changes_since(found),
        "seats": showing.progress_rows(found),
        "nodes": showing.node_rows(found),
        "job": panel_failures.running_repair(panel),
        "repairable": sum(not matrix.beyond_repair for matrix in found.failing),
        "returnable": any(matrix.seat for matrix in found.failing),
        "can_email": any(not each.emailed_at for each in reachable),
        "can_remind": bool(reachable),
    }
    return render(request, "panels/detail.html", context)


@allow(Role.ADMIN)
def weights(request: Request, panel_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    found = tally(panel, asked_round(request, panel))
    context = {
        "panel": panel,
        "tab": "weights",
        "tally": found,
        "rules_in_words": showing.rules_in_words(found.weighting),
        "rules": [(labels.GROUP_RULES[rule], rule == found.weighting.group) for rule in GROUP_RULES],
        "chosen": GROUP_RULES.index(found.weighting.group),
        "groups": [(each, showing.weight_rows(each, list(each.by_rule.values()))) for each in found.nodes],
    }
    return render(request, "panels/weights.html", context)


@allow(Role.ADMIN)
def workings(request: Request, panel_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    node = asked_node(request, panel)
    found = tally(panel, asked_round(request, panel), [node] if node else [])
    context = {
        "panel": panel,
        "tab": "workings",
        "tally": found,
        "choices": panels.covered(panel),
        "rules_in_words": showing.rules_in_words(found.weighting),
        **(showing.workings(found.nodes[0]) if node else {}),
    }
    if node and (agreed := found.nodes[0].agreed):
        context["agreed_rows"] = showing.answer_rows(agreed, node)
    return render(request, "panels/workings.html", context)
