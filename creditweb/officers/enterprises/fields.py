"""Form pieces that the pages for enterprises, chains and deals share."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Div, Layout
from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from creditweb.access import Request
from creditweb.ui.forms import refusal_on
from scoring.models.enterprises import Enterprise
from scoring.services.borrowers.records import fingerprint

_GROUPED = re.compile(r"-?\d{1,3}(?:[, ]\d{3})+(?:\.\d*)?")


class FigureField(forms.DecimalField):
    """A number as it is pasted from a statement, with thousands separators or full-width digits."""

    def __init__(self, *, max_digits: int = 18, decimal_places: int = 2, min_value: Any = 0, **options: Any) -> None:
        widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})
        super().__init__(
            max_digits=max_digits, decimal_places=decimal_places, min_value=min_value, widget=widget, **options
        )

    def to_python(self, value: Any) -> Any:
        text = unicodedata.normalize("NFKC", value or "").strip()
        return super().to_python(re.sub("[, ]", "", text) if _GROUPED.fullmatch(text) else text)

    def prepare_value(self, value: Any) -> Any:
        return f"{value.normalize():,f}" if isinstance(value, Decimal) else value


class PercentField(FigureField):
    """Typed as 15, and cleaned to 0.15."""

    def __init__(self, *, max_value: int = 100, **options: Any) -> None:
        super().__init__(max_digits=5, max_value=max_value, required=False, **options)

    def to_python(self, value: Any) -> Any:
        return super().to_python((value or "").strip().removesuffix("%").removesuffix("％"))

    def clean(self, value: Any) -> Decimal | None:
        percent = super().clean(value)
        return None if percent is None else percent / 100

    def prepare_value(self, value: Any) -> Any:
        return super().prepare_value(value * 100 if isinstance(value, Decimal) else value)


def with_blank(choices: Any) -> list[tuple[str, Any]]:
    return [("", _("Choose…")), *choices]


def side_by_side(*fields: Any, **attributes: str) -> Div:
    return Div(*(Div(field, css_class="col-md") for field in fields), css_class="row", **attributes)


def laid_out(*parts: Any) -> FormHelper:
    helper = FormHelper()
    helper.form_tag, helper.disable_csrf, helper.layout = False, True, Layout(*parts)
    return helper


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    *,
    about: Enterprise | None = None,
    submit: object = _("Save"),
    **page: object,
) -> HttpResponse:
    """Like `render_form`, with the enterprise that the form is about above its title."""
    return render(request, "enterprises/form.html", {"form": form, "about": about, "submit": submit, **page})


def edit_page(
    request: Request, form: forms.BaseForm, update: Callable[..., object], *, back: str, **page: Any
) -> HttpResponse:
    """Edit the record that `form.initial` is a snapshot of, unless someone else changes it meanwhile."""
    seen = request.POST.get("seen") or fingerprint(form.initial)
    if form.is_valid():
        with refusal_on(form):
            update(actor=request.user, seen=seen, **form.cleaned_data)
            messages.success(request, _("The changes are saved."))
            return redirect(back)
    return form_page(request, form, back=back, seen=seen, **page)
