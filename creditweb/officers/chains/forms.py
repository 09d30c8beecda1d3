from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from creditweb.officers.enterprises.fields import FigureField, laid_out, side_by_side, with_blank
from creditweb.officers.enterprises.pickers import CHAIN, CORE, OWN, Picker
from scoring.models.accounts import User
from scoring.models.chains import Membership

_TRADE = side_by_side("role", "years_of_trade", "trade_volume")


class ChainForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=200)
    name_en = forms.CharField(label=_("Name in English"), max_length=200, required=False)

    helper = laid_out(side_by_side("name", "name_en"), "core")

    def __init__(self, data: Any, user: User, initial: dict[str, Any] | None = None) -> None:
        super().__init__(data, initial=initial)
        hint = _(
            "It must be registered first. For one that another branch looks after, enter its whole name or credit code."
        )
        self.fields["core"] = Picker(CORE, self, user, label=_("Core enterprise"), help_text=hint)


class MemberForm(forms.Form):
    role = forms.ChoiceField(label=_("Role"), choices=with_blank(Membership.Role.choices))
    years_of_trade = FigureField(
        label=_("Years of trade"), max_digits=4, decimal_places=1, max_value=200, required=False
    )
    trade_volume = FigureField(label=_("Annual trade volume (yuan)"), required=False)

    helper = laid_out(_TRADE)


class AddMemberForm(MemberForm):
    helper = laid_out("enterprise", _TRADE)

    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data)
        self.fields["enterprise"] = Picker(OWN, self, user, label=_("Enterprise"))


class JoinForm(MemberForm):
    helper = laid_out("chain", _TRADE)

    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data)
        hint = _("A search also finds the chains that other branches keep.")
        self.fields["chain"] = Picker(CHAIN, self, user, label=_("Supply chain"), help_text=hint)
