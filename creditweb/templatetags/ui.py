"""Template tags and filters that any page can use."""

from decimal import Decimal
from typing import Any

from django import template
from django.core.paginator import Page
from django.urls import reverse
from django.utils.html import format_html

from creditweb.ui.navigation import Entry, entries_for
from scoring.files import figures
from scoring.models.indexes import MasterGrade
from scoring.models.jobs import Job
from scoring.services import jobs

register = template.Library()
register.filter("percent", figures.percent)
register.filter("money", figures.money)
register.filter("number", figures.number)
register.filter("in_unit", figures.in_unit)


@register.simple_tag(takes_context=True)
def navigation(context: template.RequestContext) -> list[Entry]:
    return entries_for(context["user"].role, context.request.path)


@register.simple_tag
def grade(master: MasterGrade | None, label: object = "") -> str:
    """A grade's letters on the colour of its place in the master scale. `label` shows a system's own name for it."""
    if master is None:
        return format_html('<span class="grade grade-none">{}</span>', label or figures.BLANK)
    return format_html('<span class="grade grade-{}">{}</span>', master.band, label or master.name)


@register.simple_tag
def bar(share: float | Decimal | None, tone: str = "") -> str:
    """A thin bar beside a figure. It is SVG because the content security policy allows no style attribute."""
    width = f"{100 * min(max(float(share or 0), 0.0), 1.0):.1f}%"
    return format_html(
        '<svg class="bar {}" aria-hidden="true"><rect class="bar-track" width="100%" height="100%"/>'
        '<rect class="bar-fill" width="{}" height="100%"/></svg>',
        tone,
        width,
    )


@register.inclusion_tag("jobs/progress.html")
def job_progress(job: Job, url: str = "") -> dict[str, Any]:
    return {"job": job, "url": url or reverse("job_progress", args=[job.pk]), "stalled": jobs.is_stalled(job)}


@register.inclusion_tag("ui/pager.html", takes_context=True)
def pager(context: template.RequestContext, page: Page, field: str = "page") -> dict[str, Any]:
    def link(number: int | str) -> str:
        query = context["request"].GET.copy()
        query[field] = number
        return f"?{query.urlencode()}"

    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=2, on_ends=1)
    return {"page": page, "links": [(number, link(number) if isinstance(number, int) else "") for number in numbers]}
