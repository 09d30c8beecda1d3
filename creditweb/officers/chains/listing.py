"""The tables of chains and of a chain's members, and their exports."""

import django_filters as filters
import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from creditweb.officers.enterprises.listing import GradeColumn, MoneyColumn, SearchFilter
from creditweb.templatetags.enterprise_tags import enterprise_link
from creditweb.ui import exports
from creditweb.ui.exports import Column
from scoring.files import figures
from scoring.methods.wording import Text
from scoring.models.chains import Chain, Membership

_NUMBER = {"cell": {"class": "num"}}


class ChainFilter(filters.FilterSet):
    q = SearchFilter(_("Chain or core enterprise"))


class ChainTable(tables.Table):
    name = tables.Column(_("Name"), linkify=("chains:detail", [tables.A("pk")]))
    core = tables.TemplateColumn(
        "{% load enterprise_tags %}{% enterprise_name value %}",
        verbose_name=_("Core enterprise"),
        order_by="core__name",
    )
    core_grade = GradeColumn(_("Core enterprise's grade"), "core__grade")
    member_count = tables.Column(_("Members"), attrs=_NUMBER, orderable=False)
    exposure = MoneyColumn(_("Exposure"), orderable=False)

    class Meta:
        default = "0"
        attrs = {"class": "table register"}

    def render_name(self, record: Chain) -> str:
        return str(record)


class MemberTable(tables.Table):
    enterprise = tables.Column(_("Enterprise"), order_by="enterprise__name", attrs={"td": {"class": "name-cell"}})
    grade = GradeColumn(_("Grade"), "enterprise__grade")
    role = tables.Column(_("Role"))
    years_of_trade = tables.Column(_("Years of trade"), attrs=_NUMBER)
    trade_volume = MoneyColumn(_("Annual trade volume"))
    exposure = MoneyColumn(_("Exposure in this chain"))
    actions = tables.TemplateColumn(
        template_name="chains/_member_actions.html", verbose_name=_("Actions"), orderable=False, attrs=_NUMBER
    )

    class Meta:
        default = figures.BLANK
        attrs = {"class": "table register"}

    def render_enterprise(self, record: Membership) -> str:
        return enterprise_link(record.enterprise)


def chain_columns() -> list[Column]:
    return [
        Column(_("Name"), "name", "name_en", show=Text, width=30),
        Column(_("Core enterprise"), "core__name", "core__name_en", show=Text, width=36),
        Column(_("Core enterprise's grade"), "core__grade__name"),
        Column(_("Members"), "member_count", show=lambda count: count or 0),
        Column(_("Exposure (yuan)"), "exposure", width=22, style=exports.MONEY),
        Column(_("Fictional"), "core__fictional", show=exports.yes_or_blank()),
    ]


def member_columns() -> list[Column]:
    return [
        Column(_("Enterprise"), "enterprise__name", "enterprise__name_en", show=Text, width=36),
        Column(_("Grade"), "enterprise__grade__name"),
        Column(_("Role"), "role", show=exports.labels(Membership.Role)),
        Column(_("Years of trade"), "years_of_trade"),
        Column(_("Annual trade volume (yuan)"), "trade_volume", width=26, style=exports.MONEY),
        Column(_("Exposure (yuan)"), "exposure", width=22, style=exports.MONEY),
        Column(_("Fictional"), "enterprise__fictional", show=exports.yes_or_blank()),
    ]
