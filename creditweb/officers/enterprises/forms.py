from typing import Any

from crispy_forms.layout import Fieldset
from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from creditweb.ui.forms import DateInput
from scoring.models.accounts import Branch, Role, User
from scoring.models.enterprises import MAX_STAFF, CreditEvent, Industry

from .fields import FigureField, laid_out, side_by_side, with_blank


class EnterpriseForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200, help_text=_("As on the business licence."))
    name_en = forms.CharField(label=_("Name in English"), max_length=200, required=False)
    credit_code = forms.CharField(
        label=_("Unified social credit code"),
        max_length=60,
        required=False,
        help_text=_("18 characters. Only a foreign firm can leave it empty."),
    )
    foreign = forms.BooleanField(label=_("Foreign firm"), required=False)
    industry = forms.ChoiceField(label=_("Industry"), choices=with_blank(Industry.choices))
    region = forms.CharField(label=_("Region"), max_length=100, required=False)
    branch = forms.ModelChoiceField(Branch.objects.none(), label=_("Branch"), empty_label=None)
    owner = forms.ModelChoiceField(User.objects.none(), label=_("Responsible officer"), empty_label=None)
    staff = forms.IntegerField(label=_("Staff"), min_value=0, max_value=MAX_STAFF, required=False)
    revenue = FigureField(label=_("Annual revenue (yuan)"), required=False)
    total_assets = FigureField(label=_("Total assets (yuan)"), required=False)

    helper = laid_out(
        side_by_side("name", "name_en"),
        "credit_code",
        "foreign",
        side_by_side("industry", "region"),
        side_by_side("branch", "owner"),
        Fieldset(
            _("The last full year's figures, which give the size class"),
            side_by_side("staff", "revenue", "total_assets"),
        ),
    )

    def __init__(self, data: Any, user: User, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        branches = Branch.objects.visible_to(user)
        officers = Q(role=Role.OFFICER, is_active=True, branch__in=branches) | Q(pk=initial["owner"])
        self.fields["branch"].queryset = branches  # type: ignore[attr-defined]
        self.fields["owner"].queryset = User.objects.filter(officers)  # type: ignore[attr-defined]


class EventForm(forms.Form):
    kind = forms.ChoiceField(label=_("Event"), choices=with_blank(CreditEvent.Kind.choices))
    date = forms.DateField(label=_("Date"), widget=DateInput)
    amount = FigureField(
        label=_("Amount (yuan)"),
        required=False,
        help_text=_("What newly fell due and was not paid. Without it, the loan repayment rate counts as the worst."),
    )
    note = forms.CharField(label=_("Note"), max_length=500, required=False)

    helper = laid_out(
        side_by_side("kind", "date"), side_by_side("amount", data_shown_for="kind: overdue default"), "note"
    )


class WithdrawalForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=500)


class UploadForm(forms.Form):
    file = forms.FileField(label=_("File of enterprises"), help_text=_("An Excel workbook or a CSV file, up to 50 MB."))
