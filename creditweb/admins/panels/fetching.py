"""Finding what an address names. Panels belong to the head office, so every admin sees them all."""

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import urlencode

from scoring.methods.case import Node
from scoring.models.panels import Panel, Round
from scoring.services.weighing import panels


def fetch(panel_id: int) -> Panel:
    return get_object_or_404(Panel.objects.select_related("version"), pk=panel_id)


def asked_node(request: HttpRequest, panel: Panel) -> Node | None:
    """The node in `?node=`, by default the first. Codes are users' text, so they stay out of the path."""
    nodes = {node.code: node for node in panels.covered(panel)}
    code = request.GET.get("node")
    if code and code not in nodes:
        raise Http404
    return nodes[code] if code else next(iter(nodes.values()), None)


def asked_round(request: HttpRequest, panel: Panel) -> Round:
    """The round in `?round=`, by default the current one."""
    rounds = {str(each.number): each for each in panel.rounds.order_by("number")}
    number = request.GET.get("round") or list(rounds)[-1]
    if number not in rounds:
        raise Http404
    return rounds[number]


def node_url(route: str, panel: Panel, node: Node) -> str:
    return f"{reverse(route, args=[panel.pk])}?{urlencode({'node': node.code})}"
