"""Comparing one group's indicators in pairs."""

import json
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from creditweb.jobs import progress_response
from creditweb.ui.forms import refusal_as_message
from scoring.files.cases.judgements import read_cell
from scoring.files.questionnaires import scales
from scoring.models.panels import Assignment
from scoring.services.experts import answering, judging, repairs
from scoring.services.experts.answering import Pair
from scoring.services.experts.judging import Check
from scoring.services.weighing import delphi

from . import explaining, saving
from .access import for_its_expert
from .forms import PairForm, SaveForm, seen_value


def _checks(assignment: Assignment) -> dict[str, Check]:
    return judging.checks(assignment) if assignment.panel else {}


@for_its_expert
def group(request: HttpRequest, assignment: Assignment, code: str) -> HttpResponse:
    checks = _checks(assignment)
    if code not in checks:
        messages.info(request, _("That group is no longer among your questions."))
        return redirect("experts:task", assignment.pk)
    check, codes = checks[code], list(checks)
    place, scale = codes.index(code), check.weighting.scale
    items = {child.code: (number, child) for number, child in enumerate(check.node.children)}
    feedback = delphi.feedback(assignment, check.node)
    questions = []
    for pair, state in zip(check.pairs, _answers(check).values(), strict=True):
        (row, first), (column, second) = items[pair[0]], items[pair[1]]
        anchor = explaining.anchor(row, column)
        questions.append(
            {
                **state,
                "key": _key(pair),
                "anchor": anchor,
                "items": (first, second),
                "form": PairForm(first, second, scale, initial=state["values"], auto_id=f"{anchor}-%s"),
                "feedback": explaining.feedback(feedback.get(pair), first, second, scale),
            }
        )
    context = {
        **_check_context(assignment, check, checks),
        "title": answering.title_of(assignment),
        "questions": questions,
        "round": answering.panel_of(assignment).current_round().number,
        "place": place + 1,
        "count": len(codes),
        "following": checks[codes[place + 1]].node if place + 1 < len(codes) else None,
    }
    return render(request, "experts/group.html", context)


@for_its_expert
@require_POST
def save_pair(request: HttpRequest, assignment: Assignment, code: str) -> HttpResponse:
    sent, system = SaveForm(request.POST), answering.system_of(assignment)
    children = system.nodes[code].children if assignment.panel and code in system.nodes else ()
    pairs = {_key((a.code, b.code)): (a, b) for row, a in enumerate(children) for b in children[row + 1 :]}
    if not sent.is_valid() or sent.cleaned_data["key"] not in pairs:
        return saving.refused(_("The questions have changed since this page was opened. Reload it."))
    first, second = pairs[sent.cleaned_data["key"]]
    form, pair = PairForm(first, second, system.weighting.scale, data=request.POST), (first.code, second.code)

    def save() -> None:
        judging.save(
            assignment=assignment,
            node=code,
            cells={pair: form.cell()},
            revision=sent.cleaned_data["revision"],
            seen=sent.seen_for(pair),
            round_number=sent.cleaned_data["round"],
        )

    def state() -> dict[str, Any]:
        checks = _checks(assignment)
        if code not in checks:
            return {}
        context = {**_check_context(assignment, checks[code], checks), "editable": True}
        parts = {part: render_to_string(f"experts/_{part}.html", context, request) for part in ("check", "tally")}
        return {"revision": checks[code].revision, "answers": _answers(checks[code]), "parts": parts}

    return saving.reply(form, save, state)


@for_its_expert
@require_POST
def mend(request: HttpRequest, assignment: Assignment, code: str) -> HttpResponse:
    """Take the fewest-steps fix; or ask for, accept or decline AGA-CAHP's."""
    action, number = request.POST.get("action"), request.POST.get("number", "0")
    if not (assignment.panel and number.isascii() and number.isdigit() and len(number) < 19):
        return HttpResponseBadRequest()
    back = reverse("experts:group", args=[assignment.pk, code])
    with refusal_as_message(request):
        if action == "hint":
            judging.take_hint(assignment=assignment, node=code, revision=int(number))
        elif action == "ask":
            judging.ask_for_repair(assignment=assignment, node=code)
        elif action in ("accept", "decline"):
            repairs.decide(assignment=assignment, proposal_id=int(number), accept=action == "accept")
        else:
            return HttpResponseBadRequest()
        return redirect(f"{back}#check")
    return redirect(back)


@for_its_expert
def proposal(request: HttpRequest, assignment: Assignment, code: str) -> HttpResponse:
    """The job's progress, and then its proposal in place. A reload would interrupt someone who is answering."""
    checks = _checks(assignment)
    if code not in checks:
        return HttpResponse()
    found = checks[code].proposal
    if found and found.state == found.State.PENDING and not found.job.ended:
        return progress_response(request, found.job)
    return render(request, "experts/_proposal.html", _check_context(assignment, checks[code], checks))


def _key(pair: Pair) -> str:
    return json.dumps(pair)


def _answers(check: Check) -> dict[str, dict[str, Any]]:
    items, scale = {child.code: child for child in check.node.children}, check.weighting.scale
    return {
        _key(pair): {
            "values": PairForm.values_for(check.cells, pair),
            "seen": seen_value(check.cells, pair),
            "words": scales.answer_in_words(*read_cell(check.cells[pair]), items[pair[0]], items[pair[1]], scale)
            if pair in check.cells
            else "",
        }
        for pair in check.pairs
    }


def _check_context(assignment: Assignment, check: Check, checks: dict[str, Check]) -> dict[str, Any]:
    submitted = assignment.submitted_at and all(each.progress.complete for each in checks.values())
    return {
        "assignment": assignment,
        "is_open": answering.is_open(assignment),
        "editable": answering.is_open(assignment) and not submitted,
        "check": check,
        "progress": check.progress,
        "status": explaining.status(check),
        "weights": explaining.weights(check),
        "matrix": explaining.matrix(check),
        "contradiction": explaining.contradiction(check),
        "hint": explaining.hint(check),
        "proposed": explaining.proposal(check),
    }
