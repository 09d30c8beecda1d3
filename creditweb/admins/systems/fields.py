"""Fields that the editor's forms share."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from scoring.files.cases import Document
from scoring.files.tables import parse_number
from scoring.services.systems.version_wording import exact

LARGEST = 1e15


def read_figure(text: str, *, percent: bool = False) -> float | None:
    """A typed number; with `percent`, 12.5 and 12.5% are both 0.125."""
    try:
        number = parse_number((text.strip().rstrip("%％") if percent else text.strip()) or None)
    except ValueError:
        raise ValidationError(_("Enter a number.")) from None
    if number is None:
        return None
    if abs(number) >= LARGEST:
        raise ValidationError(_("This number is too large."))
    return round(float(Decimal(repr(number)) / 100) if percent else number, 20)


class FigureField(forms.Field):
    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off", "class": "num"})
    percent = False

    def to_python(self, value: Any) -> float | None:
        return read_figure(value or "", percent=self.percent)

    def prepare_value(self, value: Any) -> Any:
        return exact(value, percent=self.percent) if isinstance(value, int | float) else value


class PercentField(FigureField):
    """A share from 0 to 1, typed from 0 to 100."""

    percent = True

    def validate(self, value: float | None) -> None:
        super().validate(value)
        if value is not None and not 0 <= value <= 1:
            raise ValidationError(_("Enter a number from 0 to 100."))


class ProseField(forms.CharField):
    def __init__(self, label: Any, rows: int = 3, **options: Any) -> None:
        widget = forms.Textarea(attrs={"rows": rows})
        super().__init__(label=label, required=False, max_length=5000, widget=widget, **options)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


def choice(label: Any, words: Mapping[str, Any], *, blank: Any = None, **options: Any) -> forms.ChoiceField:
    """A list of the case file's keys under their names. With `blank`, the name of choosing none."""
    choices = [*([("", blank)] if blank else []), *words.items()]
    return forms.ChoiceField(label=label, choices=choices, required=not blank, **options)


def require_a_name(form: forms.Form, data: Document, key: str) -> None:
    """One language is enough, since the other falls back to it."""
    if not (data.get(key) or data.get(f"{key}_en") or form.has_error(key) or form.has_error(f"{key}_en")):
        form.add_error(key, _("Give a name in at least one language."))
