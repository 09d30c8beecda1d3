from typing import Any

from django import template

from creditweb.admins.panels.showing import cr, ratio
from scoring.models.indexes import IndexVersion
from scoring.models.panels import Panel
from scoring.services.weighing.panel_tally import tally

register = template.Library()
register.filter("cr", cr)
register.filter("ratio", ratio)
_MOST_SHOWN = 5


@register.inclusion_tag("panels/_progress_card.html")
def open_panels() -> dict[str, Any]:
    """The panels that are taking answers, soonest due first."""
    taking = Panel.objects.filter(closed_at=None, version__state=IndexVersion.State.DRAFT).select_related("version")
    return {"tallies": [tally(panel) for panel in taking.order_by("due_on", "pk")[:_MOST_SHOWN]]}
