"""Where each of a rating's values came from. A batch stores only the figures, so its sentences are worked out here."""

from scoring.files.cases import Document
from scoring.methods.wording import Message
from scoring.models.ratings import Rating
from scoring.services.financials import measurements
from scoring.services.systems import versions

from . import rating_inputs

CHANGED = Message("Measured by a batch. The records behind it have changed since, so its working cannot be shown.")


def sources_of(rating: Rating) -> dict[str, Document]:
    """In the form of `Rating.inputs["sources"]`. A working is given only if it still leads to the stored figure."""
    inputs = rating.inputs
    if not inputs.get("brief"):
        return dict(inputs.get("sources", {}))
    system, used = versions.load(rating.version).system, [statement["id"] for statement in inputs["statements"]]
    subject = rating.deal or rating.enterprise_id
    [again] = measurements.measure_many(system, [subject], rating.as_of, with_sources=True, statements=used)
    computed = {
        leaf.code: answer for leaf in system.leaves if leaf.measured and (answer := _computed(rating, leaf.code))
    }
    sources = {}
    for code, source in again.sources.items():
        if system.nodes[code].measured:
            same = again.answers.get(code) == computed.get(code)
            sources[code] = source if same else {**source, "lines": [CHANGED.as_data()]}
        elif rating.is_editable:
            # A figure for the experts' reference was not stored, so it can only be today's.
            sources[code] = source
    evidence = rating_inputs.Evidence({**inputs, "answers": computed, "sources": sources}, {})
    return dict(rating_inputs.combine(system, evidence, rating.typed)["sources"])


def _computed(rating: Rating, code: str) -> Document | None:
    """The answer that the batch measured, also where a typed value replaced it."""
    if code not in rating.typed:
        return rating.inputs["answers"].get(code)
    source = rating.inputs["sources"][code]
    if "computed" not in source:
        return None
    return {"value": None, "counted_as_worst": True} if source["computed"] is None else {"value": source["computed"]}
