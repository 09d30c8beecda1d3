"""The forms for a group, an indicator and a group's weights."""

from itertools import pairwise, zip_longest
from typing import Any

import numpy as np
from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from scoring.files import labels
from scoring.files.cases import Document
from scoring.files.systems.columns import BENCHMARK_LABELS, UNIT_LABELS
from scoring.methods.case import Source
from scoring.methods.financials.deal_facts import DEAL_FACTS
from scoring.methods.financials.formulas import parse_formula
from scoring.methods.financials.ratios import RATIOS
from scoring.methods.wording import Refusal
from scoring.services.systems import editing_tree
from scoring.services.systems.version_wording import exact, unit_of

from .fields import PercentField, ProseField, choice, read_figure, require_a_name

MAX_LEVEL_ROWS = 50
# Fifteen weights rounded to two decimals can be this far from 100%.
_ROUNDING = 0.00101
_SOURCE_KEYS = ("kind", "key", "formula", "benchmark")


class GroupForm(forms.Form):
    name = forms.CharField(label=_("Name in Chinese"), max_length=200, required=False)
    name_en = forms.CharField(label=_("Name in English"), max_length=200, required=False)
    guidance = ProseField(_("Guidance in Chinese"), help_text=_("Shown to whoever compares or scores it."))
    guidance_en = ProseField(_("Guidance in English"))
    own = forms.BooleanField(
        label=_("Describes the borrower alone"),
        required=False,
        help_text=_(
            "A deal's report sets these parts against what the supply chain adds. A group's tick covers all in it."
        ),
    )

    def __init__(self, data: QueryDict | None, node: Document, subject: str) -> None:
        super().__init__(data, initial=dict(node))
        if subject != "deal":
            del self.fields["own"]

    def clean(self) -> Document:
        require_a_name(self, self.cleaned_data, "name")
        return self.cleaned_data

    def changes(self) -> Document:
        return {key: value for key, value in self.cleaned_data.items() if key in GroupForm.base_fields}


class IndicatorForm(GroupForm):
    kind = choice(_("Source"), labels.SOURCE_KINDS)
    ratio = choice(_("Built-in ratio"), {key: each.name for key, each in RATIOS.items()}, blank=_("None"))
    deal = choice(_("Fact of the deal"), {key: each.name for key, each in DEAL_FACTS.items()}, blank=_("None"))
    formula = forms.CharField(
        label=_("Formula"),
        required=False,
        help_text=_("Statement items, numbers, + - * / and brackets. For example: net_profit / avg(total_assets)"),
    )
    benchmark = choice(_("Industry benchmark"), BENCHMARK_LABELS, blank=_("Not used: the ratio itself is scored"))
    unit = choice(_("Unit"), UNIT_LABELS, blank=_("A plain number"))
    missing = choice(_("If there is no answer"), labels.MISSING_RULES)

    def __init__(self, data: QueryDict | None, node: Document, subject: str) -> None:
        super().__init__(data, node, subject)
        self.node, self.source = node, node.get("source") or {}
        kind = self.source.get("kind") or ("typed" if node.get("levels") else "expert")
        self.initial.update(
            kind=kind,
            ratio=None,
            deal=None,
            formula=self.source.get("formula"),
            benchmark=self.source.get("benchmark"),
            missing=node.get("missing") or "skip",
        )
        self.initial["deal" if kind == "deal" else "ratio"] = self.source.get("key")
        if subject != "deal":
            kinds = {key: label for key, label in labels.SOURCE_KINDS.items() if key != "deal"}
            self.fields["kind"] = choice(_("Source"), kinds)
        self.rows = self._typed_rows(data) if data is not None else self._stored_rows()
        self.level_error = ""

    @property
    def chosen_source(self) -> Source:
        """As the fields now stand, valid or not."""
        now = {key: str(self[key].value() or "") for key in ("kind", "ratio", "deal", "formula", "benchmark")}
        return Source(
            kind=now["kind"],
            key={"ratio": now["ratio"], "expert": now["ratio"], "deal": now["deal"]}.get(now["kind"], ""),
            formula=now["formula"].strip() if now["kind"] == "formula" else "",
            benchmark=now["benchmark"] if now["kind"] == "ratio" else "",
        )

    @property
    def chosen_unit(self) -> str:
        return unit_of(self.chosen_source, str(self["unit"].value() or ""))

    def _stored_rows(self) -> list[tuple[str, str]]:
        levels = [exact(level, percent=self.chosen_unit == "percent") for level in self.node.get("levels") or ()]
        points = [exact(point, percent=True) for point in self.node.get("points") or ()]
        return list(zip_longest(levels, points, fillvalue="")) or [("", "")] * 3

    def _typed_rows(self, data: QueryDict) -> list[tuple[str, str]]:
        return list(zip_longest(data.getlist("level"), data.getlist("point"), fillvalue="")) or [("", "")] * 3

    def read_levels(self) -> tuple[list[float], list[float]]:
        """The levels, and their points if any are typed."""
        if self.is_bound:
            percent = self.chosen_unit == "percent"
            rows = [
                (read_figure(level, percent=percent), read_figure(point, percent=True)) for level, point in self.rows
            ]
        else:
            rows = list(zip_longest(self.node.get("levels") or (), self.node.get("points") or ()))
        rows = [row for row in rows if row != (None, None)]
        levels, points = ([figure for row in rows if (figure := row[side]) is not None] for side in (0, 1))
        steps = [after - before for before, after in pairwise(levels)]
        if len(levels) < max(len(rows), 2):
            raise ValidationError(_("Give at least two levels, and a value in each row that has points."))
        if len(levels) > MAX_LEVEL_ROWS:
            raise ValidationError(_("Give at most %(limit)s levels.") % {"limit": MAX_LEVEL_ROWS})
        if not (min(steps) > 0 or max(steps) < 0):
            raise ValidationError(_("The levels must only rise or only fall, and no two may be equal."))
        if points and (len(points) < len(levels) or not all(0 <= point <= 1 for point in points)):
            raise ValidationError(_("Give every level its points, from 0 to 100, or leave all points blank."))
        return levels, points

    def curve(self) -> list[tuple[float, float]]:
        levels, points = self.read_levels()
        return list(zip(levels, points or np.linspace(1, 0, len(levels)).tolist(), strict=True))

    def clean(self) -> Document:
        data, source = super().clean(), self.chosen_source
        if source.kind in ("ratio", "deal") and not source.key:
            self.add_error(source.kind, _("Choose one from the list."))
        if source.kind == "formula" and not self.has_error("formula"):
            try:
                parse_formula(source.formula)
            except Refusal as refusal:
                self.add_error("formula", str(refusal))
        if source.kind != "expert":
            try:
                data["levels"], data["points"] = self.read_levels()
            except ValidationError as error:
                self.level_error = error.messages[0]
                self.add_error(None, _("Nothing was saved. Correct the levels below."))
        return data

    def changes(self) -> Document:
        data, chosen = self.cleaned_data, self.chosen_source
        source = dict(self.source)
        editing_tree.assign(source, {key: getattr(chosen, key) for key in _SOURCE_KEYS})
        return {
            **super().changes(),
            "source": None if source == {"kind": "expert"} else source,
            "unit": self.node.get("unit") if chosen.kind == "expert" else self.chosen_unit,
            **{key: data.get(key) for key in ("levels", "points", "missing")},
        }


class WeightsForm(forms.Form):
    def __init__(self, data: Any, group: Document, known: dict[str, float]) -> None:
        super().__init__(data)
        self.codes = [child["code"] for child in group["children"]]
        for place, child in enumerate(group["children"]):
            initial = round(known[child["code"]], 4) if child["code"] in known else None
            self.fields[f"weight_{place}"] = PercentField(label=str(editing_tree.name_of(child)), initial=initial)

    def clean(self) -> Document:
        total = sum(self.cleaned_data.values())
        if not self.errors and abs(total - 1) > _ROUNDING:
            problem = _("The weights add up to %(total)s%%, not 100%%.")
            raise ValidationError(problem % {"total": exact(round(total, 6), percent=True)})
        return self.cleaned_data

    def weights(self) -> dict[str, float]:
        return {code: self.cleaned_data[f"weight_{place}"] for place, code in enumerate(self.codes)}
