"""The parts of an index system in a reader's words, for its pages and for comparing versions."""

from collections.abc import Iterable
from decimal import Decimal

from django.utils.translation import gettext as _

from scoring.files import figures, labels
from scoring.files.charts.curve import curve_of
from scoring.files.systems.columns import BENCHMARK_LABELS
from scoring.methods.case import Cap, Evaluation, Grade, Node, Source, System
from scoring.methods.financials.deal_facts import DEAL_FACTS
from scoring.methods.financials.ratios import RATIOS


def exact(value: float, *, percent: bool = False) -> str:
    """A figure as an admin typed it, neither rounded for display nor in exponent form."""
    return f"{(Decimal(f'{value:.15g}') * (100 if percent else 1)).normalize():zf}"


def level_text(value: float, unit: str) -> str:
    if unit == "percent":
        return f"{exact(float(f'{value:.6g}'), percent=True)}%"
    return figures.in_unit(value, unit) if round(value, 2) == value else f"{value:.6g}"


def unit_of(source: Source, chosen: str) -> str:
    """The unit of a leaf's levels. Only a typed value and an own formula have a choice."""
    if source.kind == "ratio" and source.key in RATIOS:
        return "percent" if source.benchmark == "relative" else RATIOS[source.key].unit
    if source.kind == "deal" and source.key in DEAL_FACTS:
        return DEAL_FACTS[source.key].unit
    return chosen


def source_detail(source: Source) -> str:
    """Which ratio, fact or formula; for an expert-scored leaf, the ratio that experts are shown."""
    if source.kind == "formula":
        return source.formula
    known = DEAL_FACTS.get(source.key) if source.kind == "deal" else RATIOS.get(source.key)
    name = str(known.name) if known else source.key
    return f"{name} · {BENCHMARK_LABELS[source.benchmark]}" if source.benchmark else name


def source_text(source: Source) -> str:
    return " · ".join(filter(None, [str(labels.SOURCE_KINDS[source.kind]), source_detail(source)]))


def curve_words(curve: Iterable[tuple[float, float]], unit: str) -> list[tuple[str, str]]:
    """Each level with its points, from 0 to 100."""
    return [(level_text(level, unit), f"{100 * point:.4g}") for level, point in curve]


def levels_text(leaf: Node) -> str:
    unit = unit_of(leaf.source, leaf.unit)
    return ", ".join(map(" → ".join, curve_words(curve_of(leaf), unit)))


def advice_text(grade: Grade) -> str:
    advice = str(labels.ADVICE.get(grade.advice, ""))
    return f"{advice} ({level_text(grade.share, 'percent')})" if advice and grade.share else advice


def cap_text(cap: Cap, system: System) -> str:
    fact = str(labels.CAP_FACTS[cap.fact])
    if cap.fact.endswith("_12m") or cap.at_least != 1:
        fact = f"{fact} ≥ {cap.at_least:g}"
    return _("%(fact)s: at best %(grade)s") % {"fact": fact, "grade": system.grade_named(cap.grade).name}


def scale_text(evaluation: Evaluation) -> str:
    names = evaluation.level_names or [""] * len(evaluation.values)
    return " / ".join(f"{name} {value:g}".strip() for name, value in zip(names, evaluation.values, strict=True))


def evaluation_facts(evaluation: Evaluation) -> dict[str, str]:
    facts = {_("Evaluation method"): labels.METHODS[evaluation.method], _("Scale of scores"): scale_text(evaluation)}
    if evaluation.method == "fuzzy":
        facts[_("Fuzzy operator")] = labels.OPERATORS[evaluation.operator]
    if evaluation.method == "grey":
        facts[_("Whitening functions")] = labels.WHITENINGS[evaluation.whitening]
    return {label: str(value) for label, value in facts.items()}


def weighting_facts(system: System) -> dict[str, str]:
    """The rules that turn judgements into weights. Typed weights need none."""
    if not any(node.judgements for node in system.branches):
        return {}
    rules = system.weighting
    threshold = f" ({rules.group_threshold:g})" if rules.group in ("cluster", "filter") else ""
    return {
        _("Experts' scale"): f"1–{rules.scale}",
        _("Priority method"): str(labels.PRIORITIES[rules.priority]),
        _("Panel rule"): f"{labels.GROUP_RULES[rules.group]}{threshold}",
        _("Random index table"): str(labels.RANDOM_INDEXES[rules.ri]),
    }
