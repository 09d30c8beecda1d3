"""The list of enterprises: its filters, its columns and its export."""

from typing import Any

import django_filters as filters
import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from creditweb.officers.book import filters as shared
from creditweb.templatetags import ui
from creditweb.templatetags.enterprise_tags import enterprise_link
from creditweb.ui import exports
from creditweb.ui.exports import Column
from scoring.files import figures
from scoring.files.enterprise_table import HEADINGS, branch_cell
from scoring.models.accounts import Branch
from scoring.models.enterprises import Enterprise, Industry, SizeClass
from scoring.models.indexes import MasterGrade


class MoneyColumn(tables.Column):
    def __init__(self, title: object, **options: Any) -> None:
        super().__init__(title, attrs={"cell": {"class": "num"}}, **options)

    def render(self, value: Any) -> str:
        return figures.money(value or None)


class GradeColumn(tables.Column):
    def __init__(self, title: object, field: str = "grade") -> None:
        super().__init__(title, accessor=field, order_by=f"{field}__rank", empty_values=())

    def render(self, value: MasterGrade | None) -> str:
        return ui.grade(value)


class SearchFilter(filters.CharFilter):
    """Calls the queryset's `matching`."""

    def __init__(self, placeholder: object) -> None:
        super().__init__(label=_("Search"), widget=forms.SearchInput({"placeholder": placeholder}))

    def filter(self, rows: Any, query: str) -> Any:
        return rows.matching(query)


def grade_filter(label: object, field: str = "grade") -> filters.ModelChoiceFilter:
    return filters.ModelChoiceFilter(
        field, queryset=MasterGrade.objects.all(), label=label, empty_label=_("All"), null_label=_("Not rated")
    )


class EnterpriseFilter(filters.FilterSet):
    q = SearchFilter(_("Name or credit code"))
    industry = shared.by_industry()
    size_class = filters.ChoiceFilter(choices=SizeClass.choices, label=_("Size class"), empty_label=_("All"))
    grade = grade_filter(_("Grade"))
    branch = shared.by_branch()
    chain = shared.by_chain()
    region = filters.CharFilter(label=_("Region"), lookup_expr="contains")
    owner = filters.ChoiceFilter(
        choices=[("me", _("Only mine"))], label=_("Responsible officer"), empty_label=_("All"), method="mine"
    )

    def mine(self, rows: QuerySet[Enterprise], name: str, value: str) -> QuerySet[Enterprise]:
        return rows.filter(owner=self.request.user)


class EnterpriseTable(tables.Table):
    name = tables.Column(_("Name"), attrs={"td": {"class": "name-cell"}})
    grade = GradeColumn(_("Grade"))
    credit_code = tables.Column(_("Credit code"), attrs={"td": {"class": "credit-code"}})
    industry = tables.Column(_("Industry"))
    size_class = tables.Column(_("Size class"), orderable=False)
    branch = tables.Column(_("Branch"), order_by="branch_id")
    revenue = MoneyColumn(_("Annual revenue"), order_by="revenue_or_zero")
    exposure = MoneyColumn(_("Exposure"), orderable=False)

    class Meta:
        default = figures.BLANK
        attrs = {"class": "table register"}

    def render_name(self, record: Enterprise) -> str:
        return enterprise_link(record)


def export_columns() -> list[Column]:
    """The import's own columns come first, so that an export can be edited and imported again."""
    branches = {branch.pk: branch_cell(branch.code, branch) for branch in Branch.objects.all()}
    return [
        Column(HEADINGS["name"], "name", width=36),
        Column(HEADINGS["name_en"], "name_en", width=28),
        Column(HEADINGS["credit_code"], "credit_code", width=24, style=exports.TEXT),
        Column(HEADINGS["foreign"], "foreign", show={True: gettext("Yes"), False: gettext("No")}.get),
        Column(HEADINGS["industry"], "industry", show=exports.labels(Industry), width=26),
        Column(HEADINGS["region"], "region"),
        Column(HEADINGS["branch"], "branch", show=branches.get, width=24),
        Column(HEADINGS["owner"], "owner__username", style=exports.TEXT),
        Column(HEADINGS["staff"], "staff"),
        Column(HEADINGS["revenue"], "revenue", width=22, style=exports.MONEY),
        Column(HEADINGS["total_assets"], "total_assets", width=22, style=exports.MONEY),
        Column(_("Size class"), "size_class", show=exports.labels(SizeClass)),
        Column(_("Grade"), "grade__name"),
        Column(_("Fictional"), "fictional", show=exports.yes_or_blank()),
    ]
