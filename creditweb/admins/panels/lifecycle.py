"""From opening a panel to adopting its weights."""

from collections.abc import Callable
from datetime import date, timedelta

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from creditweb.access import Request, allow
from creditweb.ui.forms import posted, refusal_as_message, refusal_on
from scoring.models.accounts import Role
from scoring.models.indexes import IndexVersion
from scoring.models.panels import Panel
from scoring.services.systems import versions
from scoring.services.weighing import adoption, delphi, panel_carrying, panel_failures, panels
from scoring.services.weighing.panel_tally import State, tally

from . import showing
from .fetching import fetch
from .forms import OpenForm, PanelForm, RoundForm


def _usual_due() -> date:
    return timezone.localdate() + timedelta(days=14)


@allow(Role.ADMIN)
def open_panel(request: Request, version_id: int) -> HttpResponse:
    version = get_object_or_404(IndexVersion, pk=version_id)
    if existing := Panel.objects.filter(version=version).first():
        return redirect("panels:detail", existing.pk)
    system = versions.load(version).system
    if not version.is_draft or not panels.comparable(system):
        messages.error(request, _("A panel needs a draft in which some node has two or more indicators."))
        return redirect("systems:detail", version.pk)
    last = panel_carrying.last_panel(version)
    initial: dict[str, object] = {"due_on": _usual_due()}
    if last:
        initial |= {"short_mode": last.short_mode, "on_failure": last.on_failure}
    with_answers = last is not None and panel_carrying.answers_carry(last, version)
    form = OpenForm(
        posted(request), system, panels.comparable(system), last=last, with_answers=with_answers, initial=initial
    )
    if form.is_valid():
        carry_over = form.cleaned_data.pop("carry_over", False)
        with refusal_on(form), transaction.atomic():
            panel = panels.open_panel(actor=request.user, version=version, **form.cleaned_data)
            carried = carry_over and panel_carrying.carry_over(actor=request.user, panel=panel)
            messages.success(request, _("The panel is open."))
            return redirect("panels:detail" if carried else "panels:assign", panel.pk)
    return render(request, "panels/open.html", {"form": form, "version": version})


@allow(Role.ADMIN)
def settings(request: Request, panel_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    system = versions.load(panel.version).system
    initial = {name: getattr(panel, name) for name in panels.FIELDS}
    initial["nodes"] = [node.code for node in panels.covered(panel)]
    form = PanelForm(posted(request), system, panels.comparable(system), initial=initial)
    if form.is_valid():
        with refusal_on(form):
            panels.change(actor=request.user, panel=panel, **form.cleaned_data)
            messages.success(request, _("The settings are saved."))
            return redirect("panels:detail", panel.pk)
    return render(request, "panels/settings.html", {"form": form, "panel": panel, "tab": "settings"})


@require_POST
@allow(Role.ADMIN)
def act(request: Request, panel_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    steps: dict[str, tuple[Callable[..., object], str]] = {
        "close": (panels.close, _("The panel is closed and takes no more answers.")),
        "reopen": (panels.reopen, _("The panel is open.")),
        "return": (
            panel_failures.return_failing,
            _("The failing matrices went back to their experts. Remind them: their links are the same."),
        ),
        "repair": (panel_failures.repair_failing, ""),
    }
    if request.POST.get("action") not in steps:
        return HttpResponseBadRequest()
    step, done = steps[request.POST["action"]]
    with refusal_as_message(request):
        step(actor=request.user, panel=panel)
        messages.success(request, done)
    return redirect("panels:detail", panel.pk)


@allow(Role.ADMIN)
def rounds(request: Request, panel_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    form = RoundForm(posted(request), initial={"due_on": _usual_due()})
    if form.is_valid():
        with refusal_on(form):
            delphi.open_round(actor=request.user, panel=panel, **form.cleaned_data)
            messages.success(request, _("The new round is open. Remind the experts: their links are the same."))
            return redirect("panels:detail", panel.pk)
    tallies = [tally(panel, each) for each in panel.rounds.order_by("number")]
    groups = [
        (same[-1], [each.result for each in same], showing.weight_rows(same[-1], [each.result for each in same]))
        for same in zip(*(found.nodes for found in tallies), strict=True)
    ]
    context = {"panel": panel, "tab": "rounds", "form": form, "tallies": tallies, "groups": groups}
    return render(request, "panels/rounds.html", context)


@allow(Role.ADMIN)
def adopt(request: Request, panel_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    if request.method == "POST":
        with refusal_as_message(request):
            adoption.adopt(actor=request.user, panel=panel, seen=request.POST.get("seen", ""))
            messages.success(request, _("The panel's weights are now the draft's."))
            return redirect("panels:detail", panel.pk)
        return redirect("panels:adopt", panel.pk)
    if not panel.version.is_draft:
        return redirect("panels:detail", panel.pk)
    found = tally(panel)
    context = {
        "panel": panel,
        "tally": found,
        "obstacles": adoption.obstacles(found),
        "seen": adoption.fingerprint(found),
        "rules_in_words": showing.rules_in_words(found.weighting),
        "overruling": [each for each in found.nodes if each.having(State.OVERRULED)],
        "groups": [(each, showing.weight_rows(each, [])) for each in found.nodes],
    }
    return render(request, "panels/adopt.html", context)
