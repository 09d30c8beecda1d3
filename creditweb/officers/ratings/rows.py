"""The entry page's tree: each indicator with its evidence, its fields and its running score."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from scoring.files.figures import in_unit, number
from scoring.methods.case import Node, System
from scoring.methods.financials.deal_facts import DEAL_FACTS, NOT_RECORDED, TRADE_NOT_RECORDED, WITHHELD
from scoring.methods.financials.indicators import NO_BENCHMARK, ZERO_BENCHMARK
from scoring.methods.grading import score_digits
from scoring.methods.wording import Message
from scoring.models.accounts import User
from scoring.models.enterprises import Enterprise
from scoring.models.ratings import Rating
from scoring.services.grading import rating_inputs, rating_rules, ratings
from scoring.services.systems import versions

from .fields import written
from .forms import EntryForm, level_names

UNIT_SIGNS = {
    "percent": "%",
    "times": "×",
    "yuan": _("yuan"),
    "years": _("years"),
    "days": _("days"),
    "people": _("people"),
    "notches": _("notches"),
}
# A line with one of these is part of a working. The others say why it gave no value.
_WORKING_SLOTS = {"formula", "amount", "value", "date"}


class Standing:
    """Where the rating would stand with these entries. Nothing is saved."""

    def __init__(self, rating: Rating, evidence: rating_inputs.Evidence, typed: rating_inputs.Typed) -> None:
        self.system = versions.load(rating.version).system
        self.inputs = rating_inputs.combine(self.system, evidence, typed)
        self.rating = Rating(version=rating.version, **ratings.outcome(rating.version, self.inputs))
        answers = self.inputs["answers"]
        self.answered = sum(rating_rules.is_answered(answers.get(leaf.code)) for leaf in self.system.leaves)
        self.missing = rating_rules.missing_required(self.system, answers)
        self.covered = rating_rules.covers(self.system, self.rating.coverage or 0.0)

    @cached_property
    def scores(self) -> list[dict[str, Any]]:
        """For each node, parents first: its score as shown, and how many scorers gave it."""
        scores = self.rating.result["scores"] if self.rating.result else [None] * len(self.system.nodes)
        return [
            {
                "place": place,
                "score": number(score, score_digits(self.system)),
                "scorers": rating_inputs.scorers(self.inputs["answers"].get(code) or {}),
            }
            for place, (code, score) in enumerate(zip(self.system.nodes, scores, strict=True))
        ]

    @property
    def shown_scores(self) -> list[dict[str, Any]]:
        """The root has no row of its own, unless it is the only indicator."""
        return self.scores[1:] or self.scores


@dataclass
class Row:
    node: Node
    depth: int
    weight: float
    standing: dict[str, Any]
    # For a leaf: "value", "scores" or "votes".
    kind: str = ""
    fields: list[forms.BoundField] = field(default_factory=list)
    # The computed figure as shown; empty where there is none.
    computed: str = ""
    lines: list[Message] = field(default_factory=list)
    reasons: list[Message] = field(default_factory=list)
    sent: str = ""
    # Where a batch took the typed entry from.
    origin: Message | None = None
    # Where to supply what is missing: (words, address).
    remedy: tuple[str, str] | None = None

    @property
    def unit(self) -> object:
        return UNIT_SIGNS.get(self.node.unit, "")

    @property
    def levels(self) -> str:
        unit = self.node.unit if self.node.unit in ("percent", "yuan") else ""
        return " › ".join(in_unit(level, unit) for level in self.node.levels)

    @property
    def replaced(self) -> bool:
        return self.kind == "value" and self.fields[0].value() not in (None, "")

    @property
    def errors(self) -> list[str]:
        return list(dict.fromkeys(str(error) for each in self.fields for error in each.errors))

    @property
    def in_use(self) -> bool:
        return any(each.value() not in (None, "") for each in self.fields)


def groups(rating: Rating, form: EntryForm, standing: Standing, user: User) -> list[tuple[Row, list[Row]]]:
    """A card for each first-level group, and one for the indicators directly under the root."""
    system, weights = form.system, versions.load(rating.version).weights.overall
    rows = {
        code: Row(node, system.depths[code] - 1, weights[code], score)
        for (code, node), score in zip(system.nodes.items(), standing.scores, strict=True)
    }
    for leaf in system.leaves:
        _describe(rows[leaf.code], rating, form, user)
    root = system.tree
    cards = [
        (rows[group.code], [rows[node.code] for node in group.walk()][1:]) for group in root.children if group.children
    ]
    loose = [rows[node.code] for node in root.children or [root] if not node.children]
    return [*cards, (rows[root.code], loose)] if loose else cards


def _describe(row: Row, rating: Rating, form: EntryForm, user: User) -> None:
    leaf, measured = row.node, form.evidence.measured
    answer, source = measured["answers"].get(leaf.code) or {}, measured["sources"].get(leaf.code, {})
    row.kind, row.fields = rating_inputs.answer_kind(form.system, leaf), form.fields_of(leaf)
    row.lines = [Message.from_data(line) for line in source.get("lines", [])] if leaf.source.kind != "typed" else []
    if answer.get("counted_as_worst"):
        row.computed = gettext("Counted as worst")
    elif answer:
        row.computed = in_unit(answer["value"], leaf.unit)
    elif not leaf.measured and row.lines and "value" in row.lines[0].slots:
        row.computed = str(row.lines[0])
    elif row.lines:
        row.reasons = [line for line in row.lines if not line.slots.keys() & _WORKING_SLOTS]
        row.remedy = _remedy(leaf, rating, {line.template for line in row.reasons}, user)
    row.origin = rating_inputs.origin_of(measured, leaf.code)
    row.sent = _sent(form.system, list(form.evidence.sheets.get(leaf.code, ())))


def _remedy(leaf: Node, rating: Rating, reasons: set[str], user: User) -> tuple[str, str] | None:
    if reasons & {NO_BENCHMARK.template, ZERO_BENCHMARK.template, WITHHELD.template}:
        return None
    fact = DEAL_FACTS.get(leaf.source.key)
    if fact is None or rating.deal is None:
        return gettext("Open the statements"), reverse("statements:overview", args=[rating.enterprise_id])
    if TRADE_NOT_RECORDED.template in reasons:
        return gettext("Open the supply chain"), reverse("chains:detail", args=[rating.deal.chain_id])
    if NOT_RECORDED.template in reasons:
        return gettext("Open the deal"), reverse("deals:detail", args=[rating.deal_id])
    core = rating.deal.chain.core_id
    if not Enterprise.objects.visible_to(user).filter(pk=core).exists():
        return None
    if fact.core_ratio:
        return gettext("Open the core enterprise's statements"), reverse("statements:overview", args=[core])
    return gettext("Rate the core enterprise"), reverse("ratings:start", args=[core])


def _sent(system: System, sent: list[float]) -> str:
    if system.evaluation.method != "fuzzy":
        return " · ".join(map(written, sent))
    counts = [(name, sent.count(place)) for place, name in enumerate(level_names(system))]
    return " · ".join(f"{name} × {count}" for name, count in counts if count)
