"""Open warnings, for the pages of the people and things that they concern; and a list's filters set by a link."""

from typing import Any

from django import forms, template
from django.utils.html import format_html

from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from scoring.models.warnings import EarlyWarning, WarningQuerySet

register = template.Library()
_ROWS = 6
_TONES = {
    EarlyWarning.Kind.CORE_DEFAULT: "bad",
    EarlyWarning.Kind.CREDIT_EVENT: "bad",
    EarlyWarning.Kind.EXPIRY: "info",
}


@register.simple_tag
def warning_kind(warning: EarlyWarning) -> str:
    tone = "closed" if warning.outcome else _TONES.get(EarlyWarning.Kind(warning.kind), "warn")
    return format_html('<span class="tag tag-{}">{}</span>', tone, warning.get_kind_display())


@register.inclusion_tag("warnings/_card.html", takes_context=True)
def home_warnings(context: template.RequestContext) -> dict[str, Any]:
    """An officer's own; for anyone else, the branch's."""
    user = context["user"]
    visible = EarlyWarning.objects.all().visible_to(user)
    card = _card(visible.filter(owner=user), "owner=me") if user.is_officer else _card(visible, "")
    return {**card, "always": True, "own": user.is_officer}


@register.inclusion_tag("warnings/_card.html")
def warnings_about(enterprise: Enterprise, deal: Deal | None = None) -> dict[str, Any]:
    """A borrower's and all its deals', or one deal's and its borrower's."""
    found = EarlyWarning.objects.filter(enterprise=enterprise)
    return _card(found.filter(deal=deal) | found.filter(deal=None) if deal else found, f"borrower={enterprise.pk}")


def _card(found: WarningQuerySet, query: str) -> dict[str, Any]:
    waiting = found.open().most_urgent_first()
    rows = list(waiting.for_lists()[:_ROWS])
    return {"rows": rows, "count": waiting.count() if len(rows) == _ROWS else len(rows), "query": query}


@register.inclusion_tag("book/_link_filters.html", takes_context=True)
def link_filters(context: template.RequestContext, form: forms.Form) -> dict[str, Any]:
    """The hidden filters in force, each with the address of the list without it."""
    tags = []
    for field in form.hidden_fields():
        if field.data:
            query = context.request.GET.copy()
            for name in (field.name, "page"):
                query.pop(name, None)
            tags.append((field.label, form.cleaned_data.get(field.name, "?"), f"?{query.urlencode()}"))
    return {"tags": tags}
