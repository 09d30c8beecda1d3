from typing import Any

from django import forms
from django.db.models import Model
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from creditweb.ui.forms import DateInput
from scoring.models.accounts import Branch, User
from scoring.models.chains import Chain
from scoring.models.enterprises import Industry
from scoring.models.indexes import IndexVersion, MasterGrade
from scoring.models.ratings import Rating
from scoring.services.batches.choosing import DUE, MOVEMENTS
from scoring.services.grading.rating_inputs import LONGEST_REASON

FILTERS = ("branch", "industry", "chain", "grade", "due", "same_system")


def _any_of(label: Any, choices: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[("", _("All")), *choices], required=False)


def _any_row(label: Any, rows: Any) -> forms.ModelChoiceField:
    return forms.ModelChoiceField(rows, label=label, empty_label=_("All"), required=False)


class _VersionField(forms.ModelChoiceField):
    def label_from_instance(self, version: Any) -> str:
        return f"{version} · {version.get_subject_display()}"


class SubjectsForm(forms.Form):
    """Whom to rate, and on what."""

    version = _VersionField(
        IndexVersion.objects.published().defer("definition").order_by("subject", "system", "-number"),
        label=_("Index system"),
        empty_label=_("Choose…"),
        help_text=_("A system for borrowers rates enterprises; one for deals rates open deals."),
    )
    industry = _any_of(_("Industry"), Industry.choices)
    grade = _any_row(_("Current grade"), MasterGrade.objects.all())
    due = _any_of(_("Expiry"), DUE.items())
    same_system = forms.BooleanField(
        label=_("Only those now rated on this index system, in any version"), required=False
    )

    def __init__(self, *args: Any, user: User, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["branch"] = _any_row(_("Branch"), Branch.objects.visible_to(user))
        self.fields["chain"] = _any_row(_("Supply chain"), Chain.objects.visible_to(user).order_by("name"))

    def filters(self) -> dict[str, Any]:
        chosen = {name: value for name in FILTERS if (value := self.cleaned_data[name])}
        return {name: value.pk if isinstance(value, Model) else value for name, value in chosen.items()}


class StartForm(SubjectsForm):
    as_of = forms.DateField(
        label=_("Rating date"),
        widget=DateInput,
        help_text=_("Statements and credit events up to this date are used, and validity runs from it."),
    )
    source = forms.ChoiceField(
        label=_("Take the values from"),
        choices=[("stored", _("Stored data")), ("table", _("An uploaded table"))],
        widget=forms.RadioSelect,
        initial="stored",
    )
    table = forms.FileField(
        label=_("Table of values"), required=False, help_text=_("An Excel workbook or a CSV file, up to 50 MB.")
    )
    reason = forms.CharField(
        label=_("Where the values come from"),
        max_length=LONGEST_REASON,
        required=False,
        help_text=_("Each rating keeps this as the reason why the table's values replace computed ones."),
    )
    another = forms.BooleanField(label=_("Also rate those that already have a rating in progress"), required=False)

    def clean(self) -> None:
        if (
            self.cleaned_data.get("source") == "table"
            and not self.cleaned_data.get("table")
            and not self.has_error("table")
        ):
            self.add_error("table", gettext("Choose the file that holds the table."))

    def arguments(self) -> dict[str, Any]:
        given = self.cleaned_data
        shared = {name: given[name] for name in ("version", "as_of", "another")}
        if given["source"] == "table":
            return {**shared, "table": (given["table"].name, given["table"].read()), "reason": given["reason"]}
        return {**shared, "filters": self.filters()}


class SelectionForm(forms.Form):
    """Narrows a batch's list, and with it what the bulk buttons act on."""

    movement = _any_of(_("Change of grade"), MOVEMENTS.items())
    grade = _any_row(_("New grade"), MasterGrade.objects.all())
    state = _any_of(_("State"), Rating.State.choices)


class BulkForm(SelectionForm):
    expected = forms.IntegerField(min_value=0)
