"""The list of deals: its filters, its columns and its export."""

import django_filters as filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from creditweb.officers.book import filters as shared
from creditweb.officers.enterprises.listing import GradeColumn, MoneyColumn, SearchFilter, grade_filter
from creditweb.templatetags.enterprise_tags import enterprise_link
from creditweb.ui import exports
from creditweb.ui.exports import Column
from scoring.methods.wording import Text
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise

OPEN, CLOSED = pgettext_lazy("deal", "Open"), pgettext_lazy("deal", "Closed")


class DealFilter(filters.FilterSet):
    q = SearchFilter(_("Reference or borrower"))
    kind = filters.ChoiceFilter(choices=Deal.Kind.choices, label=_("Kind"), empty_label=_("All"))
    state = filters.ChoiceFilter(
        choices=[("open", OPEN), ("closed", CLOSED)], label=_("State"), empty_label=_("All"), method="in_state"
    )
    grade = grade_filter(_("Deal grade"))
    borrower_grade = grade_filter(_("Borrower's grade"), "borrower__grade")
    branch = shared.by_branch()
    industry = shared.by_industry()
    chain = shared.by_chain()
    core = shared.by_core("chain__core")
    borrower = shared.by_borrower("borrower")

    def in_state(self, rows: QuerySet[Deal], name: str, state: str) -> QuerySet[Deal]:
        return rows.filter(closed_on__isnull=state == "open")


class DealTable(tables.Table):
    reference = tables.Column(
        _("Reference"), linkify=("deals:detail", [tables.A("pk")]), attrs={"td": {"class": "text-nowrap"}}
    )
    grade = GradeColumn(_("Deal grade"))
    borrower = tables.Column(_("Borrower"), order_by="borrower__name", attrs={"td": {"class": "name-cell"}})
    borrower_grade = GradeColumn(_("Borrower's grade"), "borrower__grade")
    chain = tables.Column(_("Supply chain"), order_by="chain__name", linkify=("chains:detail", [tables.A("chain_id")]))
    kind = tables.Column(_("Kind"))
    amount = MoneyColumn(_("Amount"))
    starts_on = tables.Column(_("Start date"), attrs={"td": {"class": "text-nowrap"}})
    closed_on = tables.Column(_("State"), empty_values=())

    class Meta:
        attrs = {"class": "table register"}

    def render_borrower(self, value: Enterprise) -> str:
        return enterprise_link(value)

    def render_closed_on(self, value: object) -> str:
        return format_html('<span class="tag {}">{}</span>', *(("", CLOSED) if value else ("tag-info", OPEN)))


def export_columns() -> list[Column]:
    return [
        Column(_("Reference"), "reference"),
        Column(_("Deal grade"), "grade__name"),
        Column(_("Borrower"), "borrower__name", "borrower__name_en", show=Text, width=36),
        Column(_("Unified social credit code"), "borrower__credit_code", width=24, style=exports.TEXT),
        Column(_("Borrower's grade"), "borrower__grade__name"),
        Column(_("Supply chain"), "chain__name", "chain__name_en", show=Text, width=28),
        Column(_("Kind"), "kind", show=exports.labels(Deal.Kind), width=24),
        Column(_("Amount (yuan)"), "amount", width=20, style=exports.MONEY),
        Column(_("Start date"), "starts_on"),
        Column(_("Term (months)"), "term_months"),
        Column(_("Closing date"), "closed_on"),
        Column(_("Core enterprise's support"), "support", show=exports.labels(Deal.Support)),
        Column(_("Share covered"), "guarantee_share", style=exports.PERCENT),
        Column(_("Value of the financed assets (yuan)"), "asset_value", width=24, style=exports.MONEY),
        Column(_("Age of the receivables (days)"), "receivable_age_days"),
        Column(_("Bad-debt rate"), "bad_debt_rate", style=exports.PERCENT),
        Column(_("Price volatility of the goods"), "price_volatility", style=exports.PERCENT),
        Column(_("Fictional"), "borrower__fictional", show=exports.yes_or_blank()),
    ]
