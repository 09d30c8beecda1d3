"""The fields with which staff choose experts for a task, or name a new one."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from scoring.models.panels import Expert


class ExpertsField(forms.ModelMultipleChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return " · ".join(filter(None, [obj.name, obj.organisation, obj.email]))


class ChooseExpertsForm(forms.Form):
    name = forms.CharField(label=_("Full name"), max_length=100, required=False)
    organisation = forms.CharField(label=_("Organisation"), max_length=200, required=False)
    email = forms.EmailField(label=_("Email"), max_length=254, required=False)

    def __init__(self, data: Any, directory: QuerySet[Expert], widget: type[forms.Widget]) -> None:
        super().__init__(data)
        self.directory = directory
        self.fields["experts"] = ExpertsField(directory, label=_("From the directory"), required=False, widget=widget)

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if not given.get("name") and "name" not in self.errors:
            if given.get("email") or given.get("organisation"):
                self.add_error("name", _("Give the new expert's name."))
            elif not given.get("experts"):
                self.add_error(None, _("Tick an expert, or name a new one."))
        return given

    def newcomer(self) -> dict[str, Any] | None:
        given = self.cleaned_data
        return {name: given[name] for name in ("name", "organisation", "email")} if given["name"] else None
