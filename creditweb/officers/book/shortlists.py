"""A drop-down list of chains or core enterprises. Where they are many, a search box beside it refills it."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from creditweb.access import STAFF, Request, allow
from scoring.models.accounts import User
from scoring.models.chains import Chain
from scoring.models.enterprises import Enterprise

SHOWN = 40
FIELDS = ("chain", "core")


def _find(user: User, field: str, query: str) -> list[Any]:
    chains = Chain.objects.visible_to(user).matching(query)
    rows: QuerySet[Any] = chains if field == "chain" else Enterprise.objects.filter(pk__in=chains.values("core"))
    return list(rows.only("name", "name_en").order_by("name", "pk")[: SHOWN + 1])


def _options(rows: list[Any], chosen: Any, blank: object) -> dict[str, Any]:
    shown = rows[:SHOWN] if chosen is None or chosen in rows[:SHOWN] else [chosen, *rows[:SHOWN]]
    return {"rows": shown, "chosen": chosen, "blank": blank, "more": len(rows) > SHOWN}


class Shortlist(forms.Select):
    def __init__(self, user: User, field: forms.ModelChoiceField) -> None:
        super().__init__()
        self.user, self.field = user, field

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        try:
            chosen = self.field.to_python(value)
        except forms.ValidationError:
            chosen = None
        options = _options(_find(self.user, name, ""), chosen, self.field.empty_label)
        return render_to_string("book/_shortlist.html", {**options, "name": name, "attrs": attrs})


@allow(*STAFF)
def choices(request: Request, field: str) -> HttpResponse:
    if field not in FIELDS:
        raise Http404
    query = request.GET.get("find", "").strip()
    rows = _find(request.user, field, query)
    return render(request, "book/_options.html", _options(rows, rows[0] if query and rows else None, "–"))
