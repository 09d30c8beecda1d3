"""A draft's inputs: what was measured, what the officer typed and what experts sent, combined into one set."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder

from scoring.files.cases import Document, read_answers
from scoring.files.cases.fields import is_text
from scoring.files.figures import in_unit
from scoring.files.labels import CAP_FACTS
from scoring.methods.case import Node, System
from scoring.methods.wording import Message, Refusal
from scoring.models.ratings import Rating

from . import audit, measurements, scoresheets, versions
from .rating_rules import is_answered, label

# By leaf code: {"value", "reason"}, {"scores"} or {"votes"}.
Typed = Mapping[str, Mapping[str, Any]]
MOST_SCORERS = 200
LONGEST_REASON = 200
DEAL_FIELDS = ("reference", "kind", "amount", "term_months", "support", "guarantee_share", "asset_value")


@dataclass(frozen=True)
class Evidence:
    """Everything about a rating that the officer did not type, as it stands now."""

    # In the form of `Rating.inputs`.
    measured: Document
    # By leaf code, from submitted score sheets: scores, or under the fuzzy method the levels' places.
    sheets: Mapping[str, Sequence[float]]


def gather(rating: Rating) -> Evidence:
    system = versions.load(rating.version).system
    found = measurements.measure(system, rating.enterprise, rating.deal, rating.as_of)
    measured = {
        "answers": found.answers,
        "facts": found.facts,
        "sources": found.sources,
        "statements": found.statements,
    }
    measured["warnings"] = [warning.as_data() for warning in found.warnings]
    if rating.deal:
        measured["deal"] = audit.snapshot(rating.deal, DEAL_FIELDS)
    # In the form that it has once stored, so that the two can be compared.
    stored = json.loads(json.dumps(measured, cls=DjangoJSONEncoder))
    return Evidence(stored, scoresheets.collected(rating) if rating.pk else {})


def warnings(inputs: Mapping[str, Any]) -> list[Message]:
    """That the statements were old, incomplete or missing when these inputs were measured."""
    return [Message.from_data(warning) for warning in inputs.get("warnings", [])]


def check_typed(system: System, typed: Typed) -> None:
    """Refuse, listing every fault, unless each entry is of the kind that its indicator takes."""
    read_answers(system, typed)
    faults = [fault for code, entry in typed.items() if (fault := _entry_fault(system, system.nodes[code], entry))]
    if faults:
        raise Refusal.listing(faults)


def _entry_fault(system: System, leaf: Node, entry: Mapping[str, Any] | None) -> Message | None:
    kind = answer_kind(system, leaf)
    keys = {kind, "reason"} if kind == "value" else {kind}
    if not entry or entry.get(kind) is None or entry.keys() - keys or None in entry.get("scores", ()):
        return Message("%(indicator)s takes “%(kind)s” and nothing else.", indicator=label(leaf), kind=kind)
    if any(count != int(count) for count in entry.get("votes", ())):
        return Message("The votes for %(indicator)s must be whole numbers.", indicator=label(leaf))
    if scorers(entry) > MOST_SCORERS:
        return Message("%(indicator)s has more than %(limit)s scorers.", indicator=label(leaf), limit=MOST_SCORERS)
    reason = entry.get("reason", "")
    if not is_text(reason) or len(reason) > LONGEST_REASON:
        return Message("The reason must be plain text of at most %(limit)s characters.", limit=LONGEST_REASON)
    return None


def answer_kind(system: System, leaf: Node) -> str:
    if leaf.measured:
        return "value"
    return "votes" if system.evaluation.method == "fuzzy" else "scores"


def scorers(answer: Mapping[str, Any]) -> int:
    return len(answer.get("scores", ())) + int(sum(answer.get("votes", ())))


def combine(system: System, evidence: Evidence, typed: Typed) -> Document:
    """`Rating.inputs`. A typed value replaces the computed one; typed scores join those of the sheets."""
    answers, sources = dict(evidence.measured["answers"]), dict(evidence.measured["sources"])
    for leaf in system.leaves:
        code, entry = leaf.code, typed.get(leaf.code, {})
        sent = evidence.sheets.get(code, ())
        if leaf.measured and entry:
            sources[code] = typed_source(leaf, entry, answers.get(code), sources.get(code, {}))
            answers[code] = {"value": entry["value"]}
        elif not leaf.measured and (entry or sent):
            answers[code] = pooled(system, entry, sent)
            sources[code] = _pooled_source(scorers(entry), len(sent), sources.get(code, {}))
    return {**evidence.measured, "answers": answers, "sources": sources}


def pooled(system: System, entry: Mapping[str, Any], sent: Sequence[float]) -> Document:
    if system.evaluation.method != "fuzzy":
        return {"scores": [*entry.get("scores", ()), *sent]}
    counts = Counter(sent)
    votes = entry.get("votes") or [0] * len(system.evaluation.values)
    return {"votes": [count + counts[place] for place, count in enumerate(votes)]}


def typed_source(leaf: Node, entry: Mapping[str, Any], computed: Document | None, source: Document) -> Document:
    typed: Document = {"kind": "typed"}
    lines = [Message("Typed by the officer.")]
    if computed and is_answered(computed):
        value = typed["computed"] = computed.get("value")
        # The figure is stored, so it must not take the officer's language with a unit's name.
        figure = in_unit(value, leaf.unit if leaf.unit in ("percent", "yuan", "times") else "")
        lines = [
            Message("Typed by the officer in place of the computed %(value)s.", value=figure)
            if value is not None
            else Message("Typed by the officer in place of the worst level, which a rule gave.")
        ]
    if entry.get("reason"):
        typed["reason"] = entry["reason"]
        lines.append(Message("Reason: %(reason)s", reason=entry["reason"]))
    # Why nothing could be computed, or how the replaced value was.
    earlier = source.get("lines", []) if leaf.source.kind != "typed" else []
    return {**typed, "lines": [*(line.as_data() for line in lines), *earlier]}


def _pooled_source(typed: int, sent: int, source: Document) -> Document:
    line = Message("Scorers: %(typed)s typed by the officer, %(sent)s from score sheets.", typed=typed, sent=sent)
    lines = [line.as_data(), *source.get("lines", [])]
    return {**source, "kind": "expert", "typed": typed, "sheets": sent, "lines": lines}


def differences(system: System, before: Mapping[str, Any], after: Mapping[str, Any]) -> list[object]:
    """The names of the figures that differ between two sets of inputs."""

    def differs(part: str, key: str) -> bool:
        return bool(before.get(part, {}).get(key) != after.get(part, {}).get(key))

    def replaced(inputs: Mapping[str, Any], code: str) -> object:
        return inputs.get("sources", {}).get(code, {}).get("computed", "nothing")

    names: list[object] = [
        label(leaf)
        for leaf in system.leaves
        if differs("answers", leaf.code) or replaced(before, leaf.code) != replaced(after, leaf.code)
    ]
    names += [name for key, name in CAP_FACTS.items() if differs("facts", key)]
    if before.get("statements", []) != after.get("statements", []):
        names.append(Message("The statements used"))
    if before.get("deal") != after.get("deal"):
        names.append(Message("The terms of the deal"))
    return names
