from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from creditweb.access import STAFF, Request, allow
from creditweb.ui import exports
from creditweb.ui.forms import refusal_on
from creditweb.ui.lists import all_rows, paged_table
from scoring.models.accounts import Role, User
from scoring.models.warnings import EarlyWarning
from scoring.services.book import warnings
from scoring.services.grading.rating_rules import LONGEST_NOTE

from .listing import OWNER, WarningFilter, WarningTable, export_columns


class NoteForm(forms.Form):
    note = forms.CharField(
        label=_("What you checked, and what was done"), max_length=LONGEST_NOTE, widget=forms.Textarea({"rows": 3})
    )

    def __init__(self, data: Any, warning: EarlyWarning, user: User) -> None:
        super().__init__(data)
        if others := warnings.of_same_cause(user, warning).exclude(pk=warning.pk).count():
            label = gettext("Also close this warning on the other deals that I can see (%(count)s)") % {"count": others}
            self.fields["on_all_deals"] = forms.BooleanField(label=label, required=False)


class OwnerForm(forms.Form):
    def __init__(self, data: Any, warning: EarlyWarning) -> None:
        super().__init__(data, initial={"owner": warning.owner_id})
        officers = warnings.possible_owners(warning.enterprise.branch)
        self.fields["owner"] = forms.ModelChoiceField(officers, label=OWNER, empty_label=_("Choose…"))


def _get_warning(request: Request, warning_id: int) -> EarlyWarning:
    visible = EarlyWarning.objects.all().visible_to(request.user).for_lists()
    return get_object_or_404(visible.select_related("enterprise__branch", "closed_by"), pk=warning_id)


@allow(*STAFF)
def warning_list(request: Request) -> HttpResponse:
    visible = EarlyWarning.objects.all().visible_to(request.user).order_by("-pk")
    chosen = WarningFilter(request.GET, visible, request=request)
    empty = (
        gettext("No warning matches. Change or clear the filters.")
        if chosen.form.has_changed()
        else gettext("No warning is open.")
    )
    table = paged_table(request, WarningTable, chosen.qs.for_lists(), empty_text=empty, order_by=())
    if exports.wants_export(request):
        return exports.export(request, all_rows(table), export_columns(), gettext("Warnings"))
    context = {"filters": chosen.form, "table": table, "at_stake": chosen.qs.at_stake()}
    return render(request, "warnings/list.html", context)


@allow(*STAFF)
def detail(request: Request, warning_id: int) -> HttpResponse:
    return _page(request, _get_warning(request, warning_id))


@allow(Role.OFFICER)
@require_POST
def close(request: Request, warning_id: int) -> HttpResponse:
    warning = _get_warning(request, warning_id)
    form = NoteForm(request.POST, warning, request.user)
    if form.is_valid():
        with refusal_on(form):
            warnings.close(actor=request.user, warning=warning, **form.cleaned_data)
            messages.success(request, gettext("The warning is closed."))
            return redirect("warnings:list")
    return _page(request, warning, note_form=form)


@allow(Role.OFFICER)
@require_POST
def reassign(request: Request, warning_id: int) -> HttpResponse:
    warning = _get_warning(request, warning_id)
    form = OwnerForm(request.POST, warning)
    if form.is_valid():
        with refusal_on(form):
            warnings.reassign(actor=request.user, warning=warning, **form.cleaned_data)
            messages.success(request, gettext("%(owner)s now looks after this warning.") % form.cleaned_data)
            return redirect("warnings:detail", warning.pk)
    return _page(request, warning, owner_form=form)


def _page(request: Request, warning: EarlyWarning, **failed: forms.Form) -> HttpResponse:
    blank = {"note_form": NoteForm(None, warning, request.user), "owner_form": OwnerForm(None, warning)}
    return render(request, "warnings/detail.html", {"warning": warning, **blank, **failed})
