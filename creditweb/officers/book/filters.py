"""The filters by branch, industry and chain that the dashboard hands on to its lists."""

from typing import Any

import django_filters as filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from scoring.models.accounts import Branch
from scoring.models.chains import Chain
from scoring.models.enterprises import Enterprise, Industry
from scoring.services.book.scope import narrow


def by_branch() -> filters.ModelChoiceFilter:
    return filters.ModelChoiceFilter(
        queryset=lambda request: Branch.objects.visible_to(request.user),
        label=_("Branch"),
        empty_label=_("All"),
        method=_narrow,
    )


def by_industry() -> filters.ChoiceFilter:
    return filters.ChoiceFilter(choices=Industry.choices, label=_("Industry"), empty_label=_("All"), method=_narrow)


def by_chain() -> filters.ModelChoiceFilter:
    return _from_link(_("Supply chain"), lambda request: Chain.objects.visible_to(request.user), method=_narrow)


def by_core(field: str) -> filters.ModelChoiceFilter:
    return _from_link(_("Core enterprise"), lambda request: cores_known_to(request.user), field_name=field)


def by_borrower(field: str) -> filters.ModelChoiceFilter:
    return _from_link(_("Borrower"), lambda request: Enterprise.objects.visible_to(request.user), field_name=field)


def cores_known_to(user: Any) -> QuerySet[Enterprise]:
    """Some are other branches', of which a page may show the name and grade only."""
    return Enterprise.objects.filter(pk__in=Chain.objects.visible_to(user).values("core"))


def _from_link(label: object, rows: Any, **options: Any) -> filters.ModelChoiceFilter:
    """There are too many to offer, so a link sets it, and the list shows it as a tag that can be removed."""
    return filters.ModelChoiceFilter(queryset=rows, label=label, widget=forms.HiddenInput, **options)


def _narrow(rows: QuerySet[Any], name: str, value: Any) -> QuerySet[Any]:
    return narrow(rows, **{name: value})
