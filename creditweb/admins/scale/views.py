"""The master scale."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from creditweb.access import Request, allow
from creditweb.ui.forms import posted, refusal_as_message, refusal_on, render_form
from scoring.models.accounts import Role
from scoring.models.indexes import MasterGrade
from scoring.services.systems import master_scale

from .forms import GradeForm, NewGradeForm


@allow(Role.ADMIN)
def edit(request: Request) -> HttpResponse:
    users = master_scale.users()
    rows = [(grade, users.get(grade.name, [])) for grade in MasterGrade.objects.all()]
    return render(request, "scale/edit.html", {"rows": rows, "fewest": master_scale.FEWEST_GRADES})


@allow(Role.ADMIN)
def add(request: Request) -> HttpResponse:
    form = NewGradeForm(posted(request))
    if form.is_valid():
        with refusal_on(form):
            master_scale.add(actor=request.user, **form.cleaned_data)
            return _saved(request)
    lead = gettext("Index systems can then map their grades onto it. The grades below it move down one notch.")
    return render_form(request, form, title=gettext("Add a master grade"), lead=lead, back=reverse("scale:edit"))


@allow(Role.ADMIN)
def change(request: Request, grade_id: int) -> HttpResponse:
    grade = get_object_or_404(MasterGrade, pk=grade_id)
    initial = {name: getattr(grade, name) for name in GradeForm.base_fields}
    form = GradeForm(posted(request), initial=initial, is_default=grade.is_default)
    if form.is_valid():
        with refusal_on(form):
            master_scale.change(actor=request.user, grade=grade, **form.cleaned_data)
            return _saved(request)
    title = gettext("Edit the master grade %(grade)s") % {"grade": grade}
    lead = gettext("A grade in use keeps its name. Its band and meaning can always change.")
    return render_form(request, form, title=title, lead=lead, back=reverse("scale:edit"))


@allow(Role.ADMIN)
@require_POST
def move(request: Request, grade_id: int) -> HttpResponse:
    grade = get_object_or_404(MasterGrade, pk=grade_id)
    with refusal_as_message(request):
        master_scale.move(actor=request.user, grade=grade, up=request.POST.get("to") == "up")
        return _saved(request)
    return redirect("scale:edit")


@allow(Role.ADMIN)
@require_POST
def remove(request: Request, grade_id: int) -> HttpResponse:
    grade = get_object_or_404(MasterGrade, pk=grade_id)
    with refusal_as_message(request):
        master_scale.remove(actor=request.user, grade=grade)
        return _saved(request)
    return redirect("scale:edit")


def _saved(request: Request) -> HttpResponse:
    messages.success(request, gettext("The master scale is saved."))
    return redirect("scale:edit")
