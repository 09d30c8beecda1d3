"""Tags for the pieces of the experts' pages that other pages include."""

import math
from typing import Any

from django import template

from scoring.models.accounts import User
from scoring.models.panels import Assignment
from scoring.services.experts import answering, links

register = template.Library()


@register.simple_tag(takes_context=True)
def link_of(context: template.Context, assignment: Assignment) -> dict[str, Any]:
    return {
        "state": links.state_of(assignment),
        "url": links.url_of(context["request"], assignment),
        "address": links.address_of(assignment),
    }


@register.simple_tag
def tasks_of(user: User) -> list[answering.Task]:
    return answering.tasks_of(user)


@register.filter
def ratio(cr: float) -> str:
    """A consistency ratio, rounded down, so that one which passes never shows as 0.100."""
    return f"{math.floor(cr * 1000 + 1e-9) / 1000:.3f}"
