"""Choosing an enterprise or a chain by searching for it: a search box over a few radio buttons."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.db.models.functions import Length
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from creditweb.access import Request, allow
from scoring.models.accounts import Role, User
from scoring.models.chains import Chain
from scoring.models.enterprises import Enterprise
from scoring.services.borrowers import enterprises, records

SHOWN = 8


@dataclass(frozen=True)
class Source:
    """What a search finds. It also bounds what can be chosen, so an id alone opens nothing."""

    # The name of the form's field.
    field: str
    find: Callable[[User, str], QuerySet[Any]]
    related: str
    placeholder: object


OWN = Source(
    "enterprise",
    lambda user, query: Enterprise.objects.visible_to(user).matching(query),
    "branch",
    _("Search by name or credit code"),
)
CORE = Source("core", enterprises.core_candidates, "branch", _("Search by name or credit code"))
CHAIN = Source(
    "chain",
    lambda user, query: Chain.objects.matching(query) if query.strip() else Chain.objects.visible_to(user),
    "core",
    _("Search by the chain's or its core enterprise's name"),
)


class Picker(forms.ModelChoiceField):
    def __init__(self, source: Source, form: forms.BaseForm, user: User, **options: Any) -> None:
        query = str(form.data.get(f"{source.field}_search", ""))
        found = source.find(user, query)
        if current := form.initial.get(source.field):
            found = found.model.objects.filter(pk=current) | found.model.objects.filter(pk__in=found.values("pk"))
        missing = _("Search, then choose one from the list.")
        super().__init__(found, error_messages={"required": missing, "invalid_choice": missing}, **options)
        self.widget = _SearchWidget(source, user, query, self)


class _SearchWidget(forms.Widget):
    def __init__(self, source: Source, user: User, query: str, field: Picker) -> None:
        super().__init__()
        self.source, self.user, self.query, self.field = source, user, query, field

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        try:
            chosen = self.field.to_python(value)
        except forms.ValidationError:
            chosen = None
        context = _choices(self.source, self.user, self.query, chosen)
        return render_to_string("enterprises/_picker.html", {**context, "attrs": self.build_attrs(self.attrs, attrs)})


@allow(Role.OFFICER)
def choices(request: Request, field: str) -> HttpResponse:
    for source in (OWN, CORE, CHAIN):
        if source.field == field:
            context = _choices(source, request.user, request.GET.get(f"{field}_search", ""))
            return render(request, "enterprises/_choices.html", context)
    raise Http404


def _choices(source: Source, user: User, query: str, chosen: Any = None) -> dict[str, Any]:
    # The shortest name is the closest match: a company comes before its branches. With no query, the newest do.
    found = source.find(user, query).order_by(*([Length("name")] if query.strip() else []), "-pk")
    rows = list(found.prefetch_related(source.related)[: SHOWN + 1])
    shown = rows[:SHOWN] if chosen is None or chosen in rows[:SHOWN] else [chosen, *rows[: SHOWN - 1]]
    return {
        "source": source,
        "query": query,
        "chosen": chosen,
        "more": len(rows) > SHOWN,
        "options": [_option(user, row) for row in shown],
    }


def _option(user: User, row: Chain | Enterprise) -> dict[str, object]:
    if isinstance(row, Chain):
        return {"row": row, "enterprise": row.core, "detail": row.core}
    detail = (row.credit_code or "") if records.covers(user, row.branch) else _("Another branch")
    return {"row": row, "enterprise": row, "detail": detail}
