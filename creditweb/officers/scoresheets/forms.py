from datetime import timedelta
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from creditweb.ui.forms import DateInput
from scoring.models.ratings import Rating
from scoring.services import panel_experts


class ExpertsField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.name} · {obj.organisation}" if obj.organisation else obj.name


class AskForm(forms.Form):
    experts = ExpertsField(None, label=_("From the directory"), required=False, widget=forms.CheckboxSelectMultiple)
    name = forms.CharField(label=_("Full name"), max_length=100, required=False)
    organisation = forms.CharField(label=_("Organisation"), max_length=200, required=False)
    email = forms.EmailField(label=_("Email"), max_length=254, required=False)
    due_on = forms.DateField(
        label=_("Answer by"), widget=DateInput, initial=lambda: timezone.localdate() + timedelta(days=7)
    )

    def __init__(self, data: Any, rating: Rating) -> None:
        super().__init__(data)
        self.directory = panel_experts.assignable().exclude(assignments__rating=rating)
        field: Any = self.fields["experts"]
        field.queryset = self.directory

    def newcomer(self) -> dict[str, str] | None:
        details = {name: self.cleaned_data[name] for name in ("name", "organisation", "email")}
        return details if any(details.values()) else None
