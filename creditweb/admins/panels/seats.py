"""Assigning experts, and looking after one of them."""

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from creditweb.access import Request, allow
from creditweb.experts.link_views import report_sending
from creditweb.ui.forms import posted, refusal_as_message, refusal_on
from scoring.models.accounts import Role
from scoring.services.experts import links
from scoring.services.systems import versions
from scoring.services.weighing import panel_experts, panel_seats, panels
from scoring.services.weighing.panel_tally import tally

from . import showing
from .fetching import fetch
from .forms import AssignForm, LeaveOutForm, ReturnForm, SeatNodesForm

_FORM_STEPS = {"nodes": panel_seats.set_nodes, "return": panel_seats.hand_back, "leave_out": panel_seats.leave_out}
_BUTTON_STEPS = {"take": panel_seats.take_as_submitted, "count": panel_seats.count_again, "remove": panel_seats.remove}


@allow(Role.ADMIN)
def assign(request: Request, panel_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    free = panel_experts.assignable().exclude(assignments__panel=panel)
    form = AssignForm(posted(request), versions.load(panel.version).system, panels.covered(panel), free)
    if form.is_valid():
        given = form.cleaned_data
        with refusal_on(form), transaction.atomic():
            experts = list(given["experts"])
            if details := form.newcomer():
                experts.append(panel_experts.save_expert(actor=request.user, **details))
            panel_seats.assign(actor=request.user, panel=panel, experts=experts, nodes=given["nodes"])
            messages.success(request, _("Assigned. Email the links, or choose an expert's name to copy theirs."))
            return redirect("panels:detail", panel.pk)
    return render(request, "panels/assign.html", {"panel": panel, "form": form, "anyone_free": free.exists()})


@require_POST
@allow(Role.ADMIN)
def email(request: Request, panel_id: int) -> HttpResponse:
    """Send the link to each awaited expert who has not had it, or a reminder to all of them."""
    panel, reminder, sent = fetch(panel_id), "remind" in request.POST, 0
    waiting = [seat.assignment for seat in tally(panel).awaited if reminder or not seat.assignment.emailed_at]
    reachable = [each for each in waiting if links.address_of(each) and links.state_of(each) in ("live", "none")]
    # The first failure ends the run: a mail server that is down would keep the page waiting once per expert.
    with refusal_as_message(request):
        for each in reachable:
            links.email(
                actor=request.user, assignment=each, site_url=request.build_absolute_uri("/"), reminder=reminder
            )
            sent += 1
    summary = _("Emails sent: %(sent)s of %(count)s.") % {"sent": sent, "count": len(waiting)}
    (report_sending if sent else messages.info)(request, summary)
    if missed := [each.expert.name for each in waiting if each not in reachable]:
        messages.warning(request, _("No email address or no working link: %(names)s.") % {"names": ", ".join(missed)})
    return redirect("panels:detail", panel.pk)


@allow(Role.ADMIN)
def seat(request: Request, panel_id: int, assignment_id: int) -> HttpResponse:
    panel = fetch(panel_id)
    found = tally(panel)
    own = next((each for each in found.seats if each.assignment.pk == assignment_id), None)
    if own is None:
        raise Http404
    action, system = request.POST.get("action", ""), versions.load(panel.version).system
    data = {action: request.POST}
    steps: dict[str, forms.Form] = {
        "nodes": SeatNodesForm(data.get("nodes"), system, panels.covered(panel), initial={"nodes": list(own.matrices)}),
        "return": ReturnForm(data.get("return")),
        "leave_out": LeaveOutForm(data.get("leave_out")),
    }
    if action in steps and steps[action].is_valid():
        with refusal_on(steps[action]):
            _FORM_STEPS[action](actor=request.user, assignment=own.assignment, **steps[action].cleaned_data)  # type: ignore[operator]
            messages.success(request, _("The change is saved."))
            return redirect(request.path)
    if action in _BUTTON_STEPS:
        with refusal_as_message(request):
            _BUTTON_STEPS[action](actor=request.user, assignment=own.assignment)
            messages.success(request, _("The change is saved."))
        return redirect("panels:detail", panel.pk)
    context = {
        "panel": panel,
        "seat": own,
        "assignment": own.assignment,
        "forms": steps,
        "has_answers": panel_seats.has_answers(own.assignment),
        "rows": [
            (each, matrix, *showing.verdict(matrix, each), showing.answer_rows(matrix, each.node))
            for each in found.nodes
            if (matrix := own.matrices.get(each.node.code))
        ],
    }
    return render(request, "panels/seat.html", context)
