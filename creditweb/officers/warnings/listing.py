"""The list of warnings: its filters, its columns and its export."""

import django_filters as filters
import django_tables2 as tables
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from creditweb.officers.book import filters as shared
from creditweb.officers.enterprises.listing import MoneyColumn
from creditweb.ui import exports
from creditweb.ui.exports import Column
from scoring.methods.wording import Message, Text
from scoring.models.warnings import EarlyWarning, WarningQuerySet
from scoring.services.book import scope

OPEN, CLOSED = pgettext_lazy("warning", "Open"), pgettext_lazy("warning", "Closed")
OWNER, WHAT = pgettext_lazy("warning", "Owner"), _("What happened")


class WarningFilter(filters.FilterSet):
    q = filters.CharFilter(label=_("Borrower or deal"), method="search", max_length=200)
    kind = filters.ChoiceFilter(choices=EarlyWarning.Kind.choices, label=_("Kind"), empty_label=_("All"))
    state = filters.ChoiceFilter(
        choices=[("closed", CLOSED), ("all", _("All"))], label=_("State"), empty_label=OPEN, method="in_state"
    )
    owner = filters.ChoiceFilter(choices=[("me", _("Only mine"))], label=OWNER, empty_label=_("All"), method="mine")
    branch = shared.by_branch()
    industry = shared.by_industry()
    chain = shared.by_chain()
    core = shared.by_core("deal__chain__core")
    borrower = shared.by_borrower("enterprise")

    def filter_queryset(self, rows: WarningQuerySet) -> WarningQuerySet:
        return super().filter_queryset(rows if self.form.cleaned_data.get("state") else rows.open().most_urgent_first())

    def search(self, rows: WarningQuerySet, name: str, words: str) -> WarningQuerySet:
        return scope.search(rows, words)

    def in_state(self, rows: WarningQuerySet, name: str, state: str) -> WarningQuerySet:
        return rows.exclude(outcome="") if state == "closed" else rows

    def mine(self, rows: WarningQuerySet, name: str, value: str) -> WarningQuerySet:
        return rows.filter(owner=self.request.user)


class WarningTable(tables.Table):
    kind = tables.TemplateColumn(template_name="warnings/_what.html", verbose_name=WHAT, order_by="urgency")
    subject = tables.TemplateColumn(
        template_name="warnings/_subject.html",
        verbose_name=_("Borrower or deal"),
        orderable=False,
        attrs={"td": {"class": "name-cell"}},
    )
    exposure = MoneyColumn(_("Exposure at stake"))
    owner = tables.Column(OWNER, orderable=False)
    raised_at = tables.DateColumn(verbose_name=_("Raised on"), order_by="pk", attrs={"td": {"class": "text-nowrap"}})

    class Meta:
        attrs = {"class": "table register warning-list"}


def export_columns() -> list[Column]:
    outcomes = exports.labels(EarlyWarning.Outcome)
    return [
        Column(_("Kind"), "kind", show=exports.labels(EarlyWarning.Kind), width=30),
        Column(WHAT, "detail", show=Message.from_data, width=60),
        Column(_("Borrower"), "enterprise__name", "enterprise__name_en", show=Text, width=36),
        Column(_("Unified social credit code"), "enterprise__credit_code", width=24, style=exports.TEXT),
        Column(_("Deal"), "deal__reference"),
        Column(_("Exposure (yuan)"), "exposure", width=22, style=exports.MONEY),
        Column(OWNER, "owner__username"),
        Column(_("Raised on"), "raised_at", width=20),
        Column(_("State"), "outcome", show=lambda outcome: outcomes(outcome) or OPEN, width=30),
        Column(_("Closed on"), "closed_at", width=20),
        Column(_("Note"), "note", width=40),
        Column(_("Fictional"), "enterprise__fictional", show=exports.yes_or_blank()),
    ]
