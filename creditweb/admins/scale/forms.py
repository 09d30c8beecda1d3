from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from scoring.models.indexes import MasterGrade


class GradeForm(forms.Form):
    name = forms.CharField(label=_("Grade"), max_length=10)
    band = forms.ChoiceField(label=_("Band"), help_text=_("Sets the grade's colour on every page."))
    meaning = forms.CharField(label=_("Meaning"), max_length=200, required=False)
    meaning_en = forms.CharField(label=_("Meaning in English"), max_length=200, required=False)

    def __init__(self, *args: Any, is_default: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["band"].choices = [  # type: ignore[attr-defined]
            (band, name) for band, name in MasterGrade.Band.choices if (band == MasterGrade.Band.DEFAULT) == is_default
        ]


class NewGradeForm(GradeForm):
    above = forms.ModelChoiceField(MasterGrade.objects.all(), label=_("Place it just above"), empty_label="–")

    field_order = ["name", "above"]
