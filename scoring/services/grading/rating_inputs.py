"""A draft's inputs: what was measured, what the officer typed and what experts sent, combined into one set."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from scoring.files.cases import Document, read_answers
from scoring.files.cases.fields import is_text
from scoring.files.figures import in_unit
from scoring.files.labels import CAP_FACTS
from scoring.methods.case import Node, System
from scoring.methods.wording import Message, Refusal
from scoring.models.chains import Deal
from scoring.models.ratings import Rating
from scoring.services import audit
from scoring.services.experts import scoresheets
from scoring.services.financials import measurements
from scoring.services.systems import versions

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
    measured = as_inputs(measurements.measure(system, rating.enterprise, rating.deal, rating.as_of), rating.deal)
    if origins := rating.inputs.get("origins"):
        measured["origins"] = origins
    return Evidence(measured, scoresheets.collected(rating) if rating.pk else {})


def as_inputs(found: measurements.Measured, deal: Deal | None) -> Document:
    """What was measured, in the form that it has once stored, so that the two can be compared."""
    measured: Document = {
        "answers": found.answers,
        "facts": found.facts,
        "sources": found.sources,
        "statements": found.statements,
        "warnings": [warning.as_data() for warning in found.warnings],
    }
    if deal:
        terms = audit.snapshot(deal, DEAL_FIELDS).items()
        measured["deal"] = {name: str(term) if isinstance(term, Decimal) else term for name, term in terms}
    return measured


def origins_kept(inputs: Mapping[str, Any], before: Typed, after: Typed) -> list[Document]:
    """An entry that a batch supplied becomes the officer's own once it is changed."""
    origins = [
        {**origin, "codes": [code for code in origin["codes"] if after.get(code) == before.get(code)]}
        for origin in inputs.get("origins", ())
    ]
    return [origin for origin in origins if origin["codes"]]


def origin_of(inputs: Mapping[str, Any], code: str) -> Message | None:
    """Where a batch took this indicator's typed entry from."""
    for origin in inputs.get("origins", ()):
        if code in origin["codes"] and "rating" in origin:
            return Message("Carried from rating no. %(id)s of %(date)s.", id=origin["rating"], date=origin["as_of"])
        if code in origin["codes"]:
            return Message("From row %(row)s of the table “%(file)s”.", row=origin["line"], file=origin["file"])
    return None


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


def combine(system: System, evidence: Evidence, typed: Typed, *, brief: bool = False) -> Document:
    """`Rating.inputs`. A typed value replaces the computed one; typed scores join those of the sheets.

    Brief inputs leave out the sentences about each source, which take ten times the room of the figures.
    """
    answers, sources = dict(evidence.measured["answers"]), dict(evidence.measured["sources"])
    for leaf in system.leaves if typed or evidence.sheets else ():
        code, entry = leaf.code, typed.get(leaf.code, {})
        sent = evidence.sheets.get(code, ())
        origin = None if brief else origin_of(evidence.measured, code)
        if leaf.measured and entry:
            source = _typed_source(entry, answers.get(code))
            lines = {} if brief else {"lines": _typed_lines(leaf, source, sources.get(code, {}), origin)}
            answers[code], sources[code] = {"value": entry["value"]}, source | lines
        elif not leaf.measured and (entry or sent):
            answers[code] = pooled(system, entry, sent)
            if not brief:
                sources[code] = _pooled_source(scorers(entry), len(sent), sources.get(code, {}), origin)
    return {**evidence.measured, "answers": answers, "sources": sources, **({"brief": True} if brief else {})}


def pooled(system: System, entry: Mapping[str, Any], sent: Sequence[float]) -> Document:
    if system.evaluation.method != "fuzzy":
        return {"scores": [*entry.get("scores", ()), *sent]}
    counts = Counter(sent)
    votes = entry.get("votes") or [0] * len(system.evaluation.values)
    return {"votes": [count + counts[place] for place, count in enumerate(votes)]}


def _typed_source(entry: Mapping[str, Any], computed: Document | None) -> Document:
    source: Document = {"kind": "typed"}
    if computed and is_answered(computed):
        source["computed"] = computed.get("value")
    if entry.get("reason"):
        source["reason"] = entry["reason"]
    return source


def _typed_lines(leaf: Node, typed: Document, measured: Document, origin: Message | None) -> list[Document]:
    lines = [origin or Message("Typed by the officer.")]
    if typed.get("computed") is not None:
        # The figure is stored, so it must not take the officer's language with a unit's name.
        figure = in_unit(typed["computed"], leaf.unit if leaf.unit in ("percent", "yuan", "times") else "")
        lines = [
            Message("%(origin)s It replaces the computed %(value)s.", origin=origin, value=figure)
            if origin
            else Message("Typed by the officer in place of the computed %(value)s.", value=figure)
        ]
    elif "computed" in typed:
        lines = [
            Message("%(origin)s It replaces the worst level, which a rule gave.", origin=origin)
            if origin
            else Message("Typed by the officer in place of the worst level, which a rule gave.")
        ]
    if "reason" in typed:
        lines.append(Message("Reason: %(reason)s", reason=typed["reason"]))
    # Why nothing could be computed, or how the replaced value was.
    earlier = measured.get("lines", []) if leaf.source.kind != "typed" else []
    return [*(line.as_data() for line in lines), *earlier]


def _pooled_source(typed: int, sent: int, source: Document, origin: Message | None) -> Document:
    line = Message("Scorers: %(typed)s typed by the officer, %(sent)s from score sheets.", typed=typed, sent=sent)
    if origin:
        line = Message("%(origin)s Scorers added from score sheets: %(sent)s.", origin=origin, sent=sent)
    lines = [(origin if origin and not sent else line).as_data(), *source.get("lines", [])]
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
