"""The measured indicators of borrowers and deals, from statements, credit events, benchmarks and deals' terms."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from scoring.methods.case import Node, System
from scoring.methods.financials.deal_facts import DEAL_FACTS
from scoring.methods.financials.indicators import cap_facts, compute_indicator, is_computed
from scoring.methods.wording import Message
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise

from . import measurement_notes, measurement_rows
from .measurement_rows import Loaded, Subjects


@dataclass(slots=True)
class Measured:
    """The first four are in the form of `Rating.inputs`. A leaf with no value has a source but no answer."""

    answers: dict[str, dict[str, Any]]
    facts: dict[str, int]
    sources: dict[str, dict[str, Any]]
    # The borrower's statements for the period, and for those that it is compared with.
    statements: list[dict[str, Any]]
    period: date | None = None
    warnings: list[Message] = field(default_factory=list)


def measure(system: System, enterprise: Enterprise, deal: Deal | None, as_of: date) -> Measured:
    return measure_many(system, [deal or enterprise], as_of, with_sources=True)[0]


def measure_many(
    system: System, subjects: Subjects, as_of: date, *, with_sources: bool, statements: Collection[int] | None = None
) -> list[Measured]:
    """In the order of `subjects`, with at most seven queries. Pass a few thousand at a time.

    `statements` has the ids of the borrowers' statements to measure from, in place of those now in use.
    """
    leaves = [leaf for leaf in system.leaves if is_computed(leaf.source) and (with_sources or leaf.measured)]
    benchmarked = {leaf.source.key for leaf in leaves if leaf.source.benchmark}
    loaded = measurement_rows.load(
        subjects, as_of, benchmarked=benchmarked, with_inputs=with_sources, statements=statements
    )
    return [_measure_one(leaves, each, with_sources) for each in loaded]


def _measure_one(leaves: Sequence[Node], loaded: Loaded, with_sources: bool) -> Measured:
    subject, books = loaded.subject, loaded.books
    answers: dict[str, dict[str, Any]] = {}
    sources = {}
    for leaf in leaves:
        found = compute_indicator(leaf.source, subject)
        value, worst, _inputs, _rule = found.result
        if (value is not None or worst) and leaf.measured:
            answers[leaf.code] = {"value": None, "counted_as_worst": True} if value is None else {"value": value}
        if with_sources:
            lines = measurement_notes.explain(leaf.source, found, loaded)
            sources[leaf.code] = {"kind": leaf.source.kind, "lines": [line.as_data() for line in lines]}
    used = [
        {"id": pk, "kind": kind, "period_end": day.isoformat(), "revision": revision, "audited": audited}
        for pk, kind, day, revision, audited in books.headers
    ]
    reads_statements = any(leaf.source.key not in DEAL_FACTS for leaf in leaves)
    warnings = measurement_notes.warnings_about(books, subject.facts.rating_date) if reads_statements else []
    return Measured(answers, cap_facts(subject), sources, used, books.period, warnings)
