from datetime import timedelta
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from creditweb.experts.choosing import ChooseExpertsForm
from creditweb.ui.forms import DateInput
from scoring.models.ratings import Rating
from scoring.services.weighing import panel_experts


class AskForm(ChooseExpertsForm):
    due_on = forms.DateField(
        label=_("Answer by"), widget=DateInput, initial=lambda: timezone.localdate() + timedelta(days=7)
    )

    def __init__(self, data: Any, rating: Rating) -> None:
        free = panel_experts.assignable().exclude(assignments__rating=rating)
        super().__init__(data, free, forms.CheckboxSelectMultiple)
