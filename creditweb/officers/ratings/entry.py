"""Starting a rating, and entering its values and scores."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from creditweb.access import Request, allow
from creditweb.ui.forms import posted, refusal_on
from scoring.files.labels import METHODS
from scoring.methods.wording import Text
from scoring.models.accounts import Role
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from scoring.models.indexes import IndexVersion
from scoring.models.ratings import Rating
from scoring.services.grading import rating_inputs, ratings
from scoring.services.systems import versions

from . import rows
from .fetching import rating_url, seen_revision, with_rating
from .forms import EntryForm, StartForm


@allow(Role.OFFICER)
def start(request: Request, enterprise_id: int) -> HttpResponse:
    enterprise = get_object_or_404(Enterprise.objects.visible_to(request.user), pk=enterprise_id)
    deal = _chosen_deal(request, enterprise)
    earlier = ratings.of_subject(enterprise, deal).for_lists().order_by("-pk")
    form = StartForm(posted(request), subject=IndexVersion.Subject.DEAL if deal else IndexVersion.Subject.BORROWER)
    if form.is_valid():
        with refusal_on(form):
            rating = ratings.start(actor=request.user, enterprise=enterprise, deal=deal, **form.cleaned_data)
            return redirect("ratings:edit", rating.pk)
    offered, last = list(form.versions), earlier.first()
    usual = [
        version for version in offered if len(offered) == 1 or (last and version.system_id == last.version.system_id)
    ]
    form.initial = {"as_of": timezone.localdate(), "version": usual[0].pk if usual else None}
    context = {
        "enterprise": enterprise,
        "deal": deal,
        "form": form,
        "choices": [_described(version) for version in offered],
        "in_progress": earlier.in_progress().select_related("created_by"),
    }
    return render(request, "ratings/start.html", context)


def _chosen_deal(request: Request, enterprise: Enterprise) -> Deal | None:
    given = request.GET.get("deal")
    if given is None:
        return None
    if not given.isdecimal() or len(given) > 18:
        raise Http404
    return get_object_or_404(enterprise.deals, pk=int(given))


def _described(version: IndexVersion) -> dict[str, Any]:
    system = versions.load(version).system
    measured = sum(leaf.measured for leaf in system.leaves)
    return {
        "version": version,
        "description": Text.of(version.definition, "description"),
        "method": METHODS[system.evaluation.method],
        "measured": measured,
        "scored": len(system.leaves) - measured,
    }


@allow(Role.OFFICER)
@with_rating
def edit(request: Request, rating: Rating) -> HttpResponse:
    if request.method != "POST" and not rating.is_editable:
        messages.info(request, gettext("This rating can no longer be edited."))
        return redirect(rating_url(rating))
    form = EntryForm(posted(request), rating, rating_inputs.gather(rating))
    revision = seen_revision(request) if form.is_bound else rating.revision
    if form.is_valid():
        with refusal_on(form):
            as_of = form.cleaned_data["as_of"]
            rating = ratings.save(actor=request.user, rating=rating, revision=revision, typed=form.typed(), as_of=as_of)
            return _after_saving(request, rating)
    # Once told of the other save, the officer may overwrite it on purpose.
    overtaken = bool(form.non_field_errors()) and rating.is_editable and revision != rating.revision
    standing = rows.Standing(rating, form.evidence, form.typed() if form.is_bound else rating.typed)
    context = {
        "rating": rating,
        "form": form,
        "revision": rating.revision if overtaken else revision,
        "overtaken": overtaken,
        "standing": standing,
        "groups": rows.groups(rating, form, standing, request.user),
        "warnings": rating_inputs.warnings(form.evidence.measured),
        "evaluation": form.system.evaluation,
        "has_measured": any(leaf.measured for leaf in form.system.leaves),
        "has_scored": not all(leaf.measured for leaf in form.system.leaves),
    }
    return render(request, "ratings/edit.html", context)


def _after_saving(request: Request, rating: Rating) -> HttpResponse:
    if rating.score is None:
        messages.info(request, gettext("Saved. There is no score until an indicator has an answer."))
    else:
        messages.success(request, gettext("The rating is saved."))
    if rating.score is None or request.POST.get("then") == "stay":
        return redirect("ratings:edit", rating.pk)
    return redirect(rating_url(rating))


@allow(Role.OFFICER)
@require_POST
@with_rating
def preview(request: Request, rating: Rating) -> HttpResponse:
    """The running score of what is typed so far."""
    form = EntryForm(request.POST, rating, rating_inputs.gather(rating))
    form.is_valid()
    context = {"form": form, "standing": rows.Standing(rating, form.evidence, form.typed()), "swapped": True}
    return render(request, "ratings/_standing.html", context)
