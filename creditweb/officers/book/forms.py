from datetime import timedelta
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from creditweb.officers.enterprises.fields import FigureField, with_blank
from creditweb.ui.forms import DateInput
from scoring.methods.wording import Refusal
from scoring.models.accounts import Branch, User
from scoring.models.chains import Chain
from scoring.models.enterprises import Enterprise, Industry
from scoring.services.book import scenarios
from scoring.services.book.migration import Period
from scoring.services.book.scope import Scope
from scoring.services.grading import rating_rules
from scoring.services.systems.master_scale import MOST_GRADES

from .filters import cores_known_to
from .shortlists import Shortlist

SCOPE_FIELDS = ("branch", "industry", "chain")
_ANY_INDUSTRY = [("", _("All")), *Industry.choices]


class ScopeForm(forms.Form):
    branch = forms.ModelChoiceField(Branch.objects.none(), label=_("Branch"), required=False, empty_label=_("All"))
    industry = forms.ChoiceField(label=_("Industry"), choices=_ANY_INDUSTRY, required=False)
    chain = forms.ModelChoiceField(Chain.objects.none(), label=_("Supply chain"), required=False, empty_label=_("All"))
    since = forms.DateField(label=_("From date"), widget=DateInput)
    until = forms.DateField(label=_("To date"), widget=DateInput)

    def __init__(self, query: QueryDict, user: User) -> None:
        today = timezone.localdate()
        given = {name: value for name, value in query.items() if value}
        super().__init__({"since": today - timedelta(days=365), "until": today, **given})
        self.user = user
        fields: dict[str, Any] = self.fields
        fields["branch"].queryset = Branch.objects.visible_to(user)
        fields["chain"].widget = Shortlist(user, fields["chain"])
        fields["chain"].queryset = Chain.objects.visible_to(user)

    def clean(self) -> None:
        for name in {"since", "until"} & self.cleaned_data.keys():
            if not rating_rules.EARLIEST_DATE <= self.cleaned_data[name] <= timezone.localdate():
                fault = Refusal("Choose a date from %(earliest)s to today.", earliest=rating_rules.EARLIEST_DATE)
                self.add_error(name, str(fault))
        if (period := self.period()) and period.since >= period.until:
            self.add_error("since", _("The first date must be before the second."))

    def scope(self) -> Scope | None:
        """None if a filter is at fault, since figures for the whole book would be taken for those of a part."""
        if self.errors.keys() & SCOPE_FIELDS:
            return None
        return Scope(self.user, *(self.cleaned_data[name] for name in SCOPE_FIELDS))

    def period(self) -> Period | None:
        if self.errors.keys() & {"since", "until"}:
            return None
        return Period(self.cleaned_data["since"], self.cleaned_data["until"])

    def filters_in_force(self, *more: str) -> list[tuple[str, Any]]:
        return [(name, self.data[name]) for name in (*SCOPE_FIELDS, *more) if name in self.data]

    def query(self, *more: str) -> str:
        """The filters as the start of a link's query, ready for more to follow."""
        return "".join(f"{urlencode([pair])}&" for pair in self.filters_in_force(*more))


class CoreFallForm(forms.Form):
    core = forms.ModelChoiceField(Enterprise.objects.none(), label=_("Core enterprise"), empty_label=_("Choose…"))
    notches = forms.IntegerField(label=_("Falls by (grades)"), min_value=1, max_value=MOST_GRADES, initial=2)

    def __init__(self, query: QueryDict, user: User) -> None:
        super().__init__(query if "core" in query else None)
        core: Any = self.fields["core"]
        core.widget = Shortlist(user, core)
        core.queryset = cores_known_to(user)

    def scenario(self) -> scenarios.Scenario:
        return scenarios.CoreFall(self.cleaned_data["core"].pk, self.cleaned_data["notches"])


class WorseningForm(forms.Form):
    indicator = forms.ChoiceField(label=_("Indicator"))
    percent = FigureField(label=_("Worsens by (%)"), max_digits=6, min_value=1, max_value=1000, initial=20)
    industry = forms.ChoiceField(label=_("Industry"), choices=_ANY_INDUSTRY, required=False)

    def __init__(self, query: QueryDict) -> None:
        super().__init__(query if "indicator" in query else None)
        named = [(key, str(name)) for key, name in scenarios.indicators().items()]
        indicator: Any = self.fields["indicator"]
        indicator.choices = with_blank(named)

    def scenario(self) -> scenarios.Scenario:
        chosen = self.cleaned_data
        return scenarios.Worsening(chosen["indicator"], float(chosen["percent"]), chosen["industry"])
