"""Shared pieces of forms, and showing a service's refusal."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from scoring.methods.wording import Refusal


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


@contextmanager
def refusal_on(form: forms.BaseForm) -> Iterator[None]:
    """Put a refusal from the block beside its field, and carry on after the block."""
    try:
        yield
    except Refusal as refusal:
        for message in refusal.messages:
            form.add_error(refusal.field if refusal.field in form.fields else None, str(message))


@contextmanager
def refusal_as_message(request: HttpRequest) -> Iterator[None]:
    """Show a refusal from the block at the top of the next page, and carry on after the block."""
    try:
        yield
    except Refusal as refusal:
        for message in refusal.messages:
            messages.error(request, str(message))


def posted(request: HttpRequest) -> Any:
    """The data to bind a form to. Unlike `request.POST or None`, it binds an empty POST too."""
    return request.POST if request.method == "POST" else None


def render_form(
    request: HttpRequest, form: forms.BaseForm, *, title: object, lead: object, back: str, submit: object = _("Save")
) -> HttpResponse:
    """A page that is one plain form."""
    context = {"form": form, "title": title, "lead": lead, "back": back, "submit": submit}
    return render(request, "ui/form_page.html", context)
