"""What an expert is told about the enterprise that they score. It never holds anyone's scores."""

from decimal import Decimal
from typing import Any

from django.db.models import Model
from django.utils.text import capfirst

from scoring.files import figures
from scoring.files.questionnaires.scores import Question
from scoring.methods.case import Node, System
from scoring.methods.wording import Message
from scoring.models.ratings import Rating
from scoring.services.grading import rating_sources

from . import answering

_ENTERPRISE = ("industry", "region", "size_class", "staff", "revenue", "total_assets")
_DEAL = ("kind", "amount", "term_months", "support", "asset_value", "receivable_age_days")


def profile(rating: Rating) -> list[tuple[str, str]]:
    """The enterprise's and the deal's known facts, each with its label."""
    facts = _facts(rating.enterprise, _ENTERPRISE)
    if rating.deal:
        facts += _facts(rating.deal.chain, ("core",)) + _facts(rating.deal, _DEAL)
    return facts


def measured(rating: Rating, group: Node) -> list[tuple[str, str]]:
    """The figures that were measured for the group's other indicators."""
    answers = rating.inputs.get("answers", {})
    values = [(leaf, (answers.get(leaf.code) or {}).get("value")) for leaf in group.children if leaf.measured]
    return [(str(leaf), figures.in_unit(value, leaf.unit)) for leaf, value in values if value is not None]


def questions(rating: Rating, system: System) -> list[Question]:
    """Each indicator to score, with its group and the lines that explain the figure behind it."""
    parents = {child.code: branch for branch in system.branches for child in branch.children}
    sources = rating_sources.sources_of(rating)
    return [
        Question(parents.get(leaf.code, leaf), leaf, _lines(sources.get(leaf.code, {})))
        for leaf in answering.scored_leaves(system)
    ]


def _lines(source: dict[str, Any]) -> list[str]:
    # Once others have scored, the first line counts them, which is no fact about the enterprise.
    lines = source.get("lines", [])[1 if "sheets" in source else 0 :]
    return [str(Message.from_data(line)) for line in lines]


def _facts(row: Model, names: tuple[str, ...]) -> list[tuple[str, str]]:
    labels = {field.name: field.verbose_name for field in row._meta.fields}
    facts = []
    for name in names:
        value = getattr(row, name)
        if value not in (None, ""):
            if display := getattr(row, f"get_{name}_display", None):
                value = display()
            shown = figures.number(value, 0) if isinstance(value, int | Decimal) else str(value)
            facts.append((str(capfirst(labels[name])), shown))
    return facts
