from typing import Any

from django import forms
from django.db.models import Case, When
from django.utils.translation import gettext_lazy as _

from scoring.models.indexes import IndexVersion
from scoring.models.validation import MAX_HORIZON_MONTHS, Validation
from scoring.services.systems import validation

_SOURCE_HINTS = {
    Validation.Source.RATINGS: _("The scores, grades and overrides on record, against the defaults recorded since."),
    Validation.Source.ANSWERS: _(
        "The answers stored with earlier ratings, run through the chosen version. This also works for a draft."
    ),
    Validation.Source.TABLE: _("History from before CreditWeb or from another system, with a row for each rating."),
}


class VersionField(forms.ModelChoiceField):
    def __init__(self) -> None:
        published_first = Case(When(state=IndexVersion.State.PUBLISHED, then=0), default=1)
        choices = IndexVersion.objects.defer("definition").order_by(published_first, "system", "-number")
        super().__init__(choices, label=_("Index system"), empty_label=None)

    def label_from_instance(self, version: IndexVersion) -> str:
        return f"{version} · {version.get_state_display()}"


class VersionForm(forms.Form):
    version = VersionField()


class StartForm(VersionForm):
    source = forms.ChoiceField(label=_("Data"), widget=forms.RadioSelect)
    table = forms.FileField(
        label=_("History table"),
        required=False,
        help_text=_("Excel or CSV, with a column for each indicator and one that says whether the borrower defaulted."),
    )
    horizon_months = forms.IntegerField(
        label=_("Horizon (months)"),
        min_value=1,
        max_value=MAX_HORIZON_MONTHS,
        initial=12,
        help_text=_(
            "A default counts if it came within this time after the rating. For a table, state what it covers."
        ),
    )

    def __init__(self, *args: Any, kind: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.sources = [(source, _SOURCE_HINTS[source]) for source in validation.sources_for(kind)]
        field = self.fields["source"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(source.value, source.label) for source, _hint in self.sources]
        field.initial = self.sources[0][0].value
