from typing import Any

from django import template

from scoring.models.indexes import IndexVersion
from scoring.services.systems import publishing

register = template.Library()
_SHOWN = 8


@register.inclusion_tag("systems/_drafts.html")
def draft_systems() -> dict[str, Any]:
    """The newest drafts, each with the number of faults that keep it from being published."""
    drafts = IndexVersion.objects.drafts().order_by("-pk")[:_SHOWN]
    return {"drafts": [(draft, len(publishing.faults(draft))) for draft in drafts]}
