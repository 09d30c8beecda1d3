"""Scoring an enterprise."""

from itertools import groupby
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from scoring.files.questionnaires.scores import instruction
from scoring.models.panels import Assignment
from scoring.models.responses import ScoreSheet
from scoring.services.experts import answering, briefing, scoresheets

from . import saving
from .access import for_its_expert
from .forms import SaveForm, ScoreForm, seen_value


def page(request: HttpRequest, assignment: Assignment, context: dict[str, Any]) -> HttpResponse:
    rating, system, state = answering.rating_of(assignment), answering.system_of(assignment), _state(assignment)
    # Once the rating is submitted, the expert has no more need of the enterprise's figures.
    briefed = context["is_open"]
    questions = []
    for number, each in enumerate(briefing.questions(rating, system), 1):
        answer = state["answers"][each.leaf.code]
        form = ScoreForm(system.evaluation, initial=answer["values"], auto_id=f"score-{number}-%s")
        facts = each.facts if briefed else ()
        questions.append((each.group, {**answer, "number": number, "leaf": each.leaf, "facts": facts, "form": form}))
    groups = [
        (group, briefing.measured(rating, group) if briefed else [], [question for _group, question in its])
        for group, its in groupby(questions, key=lambda each: each[0])
    ]
    extra = {
        "groups": groups,
        "profile": briefing.profile(rating) if briefed else [],
        "instruction": instruction(system.evaluation),
        "revision": state["revision"],
    }
    return render(request, "experts/sheet.html", {**context, **extra})


@for_its_expert
@require_POST
def save_score(request: HttpRequest, assignment: Assignment) -> HttpResponse:
    sent = SaveForm(request.POST)
    if not (assignment.rating and sent.is_valid()):
        return saving.refused(_("The questions have changed since this page was opened. Reload it."))
    form, code = ScoreForm(answering.system_of(assignment).evaluation, data=request.POST), sent.cleaned_data["key"]

    def save() -> None:
        revision = sent.cleaned_data["revision"]
        scoresheets.save(
            assignment=assignment, scores={code: form.answer()}, revision=revision, seen=sent.seen_for(code)
        )

    def state() -> dict[str, Any]:
        tally = render_to_string("experts/_tally.html", {"progress": answering.progress(assignment)})
        return {**_state(assignment), "parts": {"tally": tally}}

    return saving.reply(form, save, state)


def _state(assignment: Assignment) -> dict[str, Any]:
    system = answering.system_of(assignment)
    sheet, form = ScoreSheet.objects.filter(assignment=assignment).first() or ScoreSheet(), ScoreForm(system.evaluation)
    answers = {
        leaf.code: {"values": form.values_for(sheet.scores, leaf.code), "seen": seen_value(sheet.scores, leaf.code)}
        for leaf in answering.scored_leaves(system)
    }
    return {"revision": sheet.revision, "answers": answers}
