from decimal import Decimal
from typing import Any

from crispy_forms.layout import Div, Fieldset
from django import forms
from django.utils.translation import gettext_lazy as _

from creditweb.officers.enterprises.fields import FigureField, PercentField, laid_out, side_by_side, with_blank
from creditweb.officers.enterprises.pickers import OWN, Picker
from creditweb.ui.forms import DateInput
from scoring.models.accounts import User
from scoring.models.chains import MAX_AGE_DAYS, MAX_TERM_MONTHS, Chain, Deal
from scoring.models.enterprises import Enterprise
from scoring.services.borrowers.deals import KINDS_BY_FACT


class BorrowerForm(forms.Form):
    helper = laid_out("enterprise")

    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data)
        self.fields["enterprise"] = Picker(OWN, self, user, label=_("Borrower"))


class DealForm(forms.Form):
    reference = forms.CharField(
        label=_("Reference"), max_length=60, help_text=_("The contract's or application's number.")
    )
    kind = forms.ChoiceField(label=_("Kind"), choices=with_blank(Deal.Kind.choices))
    amount = FigureField(label=_("Amount (yuan)"), min_value=Decimal("0.01"))
    starts_on = forms.DateField(label=_("Start date"), widget=DateInput)
    term_months = forms.IntegerField(label=_("Term (months)"), min_value=1, max_value=MAX_TERM_MONTHS)
    support = forms.ChoiceField(label=_("Core enterprise's support"), choices=Deal.Support.choices)
    guarantee_share = PercentField(label=_("Share covered (%)"), help_text=_("Of the deal's amount. Type 80 for 80%."))
    asset_value = FigureField(
        label=_("Value of the financed assets (yuan)"),
        required=False,
        help_text=_("The receivables, or the goods that are pledged or ordered."),
    )
    receivable_age_days = forms.IntegerField(
        label=_("Age of the receivables (days)"), min_value=0, max_value=MAX_AGE_DAYS, required=False
    )
    bad_debt_rate = PercentField(label=_("Bad-debt rate (%)"))
    price_volatility = PercentField(label=_("Price volatility of the goods (%)"), max_value=999)

    helper = laid_out(
        side_by_side("reference", "chain"),
        side_by_side("kind", "amount"),
        side_by_side("starts_on", "term_months"),
        Fieldset(
            _("What stands behind the deal"),
            side_by_side("support", Div("guarantee_share", data_shown_for="support: guarantee buyback")),
            Div(
                Div("asset_value", css_class="col-md-6"),
                *(
                    Div(fact, css_class="col-md-6", data_shown_for=f"kind: {' '.join(kinds)}")
                    for fact, kinds in KINDS_BY_FACT.items()
                ),
                css_class="row",
            ),
        ),
    )

    def __init__(self, data: Any, borrower: Enterprise, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        its_chains = Chain.objects.filter(members__enterprise=borrower).order_by("pk")
        prompt = _("Choose…") if its_chains.count() > 1 else None
        self.fields["chain"] = forms.ModelChoiceField(its_chains, label=_("Supply chain"), empty_label=prompt)

    def clean_guarantee_share(self) -> Decimal:
        return self.cleaned_data["guarantee_share"] or Decimal(0)


class ClosingForm(forms.Form):
    closed_on = forms.DateField(label=_("Closing date"), widget=DateInput)
