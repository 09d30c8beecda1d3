from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from creditweb.ui.forms import DateInput
from scoring.files.statements import UNITS
from scoring.files.statements.units import parse_amount, rounding_step
from scoring.methods.financials.statement_checks import CENT, check_amounts
from scoring.methods.financials.statement_items import STATEMENTS, Item, items_of
from scoring.models.enterprises import Enterprise
from scoring.models.statements import Statement
from scoring.services.financials import statements
from scoring.services.financials.statements import Entry


def unit_field(*, required: bool) -> forms.TypedChoiceField:
    choices = [("", gettext("Choose…")), *((scale, str(name)) for scale, name in UNITS.items())]
    return forms.TypedChoiceField(label=_("Unit of the amounts"), choices=choices, coerce=int, required=required)


class ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class ManyFilesField(forms.FileField):
    widget = ManyFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[UploadedFile]:
        clean_one = super().clean
        return [clean_one(each, initial) for each in data or [None]]


class UploadForm(forms.Form):
    # The reader refuses an empty file, with its name.
    chosen = ManyFilesField(allow_empty_file=True, error_messages={"required": _("Choose at least one file.")})


class AmountField(forms.CharField):
    """Gives the figure and, for one such as 1.2亿, its own unit; None for a blank."""

    def __init__(self, item: Item) -> None:
        widget = forms.TextInput({"class": "form-control form-control-sm num", "autocomplete": "off"})
        super().__init__(label=str(item.name), required=False, max_length=40, widget=widget)

    def clean(self, value: Any) -> tuple[Decimal, int | None] | None:
        try:
            return parse_amount(super().clean(value))
        except ValueError:
            raise forms.ValidationError(gettext("Enter an amount, such as 1,250.50 or -300.")) from None


class TypedForm(forms.Form):
    """A period's three statements, or a new revision of one."""

    period_end = forms.DateField(label=_("End of the period"), widget=DateInput)
    audited = forms.BooleanField(label=_("Audited"), required=False)
    note = forms.CharField(label=_("Note"), required=False, max_length=500)
    confirmed = forms.BooleanField(label=_("I have checked this: save it as typed"), required=False)

    def __init__(self, data: Any, enterprise: Enterprise, revising: Statement | None = None) -> None:
        super().__init__(data)
        self.enterprise, self.revising = enterprise, revising
        self.kinds = [revising.kind] if revising else list(STATEMENTS)
        self.fields["unit"] = unit_field(required=True)
        self.fields.update({item.key: AmountField(item) for kind in self.kinds for item in items_of(kind)})
        if revising:
            self.fields["period_end"].disabled = True
            self.initial = {key: f"{amount:,.2f}" for key, amount in revising.amounts.items()}
            self.initial.update({"period_end": revising.period_end, "unit": 1, "audited": revising.audited})

    def sections(self) -> Iterator[tuple[object, list[tuple[Item, forms.BoundField]]]]:
        for kind in self.kinds:
            yield STATEMENTS[kind], [(item, self[item.key]) for item in items_of(kind)]

    def clean(self) -> None:
        if not self.errors and not self.entries():
            self.add_error(None, gettext("The statement is unfilled: every amount is blank or zero."))

    def add_error(self, field: Any, error: Any) -> None:
        super().add_error(field, error)
        if isinstance(self.fields.get(field), AmountField):
            self.fields[field].widget.attrs["class"] += " is-invalid"

    def entries(self) -> list[Entry]:
        return [entry for kind in self.kinds if (entry := self._entry(kind)).amounts]

    def _entry(self, kind: str) -> Entry:
        data = self.cleaned_data
        typed = {item.key: data[item.key] for item in items_of(kind) if data[item.key]}
        figures = {key: (figure, own or data["unit"]) for key, (figure, own) in typed.items()}
        return Entry(
            kind,
            data["period_end"],
            {key: figure * unit for key, (figure, unit) in figures.items()},
            audited=data["audited"],
            step=max(rounding_step(list(figures.values())), self.revising.step if self.revising else CENT),
            note=data["note"],
        )

    def doubts(self, entries: Sequence[Entry]) -> list[object]:
        """What the officer must confirm."""
        doubts: list[object] = [
            failed.message for entry in entries for failed in check_amounts(entry.amounts, entry.step)
        ]
        for entry in entries:
            stored = self.enterprise.statements.current().filter(kind=entry.kind, period_end=entry.period_end).first()
            if (
                stored
                and stored != self.revising
                and (stored.amounts, stored.audited) != (entry.amounts, entry.audited)
            ):
                words = gettext("%(statement)s is already stored. Saving replaces it with a new revision.")
                doubts.append(words % {"statement": statements.name_of(entry.kind, entry.period_end)})
        return doubts


class WithdrawalForm(forms.Form):
    withdrawal_reason = forms.CharField(label=_("Reason"), max_length=500)
