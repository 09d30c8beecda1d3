"""An enterprise's name as this user may see it."""

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext

from scoring.models.enterprises import Enterprise
from scoring.services.borrowers.records import covers

register = template.Library()


@register.simple_tag
def fictional_tag(enterprise: Enterprise | None) -> str:
    if enterprise and enterprise.fictional:
        return format_html(' <span class="tag">{}</span>', gettext("Fictional"))
    return ""


@register.simple_tag
def enterprise_link(enterprise: Enterprise) -> str:
    """For an enterprise that the user is known to see."""
    url = reverse("enterprises:detail", args=[enterprise.pk])
    return format_html('<a href="{}">{}</a>{}', url, enterprise, fictional_tag(enterprise))


@register.simple_tag(takes_context=True)
def enterprise_name(context: template.RequestContext, enterprise: Enterprise) -> str:
    """A link, or only the name if it is another branch's. Select its branch with it."""
    if covers(context["user"], enterprise.branch):
        return enterprise_link(enterprise)
    return format_html(
        '{} <span class="tag">{}</span>{}', enterprise, gettext("Another branch"), fictional_tag(enterprise)
    )
