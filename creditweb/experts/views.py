"""An expert's tasks: the list, each task's front page, handing in, and working offline."""

import math
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from creditweb.access import Request, allow
from creditweb.ui.downloads import download
from creditweb.ui.forms import posted, refusal_as_message, refusal_on
from scoring.models.accounts import Role
from scoring.models.panels import Assignment
from scoring.services.experts import answering, judging, questionnaires

from . import explaining, sheets
from .access import for_its_expert
from .forms import UploadForm

# Only for telling the expert roughly how long the task takes.
_PAIRS_A_MINUTE = 5


@allow(*Role)
def home(request: Request) -> HttpResponse:
    return render(request, "experts/home.html")


@for_its_expert
def task(request: HttpRequest, assignment: Assignment) -> HttpResponse:
    context = _context(assignment)
    if assignment.panel is None:
        return sheets.page(request, assignment, context)
    checks, progress = list(judging.checks(assignment).values()), context["progress"]
    context.update(
        groups=[(check, explaining.status(check)) for check in checks],
        unfinished=next((check.node for check in checks if not check.progress.complete), None),
        failing=[check.node for check in checks if check.failing],
        minutes=math.ceil((progress.asked - progress.answered) / _PAIRS_A_MINUTE),
        round=assignment.panel.current_round().number,
    )
    return render(request, "experts/task.html", context)


@for_its_expert
@require_POST
def submit(request: HttpRequest, assignment: Assignment) -> HttpResponse:
    with refusal_as_message(request):
        answering.submit(assignment=assignment)
    return redirect("experts:task", assignment.pk)


@for_its_expert
@require_POST
def reopen(request: HttpRequest, assignment: Assignment) -> HttpResponse:
    with refusal_as_message(request):
        answering.reopen(assignment=assignment)
        messages.info(request, _("You can change your answers now. They count again once you submit them."))
    return redirect("experts:task", assignment.pk)


@for_its_expert
def offline(request: HttpRequest, assignment: Assignment) -> HttpResponse:
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusal_on(form):
            uploaded = questionnaires.upload(assignment=assignment, content=form.cleaned_data["file"].read())
            messages.success(request, _("Answers read from the file and saved: %(answers)s.") % vars(uploaded))
            if uploaded.replaced:
                messages.warning(request, _("Earlier answers that the file replaced: %(replaced)s.") % vars(uploaded))
            return redirect("experts:task", assignment.pk)
    return render(request, "experts/offline.html", {**_context(assignment), "form": form})


@for_its_expert
def questionnaire(request: HttpRequest, assignment: Assignment) -> HttpResponse:
    if not answering.is_open(assignment):
        return redirect("experts:task", assignment.pk)
    name = f"{_('Questionnaire')} {assignment.expert} {assignment.pk}.xlsx"
    return download(
        request, questionnaires.write(assignment), name, about=assignment, visitor=answering.actor_of(assignment)
    )


def _context(assignment: Assignment) -> dict[str, Any]:
    progress, is_open = answering.progress(assignment), answering.is_open(assignment)
    return {
        "assignment": assignment,
        "title": answering.title_of(assignment),
        "progress": progress,
        "is_open": is_open,
        "editable": is_open and not progress.submitted,
    }
