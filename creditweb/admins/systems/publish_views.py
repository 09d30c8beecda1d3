"""Reviewing a draft, publishing it, and retiring a version."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from creditweb.access import STAFF, Request, allow
from creditweb.ui.forms import refusal_as_message
from scoring.methods.grading import format_score
from scoring.models.accounts import Role
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.jobs import Job
from scoring.models.ratings import Rating
from scoring.services.systems import impact, publishing, publishing_checks, version_differences, versions
from scoring.services.weighing import adoption

from .fetch import node_url, on_draft, revision_of, version_or_404

_MOVERS_A_PAGE = 20


def _where_to_mend(obstacle: publishing_checks.Obstacle, version: IndexVersion) -> tuple[str, str]:
    route, label = {
        "node": ("systems:node", _("Edit")),
        "children": ("systems:add_indicator", _("Add an indicator")),
        "weights": ("systems:weights", _("Type the weights")),
        "grades": ("systems:grades", _("Edit the grades")),
        "panel": ("panels:open", _("Go to the panel")),
        "": ("systems:detail", _("Edit")),
    }[obstacle.part]
    return node_url(route, version, obstacle.node) if obstacle.node else reverse(route, args=[version.pk]), label


def _shown_effect(request: Request, version: IndexVersion, effect: impact.Effect) -> dict[str, Any]:
    system = versions.load(version).system
    counts = {(before, after): count for before, after, count in effect["moves"]}
    scale = {
        grade.name: grade for grade in MasterGrade.objects.filter(name__in={name for pair in counts for name in pair})
    }
    page = Paginator(effect["movers"], _MOVERS_A_PAGE).get_page(request.GET.get("page"))
    found = Rating.objects.select_related("enterprise", "deal", "version").defer(
        "inputs", "result", "version__definition"
    )
    ratings = found.in_bulk([mover[0] for mover in page])
    reasons = {
        "new": _("It is new."),
        "source": _("Its source has changed."),
        "method": _("Its answers were given under another method or scale."),
        "blank": _("It was left without an answer."),
    }
    down = sum(mover[5] > 0 for mover in effect["movers"])
    return {
        **effect,
        "down": down,
        "up": len(effect["movers"]) - down,
        "same": sum(counts.values()) - len(effect["movers"]),
        "scale": scale.values(),
        "table": [
            (before, [(counts.get((before.name, after.name)), after.rank - before.rank) for after in scale.values()])
            for before in scale.values()
        ],
        "page": page,
        "movers": [
            {
                "rating": ratings[pk],
                "old_score": format_score(old, versions.load(ratings[pk].version).system),
                "new_score": format_score(new, system),
                "before": scale.get(before),
                "after": scale.get(after),
                "notches": f"{-notches:+d}",
            }
            for pk, old, new, before, after, notches in page
        ],
        "gaps": [(system.nodes[code], reasons[reason], count) for code, reason, count in effect["gaps"]],
    }


@on_draft
def publish(request: Request, version: IndexVersion) -> HttpResponse:
    if request.method == "POST":
        with refusal_as_message(request):
            retiring = "retire" in request.POST
            publishing.publish(
                actor=request.user, version=version, revision=revision_of(request), retire_earlier=retiring
            )
            messages.success(
                request, _("%(version)s is published. Officers can now rate with it.") % {"version": version}
            )
            return redirect("systems:detail", version.pk)
        return redirect("systems:publish", version.pk)
    obstacles, earlier = publishing_checks.obstacles(version), versions.last_published(version)
    book = impact.book_of(version).count()
    context: dict[str, Any] = {
        "version": version,
        "faults": [(each, *_where_to_mend(each, version)) for each in obstacles],
        "warnings": [] if any(each.part == "panel" for each in obstacles) else adoption.warnings_for(version),
        "earlier": earlier,
        "differences": version_differences.between(earlier, version) if earlier else [],
        "in_use": version.system.versions.published().defer("definition").order_by("number"),
        "book": book,
        "can_rate": impact.can_rate(obstacles),
    }
    if book and context["can_rate"]:
        job = context["job"] = impact.latest_job(version) if book > impact.INLINE_LIMIT else None
        if book <= impact.INLINE_LIMIT:
            context["effect"] = _shown_effect(request, version, impact.effect_of(version))
        elif job and job.state == Job.State.DONE and job.result:
            context["effect"] = _shown_effect(request, version, job.result)
        context["large"] = book > impact.INLINE_LIMIT
    return render(request, "systems/publish.html", context)


@on_draft
@require_POST
def work_out_effect(request: Request, version: IndexVersion) -> HttpResponse:
    with refusal_as_message(request):
        impact.request(actor=request.user, version=version)
    return redirect(f"{reverse('systems:publish', args=[version.pk])}#effect")


@allow(*STAFF)
def changes(request: Request, version_id: int) -> HttpResponse:
    version = version_or_404(request, version_id)
    earlier = versions.last_published(version)
    if earlier is None:
        raise Http404
    context = {"version": version, "earlier": earlier, "differences": version_differences.between(earlier, version)}
    return render(request, "systems/changes.html", context)


@allow(Role.ADMIN)
@require_POST
def retire(request: Request, version_id: int) -> HttpResponse:
    version = version_or_404(request, version_id)
    with refusal_as_message(request):
        publishing.retire(actor=request.user, version=version)
        messages.success(request, _("The version was retired. Ratings made with it stay as they are."))
    return redirect("systems:detail", version.pk)
