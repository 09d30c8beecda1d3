"""Changing a draft's name, method, grades and rules."""

from dataclasses import asdict
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from creditweb.access import Request
from creditweb.ui.forms import posted, refusal_as_message, refusal_on
from scoring.files import labels
from scoring.files.cases import Document, inspect_case
from scoring.methods.evaluate import score_range
from scoring.methods.wording import Text
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.services.systems import editing_scale, publishing_checks, versions

from .fetch import on_draft, page_context, save
from .setting_forms import AboutForm, CapFormSet, CoverageForm, GradeFormSet, MethodForm, WeightingForm


def _section_page(
    request: Request, version: IndexVersion, section: str, form: forms.Form, back: str = "", **words: Any
) -> HttpResponse:
    if form.is_valid():
        with refusal_on(form):
            save(request, version, partial(editing_scale.update_section, section=section, changes=form.cleaned_data))
            return redirect(back) if back else redirect("systems:detail", version.pk)
    return render(request, "systems/form.html", {**page_context(request, version), "form": form, "back": back, **words})


@on_draft
def about(request: Request, version: IndexVersion) -> HttpResponse:
    form = AboutForm(posted(request), initial={**version.definition, "subject": version.subject})
    lead = _("Officers see the name and the description when they choose an index system.")
    return _section_page(request, version, "", form, title=_("Name and notes"), lead=lead)


@on_draft
def weighting(request: Request, version: IndexVersion) -> HttpResponse:
    form = WeightingForm(posted(request), initial=asdict(versions.load(version).system.weighting))
    lead = _("How experts' judgements become weights. Typed weights are not affected.")
    from_panel = request.GET.get("from") == "panel" and hasattr(version, "panel")
    back = reverse("panels:weights", args=[version.panel.pk]) if from_panel else ""
    return _section_page(request, version, "weighting", form, back, title=_("Weighting rules"), lead=lead)


@on_draft
def method(request: Request, version: IndexVersion) -> HttpResponse:
    system = versions.load(version).system
    chosen = request.GET.get("method", "")
    chosen = chosen if chosen in labels.METHODS else system.evaluation.method
    switching = chosen != system.evaluation.method
    scale = editing_scale.USUAL_SCALES[chosen] if switching else version.definition["evaluation"]
    initial = {**scale, "operator": system.evaluation.operator, "whitening": system.evaluation.whitening}
    form = MethodForm(posted(request), chosen, initial)
    if form.is_valid():
        carry = form.cleaned_data["carry_grades"]
        with refusal_on(form):
            saved = save(
                request, version, partial(editing_scale.set_evaluation, changes=form.changes(), carry_grades=carry)
            )
            if score_range(versions.load(saved).system.evaluation) == score_range(system.evaluation):
                return redirect("systems:detail", version.pk)
            messages.success(request, _("The method was saved. Its scores have another range, so check the grades."))
            return redirect("systems:grades", version.pk)
    context = {"form": form, "title": _("Evaluation method"), "methods": labels.METHODS, "chosen": chosen}
    if switching:
        changes = {"level_names": None, "level_names_en": None, **scale, "method": chosen}
        offered = inspect_case(editing_scale.set_evaluation(version.definition, changes, carry_grades=True))[0].system
        context["bands"] = [
            (old.name, f"{old.start:g}", f"{new.start:g}")
            for old, new in zip(system.grades, offered.grades, strict=False)
        ]
    return render(request, "systems/method.html", {**page_context(request, version), **context})


@on_draft
def grades(request: Request, version: IndexVersion) -> HttpResponse:
    masters = list(MasterGrade.objects.exclude(band=MasterGrade.Band.DEFAULT).values_list("name", flat=True))
    # A grade that is named like a master grade most likely maps to it, so the form offers that.
    initial = [
        {**grade, "was": grade["name"], "start": grade["from"], "master": grade.get("master") or grade["name"]}
        for grade in version.definition["grades"]
    ]
    formset = GradeFormSet(posted(request), initial=initial, form_kwargs={"masters": masters})
    if formset.is_valid() and not any(form.errors for form in formset.kept()):
        with refusal_as_message(request):
            save(request, version, partial(editing_scale.set_grades, rows=formset.rows()))
            return redirect("systems:detail", version.pk)
    context = {
        "formset": formset,
        "title": _("Grades"),
        "reach": [f"{score:.4g}" for score in score_range(versions.load(version).system.evaluation)],
        "faults": [each.message for each in publishing_checks.obstacles(version) if each.part == "grades"],
    }
    return render(request, "systems/grades.html", {**page_context(request, version), **context})


@on_draft
def rules(request: Request, version: IndexVersion) -> HttpResponse:
    stored = version.definition.get("rules") or {}
    names = {grade["name"]: Text.of(grade, "name") for grade in version.definition["grades"]}
    form = CoverageForm(posted(request), initial=stored)
    formset = CapFormSet(posted(request), initial=stored.get("caps") or [], form_kwargs={"grades": names})
    if form.is_valid() and formset.is_valid():
        caps = [{**row.initial, **_cap(row.cleaned_data)} for row in formset.kept()]
        with refusal_on(form):
            changes = {**form.cleaned_data, "caps": caps}
            save(request, version, partial(editing_scale.update_section, section="rules", changes=changes))
            return redirect("systems:detail", version.pk)
    context = {"form": form, "formset": formset, "title": _("Coverage and caps")}
    return render(request, "systems/rules.html", {**page_context(request, version), **context})


def _cap(data: Document) -> Document:
    return {key: data[key] for key in ("fact", "at_least", "grade")}
